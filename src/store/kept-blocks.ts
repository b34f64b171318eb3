import type pg from 'pg';
import { KEPT_TABLE } from '../model/tables.js';
import { copy } from './copy.js';
import type { BlockRef } from './recent-blocks.js';

const BLOCKS_PER_READ = 1000;
const BYTES_PER_READ = 4_000_000;

/** What the node said of one block, in a form that only the indexer knows. */
export interface KeptBlock extends BlockRef {
  answers: Buffer;
}

export function writeKept(client: pg.Client, table: string, blocks: KeptBlock[]): Promise<void> {
  const lineOf = ({ height, hash, answers }: KeptBlock): string =>
    `${height}\t${hash}\t\\\\x${answers.toString('hex')}\n`;
  return copy(client, `${table} (block_number, hash, answers)`, blocks, lineOf);
}

/** The kept blocks from `from` to `to`, in order, a few megabytes at a time. */
export async function* readKept(client: pg.Client, from: number, to: number): AsyncGenerator<KeptBlock> {
  const query = `SELECT block_number AS height, hash, answers FROM (
      SELECT *, sum(octet_length(answers)) OVER (ORDER BY block_number) - octet_length(answers) AS bytes_before
      FROM (SELECT * FROM ${KEPT_TABLE} WHERE block_number BETWEEN $1 AND $2 ORDER BY block_number LIMIT ${BLOCKS_PER_READ}) next
    ) sized WHERE bytes_before < ${BYTES_PER_READ} ORDER BY block_number`;
  for (let next = from; ;) {
    const { rows } = await client.query<KeptBlock>(query, [next, to]);
    const last = rows.at(-1);
    if (!last) return;
    yield* rows;
    next = last.height + 1;
  }
}
