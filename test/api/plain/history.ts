import pg from 'pg';
import {
  BLOCK_TIMES_TABLE,
  CHECKPOINT_TABLE,
  FEED_TABLE,
  currentTable,
  historyTable,
} from '../../../src/model/tables.js';
import { insertCheckpoint, model, record } from '../rows.js';

export const START = 3;

/** Every version of every row, in memory, with values as the API gives them. */
export class History {
  height = START - 1;
  versions = [];
  blocks = [];
  times = [];

  /** By default, pairs of blocks share a time. Blocks that are skipped have none, as in a database of format 1. */
  nextBlock(height = this.height + 1, time = Date.UTC(2024, 0, 1, 0, height >> 1), relayBlock = null) {
    this.height = height - 1;
    this.blocks.push({ block_number: height, timestamp: new Date(time), hash: '0x00', changes: [] });
    return this.emptyBlocks(1, time, relayBlock);
  }

  /** Blocks that change nothing, and show the same times. */
  emptyBlocks(count: number, time: number, relayBlock = null) {
    const span = { first_block: this.height + 1, last_block: (this.height += count) };
    this.times.push({ ...span, timestamp: new Date(time), relay_block: relayBlock });
    return this;
  }

  put(entity: string, row) {
    this.remove(entity, row.id);
    this.versions.push({ entity, row, from: this.height, until: null });
    return this;
  }

  remove(entity: string, id: string) {
    const current = this.versions.find((v) => v.entity === entity && v.row.id === id && v.until === null);
    if (current) current.until = this.height;
    return this;
  }

  rows(entity: string, height = this.height) {
    return this.versions
      .filter((v) => v.entity === entity && v.from <= height && height < (v.until ?? Infinity))
      .map(({ row }) => row);
  }

  /** Makes the database hold this history, in one commit. */
  async save(url: string) {
    const client = new pg.Client(url);
    await client.connect();
    const replace = async (table: string, records: object[]) => {
      await client.query(`DELETE FROM ${table}`);
      const sql = `INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::${table}, $1)`;
      await client.query(sql, [JSON.stringify(records)]);
    };
    if ((await client.query(`SELECT FROM ${CHECKPOINT_TABLE}`)).rowCount === 0) await insertCheckpoint(url);
    await client.query('BEGIN');
    for (const entity of model.entities) {
      const records = this.versions
        .filter((version) => version.entity === entity.name)
        .map(({ row, from, until }) => ({ ...record(entity, row), _block: from, _until: until }));
      if (records.length === 0) continue;
      await replace(
        currentTable(entity),
        records.filter(({ _until }) => _until === null),
      );
      if (!entity.immutable)
        await replace(
          historyTable(entity),
          records.filter(({ _until }) => _until !== null),
        );
    }
    await replace(
      FEED_TABLE,
      this.blocks.map((block) => ({ ...block, part: 0 })),
    );
    await replace(BLOCK_TIMES_TABLE, this.times);
    await client.query(`UPDATE ${CHECKPOINT_TABLE} SET height = $1, target_height = $1, finalized_height = $1`, [
      this.height,
    ]);
    await client.query('COMMIT');
    await client.end();
  }
}
