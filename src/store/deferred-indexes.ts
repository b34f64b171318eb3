import type pg from 'pg';
import { type CheckpointRow, currentTable, DEFERRED_INDEXES_TABLE, historyTable } from '../model/tables.js';
import type { Entity } from '../model/types.js';
import type { Logger } from '../report/logger.js';
import type { Batch } from './commit.js';
import { inTransaction, LOCK_NOT_AVAILABLE } from './connection.js';

/** A table is worth the trouble once it has this many rows, and gains them this fast. */
const ROWS = 2000;
const ROWS_PER_BLOCK = 5;

const PLAZAS_INDEXES = `
  SELECT indexrelid::regclass::text AS name, pg_get_indexdef(indexrelid) AS definition
  FROM pg_index JOIN pg_class i ON i.oid = indexrelid JOIN pg_class t ON t.oid = indrelid
  WHERE indrelid = $1::regclass AND NOT indisunique AND starts_with(i.relname, t.relname || '_by_')`;

/**
 * Sorting a table once is cheaper than updating its indexes row by row. So a first backfill of dense blocks drops the
 * secondary indexes of the tables that it only appends to, and notes them in the database until they are built again.
 */
export class DeferredIndexes {
  private readonly appended = new Map<Entity, number>();
  private readonly dropped = new Set<Entity>();

  private constructor(
    private readonly client: pg.Client,
    private isFirstBackfill: boolean,
    private readonly logger: Logger | undefined,
  ) {}

  static async open(
    client: pg.Client,
    checkpoint: CheckpointRow | undefined,
    logger?: Logger,
  ): Promise<DeferredIndexes> {
    const { rowCount } = await client.query(`SELECT FROM ${DEFERRED_INDEXES_TABLE} LIMIT 1`);
    return new DeferredIndexes(client, !checkpoint || rowCount === 1, logger);
  }

  async deferFor({ blocks, checkpoint, isBegun }: Batch): Promise<void> {
    if (isBegun) return;
    const done = checkpoint.height - checkpoint.start_height + 1;
    if (!this.isFirstBackfill || checkpoint.target_height - checkpoint.height < done) return;
    for (const { changes } of blocks) {
      for (const { entity, before } of changes)
        if (entity.immutable || before.row) this.appended.set(entity, (this.appended.get(entity) ?? 0) + 1);
    }
    for (const [entity, rows] of this.appended)
      if (rows >= Math.max(ROWS, ROWS_PER_BLOCK * done) && !this.dropped.has(entity)) await this.drop(entity);
  }

  /** Builds two at a time, the second on a connection from `connect`. */
  async build(connect: () => Promise<pg.Client>): Promise<void> {
    if (!this.isFirstBackfill) return;
    this.isFirstBackfill = false;
    const { rows } = await this.client.query<{ name: string }>(
      `SELECT name FROM ${DEFERRED_INDEXES_TABLE} ORDER BY name`,
    );
    if (rows.length === 0) return;
    this.logger?.info('Building the indexes that the backfill put off', { indexes: rows.length });
    const second = await connect();
    const pending = rows.values();
    const buildOn = async (client: pg.Client): Promise<void> => {
      for (const { name } of pending) await buildIndex(client, name);
    };
    await Promise.all([buildOn(this.client), buildOn(second)]);
    await second.end();
  }

  private async drop(entity: Entity): Promise<void> {
    const { client } = this;
    try {
      await inTransaction(client, async () => {
        // Waiting for a long query would hold up every query after it. The next batch tries again.
        await client.query("SET LOCAL lock_timeout = '100ms'");
        const { rows } = await client.query<{ name: string }>(
          `INSERT INTO ${DEFERRED_INDEXES_TABLE} (name, definition) ${PLAZAS_INDEXES} RETURNING name`,
          [entity.immutable ? currentTable(entity) : historyTable(entity)],
        );
        if (rows.length > 0) await client.query(`DROP INDEX ${rows.map(({ name }) => name).join(', ')}`);
      });
    } catch (error) {
      if ((error as { code?: string }).code === LOCK_NOT_AVAILABLE) return;
      throw error;
    }
    if (this.dropped.size === 0)
      this.logger?.info('Some indexes are put off, and some queries slow, until the backfill ends');
    this.dropped.add(entity);
  }
}

function buildIndex(client: pg.Client, name: string): Promise<void> {
  return inTransaction(client, async () => {
    // The row's lock makes this wait for a build that a killed indexer left running.
    const { rows } = await client.query<{ definition: string }>(
      `DELETE FROM ${DEFERRED_INDEXES_TABLE} WHERE name = $1 RETURNING definition`,
      [name],
    );
    for (const { definition } of rows) await client.query(`SET LOCAL maintenance_work_mem = '256MB'; ${definition}`);
  });
}
