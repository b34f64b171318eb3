import { ABANDONED_TABLE, FEED_TABLE } from '../../model/tables.js';
import type { CheckpointRow } from '../../model/tables.js';
import { finalizedHeight } from '../request/heights.js';
import type { Snapshot } from '../sql/snapshot.js';
import { BEFORE_ALL, WHOLE_BLOCK, feedOf, staleCursor } from './cursor.js';
import type { Position } from './cursor.js';

/** `ahead` is of this database, which may be a replica that has yet to learn of the position's block. */
export type Standing = 'on chain' | 'ahead' | { revertTo: number };

/** The position after every change up to a block. */
export async function positionAt(height: number, checkpoint: CheckpointRow, snapshot: Snapshot): Promise<Position> {
  const text = `SELECT block_number AS block, hash FROM ${FEED_TABLE}
    WHERE block_number <= $1 ORDER BY block_number DESC LIMIT 1`;
  const [last] = await snapshot.query<{ block: number; hash: string }>(() => ({ text, values: [height] }));
  return { ...feedOf(checkpoint), block: last?.block ?? BEFORE_ALL, hash: last?.hash ?? '', passed: WHOLE_BLOCK };
}

/** Whether a snapshot has the blocks of all these positions, and so the rows as those blocks left them. */
export async function areOnChain(positions: Position[], snapshot: Snapshot): Promise<boolean> {
  const checkpoint = await snapshot.checkpoint();
  if (!checkpoint) return false;
  const { index, generation } = feedOf(checkpoint);
  if (positions.some((position) => position.index !== index || position.generation !== generation)) return false;
  const blocks = [...new Set(positions.map(({ block }) => block))];
  const text = `SELECT block_number AS block, hash FROM ${FEED_TABLE} WHERE block_number = ANY($1::integer[])`;
  const rows = await snapshot.query<{ block: number; hash: string }>(() => ({ text, values: [blocks] }));
  const hashes = new Map(rows.map(({ block, hash }) => [block, hash]));
  return positions.every(({ block, hash }) => block === BEFORE_ALL || hashes.get(block) === hash);
}

export async function standingOf(
  position: Position,
  finalizedOnly: boolean,
  checkpoint: CheckpointRow,
  snapshot: Snapshot,
): Promise<Standing> {
  const { index, generation } = feedOf(checkpoint);
  if (position.index !== index)
    throw staleCursor('The cursor is from an index of another chain, start block or set of pallets.');
  if (position.generation < generation) throw staleCursor('The index was rebuilt after this cursor was given.');
  if (position.generation > generation) return 'ahead';
  // The feed comes first, because an abandoned block can come back.
  if (await areOnChain([position], snapshot)) return 'on chain';
  const revertTo = finalizedOnly ? undefined : await revertedTo(position, checkpoint, snapshot);
  if (revertTo !== undefined) return { revertTo };
  if (position.block > finalizedHeight(checkpoint)) return 'ahead';
  throw staleCursor(
    `The cursor is damaged, or from a block ${position.block} other than the one that the chain finalized.`,
  );
}

async function revertedTo(
  { hash }: Position,
  checkpoint: Partial<CheckpointRow>,
  snapshot: Snapshot,
): Promise<number | undefined> {
  // A database from before forks were followed lacks the table too.
  if (checkpoint.finalized_height === undefined) return undefined;
  const text = `SELECT reverted_to FROM ${ABANDONED_TABLE} WHERE hash = $1`;
  const [abandoned] = await snapshot.query<{ reverted_to: number }>(() => ({ text, values: [hash] }));
  return abandoned?.reverted_to;
}
