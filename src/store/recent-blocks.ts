import type pg from 'pg';
import { type CheckpointRow, RECENT_BLOCKS_TABLE } from '../model/tables.js';

export interface BlockRef {
  height: number;
  hash: string;
}

/** The last finalized block of the index, and each block after it. */
export async function readRecent(client: pg.Client, checkpoint: CheckpointRow): Promise<BlockRef[]> {
  const { height, hash, finalized_height } = checkpoint;
  if (height === finalized_height) return [{ height, hash }];
  const query = `SELECT block_number AS height, hash FROM ${RECENT_BLOCKS_TABLE} ORDER BY block_number`;
  return (await client.query<BlockRef>(query)).rows;
}

/** Adds blocks, and forgets those that no fork can reach. An index that is all final needs none. */
export async function writeRecent(client: pg.Client, added: BlockRef[], checkpoint: CheckpointRow): Promise<void> {
  const { height, finalized_height } = checkpoint;
  if (height === finalized_height) {
    await client.query(`DELETE FROM ${RECENT_BLOCKS_TABLE}`);
    return;
  }
  await client.query(
    `WITH forgotten AS (DELETE FROM ${RECENT_BLOCKS_TABLE} WHERE block_number NOT BETWEEN $1 AND $2)
    INSERT INTO ${RECENT_BLOCKS_TABLE} SELECT * FROM unnest($3::integer[], $4::text[]) ON CONFLICT DO NOTHING`,
    [finalized_height, height, added.map((block) => block.height), added.map((block) => block.hash)],
  );
}
