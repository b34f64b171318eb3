import type { Hex, Integer } from '../../chain/values.js';
import { UserError } from '../../report/errors.js';
import type { Context } from '../engine/context.js';
import type { CollectionRef } from '../nfts/collections.js';
import { burnToken, mintToken, transferToken } from '../nfts/tokens.js';
import type { TokenRef } from '../nfts/tokens.js';
import { approvalsEndWithToken } from './approvals.js';
import type { Range } from './shapes.js';

/** A block's rows stay in memory until it commits, and a few bytes of range can name billions of tokens. */
const MOST_TOKENS_PER_BLOCK = 1_000_000n;

const tokensNamed = new WeakMap<Context, bigint>();

/** Counts tokens towards the block's limit. Call it before making their rows. */
export function admitTokens(ctx: Context, { pallet, localId }: CollectionRef, count: bigint): void {
  const total = (tokensNamed.get(ctx) ?? 0n) + count;
  tokensNamed.set(ctx, total);
  if (total <= MOST_TOKENS_PER_BLOCK) return;
  throw new UserError(
    `Block ${ctx.height} names at least ${total} tokens, ${count} of them in ${pallet} asset ${localId}. ` +
      `Plaza indexes at most ${MOST_TOKENS_PER_BLOCK} in one block, since it holds a block's rows in memory.\n` +
      `Every block before it is indexed. To index the rest of this chain, leave ${pallet} out of project.yaml and use a new database.`,
  );
}

export function only(token: Integer): Range[] {
  return [{ start: token, end: BigInt(token) + 1n }];
}

export function* tokensIn(ctx: Context, collection: CollectionRef, ranges: Range[]): Generator<TokenRef> {
  let count = 0n;
  for (const { start, end } of ranges) {
    if (end < start) throw new Error(`the token range from ${start} to ${end} runs backwards`);
    count += BigInt(end) - BigInt(start);
  }
  admitTokens(ctx, collection, count);
  for (const { start, end } of ranges)
    for (let id = BigInt(start); id < end; id++) yield { collection, localId: String(id) };
}

export async function rangesMinted(ctx: Context, collection: CollectionRef, ranges: Range[], to: Hex): Promise<void> {
  for (const token of tokensIn(ctx, collection, ranges)) await mintToken(ctx, token, to);
}

export async function rangesTransferred(
  ctx: Context,
  collection: CollectionRef,
  ranges: Range[],
  { from, to }: { from: Hex; to: Hex },
): Promise<void> {
  for (const token of tokensIn(ctx, collection, ranges)) await transferToken(ctx, token, from, to);
}

export async function nftBurned(ctx: Context, token: TokenRef, owner: Hex): Promise<void> {
  await approvalsEndWithToken(ctx, token);
  await burnToken(ctx, token, owner);
}
