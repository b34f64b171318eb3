import type pg from 'pg';
import { BLOCK_CACHE_TABLE } from '../model/tables.js';
import type { Run } from './connection.js';
import type { BlockRef } from './recent-blocks.js';

const PARTS_PER_INSERT = 1000;
const BLOCKS_PER_READ = 1000;
const BYTES_PER_READ = 4_000_000;

/** What the node said of one block, or a part of that for a large one, in a form that only the indexer knows. */
export interface CachePart extends BlockRef {
  part: number;
  bytes: Buffer;
}

/** A block's first part, and how many it has. */
export interface CachedBlock extends BlockRef {
  bytes: Buffer;
  parts: number;
}

const NEXT_BLOCKS = `
  SELECT block_number AS height, hash, answers AS bytes,
    (SELECT max(part) + 1 FROM ${BLOCK_CACHE_TABLE} WHERE block_number = sized.block_number) AS parts
  FROM (
    SELECT *, sum(octet_length(answers)) OVER (ORDER BY block_number) - octet_length(answers) AS bytes_before FROM (
      SELECT * FROM ${BLOCK_CACHE_TABLE} WHERE block_number BETWEEN $1 AND $2 AND part = 0
      ORDER BY block_number LIMIT ${BLOCKS_PER_READ}
    ) next
  ) sized WHERE bytes_before < ${BYTES_PER_READ} ORDER BY block_number`;

/** Parameters carry bytes as they are, where COPY's text would double them and have them decoded again. */
export async function writeCacheParts(client: pg.Client, table: string, parts: CachePart[]): Promise<void> {
  for (let start = 0; start < parts.length; start += PARTS_PER_INSERT) {
    const some = parts.slice(start, start + PARTS_PER_INSERT);
    const rows = some.map((_, row) => `($${4 * row + 1}, $${4 * row + 2}, $${4 * row + 3}, $${4 * row + 4})`);
    const values = some.flatMap(({ height, part, hash, bytes }) => [height, part, hash, bytes]);
    await client.query(`INSERT INTO ${table} (block_number, part, hash, answers) VALUES ${rows.join(', ')}`, values);
  }
}

/** The cached blocks from `from` to `to`, in order, a few megabytes at a time. */
export async function* readCachedBlocks(run: Run, from: number, to: number): AsyncGenerator<CachedBlock> {
  let next = from;
  for (;;) {
    const { rows } = await run((client) => client.query<CachedBlock>(NEXT_BLOCKS, [next, to]));
    const last = rows.at(-1);
    if (!last) return;
    yield* rows;
    next = last.height + 1;
  }
}

export async function readCachePart(run: Run, height: number, part: number): Promise<Buffer | undefined> {
  const query = `SELECT answers AS bytes FROM ${BLOCK_CACHE_TABLE} WHERE block_number = $1 AND part = $2`;
  const { rows } = await run((client) => client.query<{ bytes: Buffer }>(query, [height, part]));
  return rows[0]?.bytes;
}
