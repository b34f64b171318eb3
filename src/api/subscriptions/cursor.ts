import { createHash } from 'node:crypto';
import { GraphQLError } from 'graphql';
import type { CheckpointRow } from '../../model/tables.js';
import { LARGEST_INT } from '../../model/types.js';
import { badInput } from '../errors.js';

/**
 * A place in the change feed. It always hangs on a block that changed something, because those are the blocks whose
 * hashes the index keeps, and a hash is what tells a fork. The same place has the same cursor on every server.
 */
export interface Position {
  /** Stands for the chain, the start block and the pallets, which decide what a block's changes are. */
  index: string;
  generation: number;
  /** BEFORE_ALL, with an empty hash, until a block changes something. */
  block: number;
  hash: string;
  /** How many of the block's changes lie behind, or WHOLE_BLOCK. */
  passed: number;
}

export const BEFORE_ALL = -1;
export const WHOLE_BLOCK = Infinity;

const CURSOR = /^([\w-]{8})\.(\d{1,9})\.(-1|\d{1,10})\.(end|\d{1,9})\.(\w{0,130})$/;

export function printCursor({ index, generation, block, passed, hash }: Position): string {
  return `${index}.${generation}.${block}.${passed === WHOLE_BLOCK ? 'end' : passed}.${hash}`;
}

export function parseCursor(cursor: string): Position {
  const [, index, generation, block, passed, hash = ''] = CURSOR.exec(cursor) ?? [];
  if (!index || Number(block) > LARGEST_INT) {
    throw badInput('"after" is not a cursor of a subscription. Pass that of a message, or _metadata.cursor.');
  }
  const place = { block: Number(block), hash, passed: passed === 'end' ? WHOLE_BLOCK : Number(passed) };
  return { index, generation: Number(generation), ...place };
}

/** The part of a position that is the same all along one feed. */
export function feedOf(checkpoint: CheckpointRow): Pick<Position, 'index' | 'generation'> {
  const { genesis_hash, start_height, pallets, generation = 0 } = checkpoint;
  const digest = createHash('sha256').update(JSON.stringify([genesis_hash, start_height, pallets?.toSorted()]));
  return { index: digest.digest('base64url').slice(0, 8), generation };
}

/** No server will ever carry on from this position. */
export function staleCursor(cause: string): GraphQLError {
  const message = `${cause} Query the state again, and subscribe after that query's _metadata.cursor.`;
  return new GraphQLError(message, { extensions: { code: 'STALE_CURSOR' } });
}
