import { createHash } from 'node:crypto';
import { GraphQLError } from 'graphql';
import { ABANDONED_TABLE, type CheckpointRow, FEED_TABLE } from '../../model/tables.js';
import { LARGEST_INT } from '../../model/types.js';
import { badInput } from '../errors.js';
import type { Snapshot } from '../sql/snapshot.js';

/**
 * A place in the change feed. It always hangs on a block that changed something, because those are the blocks whose
 * hashes the index keeps, and a hash is what tells a fork. The same place has the same cursor on every server.
 */
export interface FeedPosition {
  /** Stands for the chain, the start block and the pallets, which decide what a block's changes are. */
  index: string;
  generation: number;
  /** BEFORE_ALL, with an empty hash, until a block changes something. */
  block: number;
  hash: string;
  /** How many of the block's changes lie behind, counted through all its parts, or WHOLE_BLOCK. */
  passed: number;
}

const BEFORE_ALL = -1;
export const WHOLE_BLOCK = Infinity;

const CURSOR = /^([\w-]{8})\.(\d{1,9})\.(-1|\d{1,10})\.(end|\d{1,9})\.(\w{0,130})$/;

export function printCursor({ index, generation, block, passed, hash }: FeedPosition): string {
  return `${index}.${generation}.${block}.${passed === WHOLE_BLOCK ? 'end' : passed}.${hash}`;
}

export function parseCursor(cursor: string): FeedPosition {
  const [, index, generation, block, passed, hash = ''] = CURSOR.exec(cursor) ?? [];
  if (!index || Number(block) > LARGEST_INT) {
    throw badInput('"after" is not a cursor of a subscription. Pass that of a message, or _metadata.cursor.');
  }
  const place = { block: Number(block), hash, passed: passed === 'end' ? WHOLE_BLOCK : Number(passed) };
  return { index, generation: Number(generation), ...place };
}

/** The part of a position that is the same all along one feed. */
function feedOf(checkpoint: CheckpointRow): Pick<FeedPosition, 'index' | 'generation'> {
  const { genesis_hash, start_height, pallets, generation } = checkpoint;
  const digest = createHash('sha256').update(JSON.stringify([genesis_hash, start_height, pallets?.toSorted()]));
  return { index: digest.digest('base64url').slice(0, 8), generation };
}

/** No server will ever carry on from this position. */
function staleCursor(cause: string): GraphQLError {
  const message = `${cause} Query the state again, and subscribe after that query's _metadata.cursor.`;
  return new GraphQLError(message, { extensions: { code: 'STALE_CURSOR' } });
}

/** `ahead` is of this database, which may be a replica that has yet to learn of the position's block. */
export type CursorStatus = 'on chain' | 'ahead' | { revertTo: number };

/** The position after every change up to a block. */
export async function positionAt(height: number, checkpoint: CheckpointRow, snapshot: Snapshot): Promise<FeedPosition> {
  const text = `SELECT block_number AS block, hash FROM ${FEED_TABLE}
    WHERE block_number <= $1 ORDER BY block_number DESC LIMIT 1`;
  const [last] = await snapshot.query<{ block: number; hash: string }>(() => ({ text, values: [height] }));
  return { ...feedOf(checkpoint), block: last?.block ?? BEFORE_ALL, hash: last?.hash ?? '', passed: WHOLE_BLOCK };
}

/** Whether a snapshot has the blocks of all these positions, and so the rows as those blocks left them. */
export async function areOnChain(positions: FeedPosition[], snapshot: Snapshot): Promise<boolean> {
  const checkpoint = await snapshot.checkpoint();
  if (!checkpoint) return false;
  const { index, generation } = feedOf(checkpoint);
  if (positions.some((position) => position.index !== index || position.generation !== generation)) return false;
  const blocks = [...new Set(positions.map(({ block }) => block))];
  // Any one of a block's parts has its hash.
  const text = `SELECT block, (SELECT hash FROM ${FEED_TABLE} WHERE block_number = block LIMIT 1)
    FROM unnest($1::integer[]) block`;
  const rows = await snapshot.query<{ block: number; hash: string | null }>(() => ({ text, values: [blocks] }));
  const hashes = new Map(rows.map(({ block, hash }) => [block, hash]));
  return positions.every(({ block, hash }) => block === BEFORE_ALL || hashes.get(block) === hash);
}

export async function cursorStatus(
  position: FeedPosition,
  finalizedOnly: boolean,
  checkpoint: CheckpointRow,
  snapshot: Snapshot,
): Promise<CursorStatus> {
  const { index, generation } = feedOf(checkpoint);
  if (position.index !== index)
    throw staleCursor('The cursor is from an index of another chain, start block or set of pallets.');
  if (position.generation < generation) throw staleCursor('The index was rebuilt after this cursor was given.');
  if (position.generation > generation) return 'ahead';
  // The feed comes first, because an abandoned block can come back.
  if (await areOnChain([position], snapshot)) return 'on chain';
  const revertTo = finalizedOnly ? undefined : await revertedTo(position, snapshot);
  if (revertTo !== undefined) return { revertTo };
  if (position.block > checkpoint.finalized_height) return 'ahead';
  throw staleCursor(
    `The cursor is damaged, or from a block ${position.block} other than the one that the chain finalized.`,
  );
}

async function revertedTo({ hash }: FeedPosition, snapshot: Snapshot): Promise<number | undefined> {
  const text = `SELECT reverted_to FROM ${ABANDONED_TABLE} WHERE hash = $1`;
  const [abandoned] = await snapshot.query<{ reverted_to: number }>(() => ({ text, values: [hash] }));
  return abandoned?.reverted_to;
}
