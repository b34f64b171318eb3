import type { Hex } from '../../../chain/values.js';
import { Holding, OwnershipChange, Token } from '../../../model/entities.js';
import type { OwnershipChangeKind } from '../../../model/entities.js';
import type { Context } from '../../engine/context.js';
import { collectionOf, countToken } from '../../nfts/collections.js';
import { holdingId, tokenIncarnation, upsertHolding } from '../../nfts/tokens.js';
import type { StoredHolding, TokenRef } from '../../nfts/tokens.js';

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

export async function unitsMoved(ctx: Context, ref: TokenRef, movement: Movement): Promise<void> {
  const { from, to, amount } = movement;
  let token = await tokenOf(ctx, ref);
  // The sender had the units, so a SNAPSHOT gives it any that no event did.
  const lacking = from ? amount - (await unitsOf(ctx, token, from)) : 0n;
  if (lacking > 0n) token = await move(ctx, token, 'SNAPSHOT', { to: from, amount: lacking });
  if (amount > 0n) await move(ctx, token, !from ? 'MINT' : to ? 'TRANSFER' : 'BURN', movement);
}

/** Storage is the truth. What the events left unexplained becomes a SNAPSHOT, so that history adds up to the holding. */
export async function holdingStored(ctx: Context, token: Token, account: Hex, state: StoredHolding): Promise<void> {
  const gain = state.free + (state.reserved ?? 0n) - (await unitsOf(ctx, token, account));
  if (gain > 0n) await move(ctx, token, 'SNAPSHOT', { to: account, amount: gain });
  if (gain < 0n) await move(ctx, token, 'SNAPSHOT', { from: account, amount: -gain });
  await upsertHolding(ctx, token, account, state);
}

/** Only a forced write makes the stored supply differ from the sum of the holdings. */
export async function supplyStored(ctx: Context, token: Token, supply: bigint): Promise<void> {
  if (token.supply !== supply) await ctx.update(Token, token, { supply, ownerId: await soleHolder(ctx, token) });
}

async function move(ctx: Context, token: Token, kind: OwnershipChangeKind, movement: Movement): Promise<Token> {
  const { from, to, amount } = movement;
  await ctx.append(OwnershipChange, { tokenId: token.id, kind, fromId: from, toId: to, amount });
  if (from === to) return token;
  const supply = token.supply + (from ? 0n : amount) - (to ? 0n : amount);
  const senderLeft = from !== undefined && (await addUnits(ctx, token, from, -amount)) === 0n;
  const wasOwner = (account: Hex | undefined): boolean => !!account && token.ownerId === account;
  let { ownerId } = token;
  if (to) {
    const hasAll = (await addUnits(ctx, token, to, amount)) === supply;
    ownerId = hasAll || wasOwner(to) || (senderLeft && wasOwner(from)) ? to : null;
  } else if (senderLeft) {
    // The one case that the two accounts and the supply do not settle: one of several holders burns all it has.
    ownerId = wasOwner(from) ? null : await soleHolder(ctx, token);
  }
  return ctx.update(Token, token, { supply, ownerId });
}

/** Gives the account's new total. How it splits into free and reserved is read from storage at the block's end. */
async function addUnits(ctx: Context, token: Token, account: Hex, amount: bigint): Promise<bigint> {
  const free = (await unitsOf(ctx, token, account)) + amount;
  await upsertHolding(ctx, token, account, { free });
  return free;
}

async function unitsOf(ctx: Context, token: Token, account: Hex): Promise<bigint> {
  const holding = await ctx.get(Holding, holdingId(token, account));
  return holding ? holding.free + holding.reserved : 0n;
}

async function soleHolder(ctx: Context, { id }: Token): Promise<string | null> {
  const [first, second] = await ctx.find(Holding, { tokenId: id });
  return first && !second ? first.accountId : null;
}
