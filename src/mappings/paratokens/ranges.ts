import type { Hex, Integer } from '../../chain/values.js';
import { UserError } from '../../report/errors.js';
import type { Context } from '../engine/context.js';
import { integer, listOf, type Shape, struct } from '../engine/shapes.js';
import type { CollectionRef } from '../nfts/collections.js';
import { prefetched, type TokenRef } from '../nfts/tokens.js';

/** Token ids from `start` up to, but not including, `end`. */
export interface Range {
  start: Integer;
  end: Integer;
}

export const chunk: Shape<Range[]> = listOf(struct({ start: integer, end: integer }));

/** A few bytes of range can name billions of tokens. Up to this many, the ids of one event's history also sort. */
const MOST_TOKENS_PER_BLOCK = 10_000_000n;

export function rangeOf(token: Integer): Range[] {
  return [{ start: token, end: BigInt(token) + 1n }];
}

export function* idsIn(ranges: Range[]): Generator<bigint> {
  for (const { start, end } of ranges) {
    for (let id = BigInt(start); id < end; id++) yield id;
  }
}

/** The tokens that an event or a call names. They count towards the block's limit before any gets a row. */
export function tokensIn(
  ctx: Context,
  collection: CollectionRef,
  ranges: Range[],
  receiver?: Hex,
): AsyncIterable<TokenRef> {
  checkLimit(ctx, collection, countOf(ranges));
  return prefetched(ctx, refsIn(collection, ranges), receiver);
}

function* refsIn(collection: CollectionRef, ranges: Range[]): Generator<TokenRef> {
  for (const id of idsIn(ranges)) yield { collection, localId: String(id) };
}

function countOf(ranges: Range[]): bigint {
  let count = 0n;
  for (const { start, end } of ranges) {
    if (end < start) throw new Error(`the token range from ${start} to ${end} runs backwards`);
    count += BigInt(end) - BigInt(start);
  }
  return count;
}

function checkLimit(ctx: Context, { pallet, localId }: CollectionRef, count: bigint): void {
  const named = ctx.once('tokens in ranges', () => ({ total: 0n }));
  named.total += count;
  if (named.total <= MOST_TOKENS_PER_BLOCK) return;
  throw new UserError(
    `Block ${ctx.height} names at least ${named.total} tokens, ${count} of them in ${pallet} asset ${localId}. ` +
      `Plaza indexes at most ${MOST_TOKENS_PER_BLOCK} in one block, since each takes three rows and a block is one transaction.\n` +
      `Every block before it is indexed. To index the rest of this chain, leave ${pallet} out of project.yaml and use a new database.`,
  );
}
