// Tokens of many units, whose history always adds up to their holdings.
import type { Hex } from '../../../chain/values.js';
import { Holding, OwnershipChange, type OwnershipChangeKind, Token } from '../../../model/entities.js';
import type { Context } from '../../engine/context.js';
import { collectionOf, countToken } from '../../nfts/collections.js';
import {
  holdingId,
  liveToken,
  type StoredHolding,
  tokenIncarnation,
  type TokenRef,
  upsertHolding,
} from '../../nfts/tokens.js';
import type { Subject } from '../rows.js';
import type { TokenColumns } from './records.js';

/** With no `from` the units appear, and with no `to` they end. */
export interface Movement {
  from?: Hex;
  to?: Hex;
  amount: bigint;
}

/** The living token with this id, made with no units if the index has none. */
export async function tokenOf(ctx: Context, { collection, localId }: TokenRef): Promise<Token> {
  const { id: collectionId } = await collectionOf(ctx, collection);
  const { id, row } = await tokenIncarnation(ctx, collectionId, localId);
  if (row) return row;
  await countToken(ctx, collectionId, 'minted');
  const mintedBlock = ctx.eventTime.block;
  return ctx.save(Token, { id, collectionId, localId, supply: 0n, locked: false, burned: false, mintedBlock });
}

/** A destroyed token's attributes stay in storage until a block has time to spare, and get no rows. */
export async function isLive(ctx: Context, { collection, item }: Subject): Promise<boolean> {
  return item === undefined || (await liveToken(ctx, { collection, localId: item })) !== undefined;
}

export async function unitsOf(ctx: Context, token: Token, account: Hex): Promise<bigint> {
  const holding = await ctx.get(Holding, holdingId(token, account));
  return holding ? holding.free + holding.reserved : 0n;
}

export async function moveUnits(ctx: Context, token: Token, kind: OwnershipChangeKind, move: Movement): Promise<Token> {
  const { from, to, amount } = move;
  await ctx.append(OwnershipChange, { tokenId: token.id, kind, fromId: from, toId: to, amount });
  if (from === to) return token;
  let { supply, ownerId } = token;
  if (!from) supply += amount;
  if (!to) supply -= amount;
  const senderHasLeft = from !== undefined && (await addUnits(ctx, token, from, -amount)) === 0n;
  const ownerHasLeft = senderHasLeft && ownerId === from;
  if (to) {
    const hasAll = (await addUnits(ctx, token, to, amount)) === supply;
    ownerId = hasAll || ownerId === to || ownerHasLeft ? to : null;
  } else if (senderHasLeft) {
    // The one case that the two accounts and the supply do not settle: one of several holders burns all it has.
    ownerId = ownerHasLeft ? null : await soleHolder(ctx, token);
  }
  return ctx.update(Token, token, { supply, ownerId });
}

/** A forced write may set the supply after the holdings, whose owner it could not tell until then. */
export async function correctToken(ctx: Context, ref: TokenRef, columns: TokenColumns): Promise<void> {
  const token = await tokenOf(ctx, ref);
  const isSettled = ctx.isStart || token.supply === columns.supply;
  await ctx.update(Token, token, { ...columns, ownerId: isSettled ? token.ownerId : await soleHolder(ctx, token) });
}

/** What the events left unexplained becomes a SNAPSHOT. The token's supply is already that of storage. */
export async function correctHolding(ctx: Context, token: Token, account: Hex, stored: StoredHolding): Promise<void> {
  const before = await unitsOf(ctx, token, account);
  const after = stored.free + (stored.reserved ?? 0n);
  await upsertHolding(ctx, token, account, stored);
  if (after === before) return;
  const change =
    after > before ? { toId: account, amount: after - before } : { fromId: account, amount: before - after };
  await ctx.append(OwnershipChange, { tokenId: token.id, kind: 'SNAPSHOT', ...change });
  // The supply tells whether a new holder is alone, where a search for each of a start block's holders would be slow.
  if (before === 0n) await ctx.update(Token, token, { ownerId: after === token.supply ? account : null });
  if (after === 0n) await ctx.update(Token, token, { ownerId: await soleHolder(ctx, token) });
}

/** Gives the account's new total. How it splits into free and reserved is read from storage at the block's end. */
async function addUnits(ctx: Context, token: Token, account: Hex, amount: bigint): Promise<bigint> {
  const free = (await unitsOf(ctx, token, account)) + amount;
  await upsertHolding(ctx, token, account, { free });
  return free;
}

async function soleHolder(ctx: Context, { id }: Token): Promise<string | null> {
  const [first, second] = await ctx.store.getByFields<Holding>(Holding.name, [['tokenId', '=', id]], { limit: 2 });
  return first && !second ? first.accountId : null;
}
