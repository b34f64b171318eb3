import type pg from 'pg';
import { type CheckpointRow, CURRENT_SCHEMA } from '../model/tables.js';
import { messageOf, UserError } from '../report/errors.js';
import { connect } from '../store/connection.js';
import { readCheckpoint } from '../store/database.js';
import { type EntityName, type View, VIEWS } from './index-views.js';
import { type Row, textOf } from './rows.js';

const ROWS_PER_FETCH = 1000;

/** The index as one commit left it, however far an indexer moves on meanwhile. */
export class IndexSnapshot {
  private constructor(private readonly client: pg.Client) {}

  static async open(databaseUrl: string): Promise<IndexSnapshot> {
    const snapshot = new IndexSnapshot(await connect(databaseUrl));
    // Every cursor is read to its end, and the transaction idles while the node is read.
    await snapshot.query(`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL search_path = ${CURRENT_SCHEMA};
      SET LOCAL cursor_tuple_fraction = 1; SET LOCAL jit = off; SET LOCAL idle_in_transaction_session_timeout = 0`);
    return snapshot;
  }

  checkpoint(): Promise<CheckpointRow | undefined> {
    return readCheckpoint(this.client);
  }

  close(): Promise<void> {
    return this.client.end();
  }

  /** How many rows each pallet has. Rows that name no pallet count under null. */
  async countByPallet(entity: EntityName): Promise<Map<string | null, number>> {
    const { from, where = 'true', pallet = 'NULL::text' }: View = VIEWS[entity];
    const counts = await this.query(`SELECT ${pallet} AS pallet, count(*) FROM ${from} WHERE ${where} GROUP BY 1`);
    return new Map(counts.map((row) => [row.pallet as string | null, Number(row.count)]));
  }

  /** The rows of these pallets, and those that name none. */
  async *rows(entity: EntityName, pallets: string[]): AsyncGenerator<Row> {
    const { from, where = 'true', key, pallet = 'NULL::text', fields = {} }: View = VIEWS[entity];
    const further = Object.entries(fields).map(([name, sql]) => `, ${sql} AS "${name}"`);
    await this.query(
      `DECLARE entity_rows NO SCROLL CURSOR FOR SELECT r.*, concat_ws('/', ${key}) AS _key ${further.join('')}
       FROM ${from} WHERE (${where}) AND (${pallet} IS NULL OR ${pallet} = ANY($1))`,
      [pallets],
    );
    for (let isFull = true; isFull;) {
      const records = await this.query(`FETCH ${ROWS_PER_FETCH} FROM entity_rows`);
      const columns = Object.keys(records[0] ?? {}).filter((column) => !column.startsWith('_'));
      const names = columns.map((column) => [fieldName(column), column] as const);
      for (const record of records) {
        const fields = Object.fromEntries(names.map(([name, column]) => [name, textOf(record[column])]));
        yield { key: record._key as string, fields };
      }
      isFull = records.length === ROWS_PER_FETCH;
    }
    await this.query('CLOSE entity_rows');
  }

  private async query(sql: string, values?: unknown[]): Promise<Record<string, unknown>[]> {
    try {
      return (await this.client.query<Record<string, unknown>>(sql, values)).rows;
    } catch (error) {
      throw new UserError(
        `Cannot read the index: ${messageOf(error)}.\n` +
          'Check that PostgreSQL runs. If an older Plaza wrote the index, run plaza index first, which migrates it.',
        { cause: error },
      );
    }
  }
}

function fieldName(column: string): string {
  return column.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
}
