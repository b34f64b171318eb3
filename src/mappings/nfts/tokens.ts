import { type Hex, type Integer, localIdOf } from '../../chain/values.js';
import { Approval, Attribute, Holding, OwnershipChange, Token } from '../../model/entities.js';
import { LARGEST_INT } from '../../model/types.js';
import { assetIdOf, type AssetRef } from '../assets/rows.js';
import type { Context } from '../engine/context.js';
import { currentIncarnation, type Incarnation } from '../engine/incarnations.js';
import { collectionOf, collectionRef, type CollectionRef, countToken, liveCollection } from './collections.js';

export interface TokenRef {
  collection: CollectionRef;
  localId: string;
}

export interface Price {
  asset: AssetRef;
  amount: bigint;
}

export interface Sale extends Price {
  /** The payment that an order made for the token. */
  paymentId?: string;
}

type StoredColumn = 'metadata' | 'metadataRaw' | 'locked' | 'reservedBuyerId' | 'info' | 'dna' | 'gender';

/** A column that is left out stays as it is. */
export interface StoredToken extends Partial<Pick<Token, StoredColumn>> {
  owner: Hex;
  /** Null when it is not for sale. */
  price?: Price | null;
}

export type StoredHolding = Pick<Holding, 'free'> & Partial<Pick<Holding, 'reserved' | 'frozen'>>;

/** An account that may transfer one NFT, until a deadline if there is one. */
export type Delegate = [operator: Hex, deadline: number | undefined];

const TOKENS_PER_PAGE = 1000;
const UNLISTED = { price: null, priceAssetId: null, reservedBuyerId: null };

export function tokenRef(pallet: string, collection: unknown, item: unknown): TokenRef {
  return { collection: collectionRef(pallet, collection), localId: localIdOf(item) };
}

/** Whatever is kept by item id rather than by token, as attributes are, has this for its subject. */
export function itemSubject(collectionId: string, localId: string): string {
  return `${collectionId}-${localId}`;
}

/** The living token with this id, or else the last one burned. */
export async function newestToken(ctx: Context, ref: TokenRef): Promise<Token | undefined> {
  const collection = await liveCollection(ctx, ref.collection);
  const incarnation = collection && (await tokenIncarnation(ctx, collection.id, ref.localId));
  return incarnation?.row ?? incarnation?.ended;
}

export async function liveToken(ctx: Context, ref: TokenRef): Promise<Token | undefined> {
  const token = await newestToken(ctx, ref);
  return token?.burned ? undefined : token;
}

/**
 * Gives the tokens back, for a change to each. What that will look up is first asked for a page at a time, which
 * spares several queries a token once they no longer fit in the store's cache.
 */
export async function* prefetched(
  ctx: Context,
  refs: Iterable<TokenRef> | AsyncIterable<TokenRef>,
  receiver?: Hex,
): AsyncGenerator<TokenRef> {
  const page: TokenRef[] = [];
  const prefetch = (): Promise<unknown> => Promise.all(page.map((ref) => prefetchToken(ctx, ref, receiver)));
  for await (const ref of refs) {
    page.push(ref);
    if (page.length < TOKENS_PER_PAGE) continue;
    await prefetch();
    yield* page.splice(0);
  }
  await prefetch();
  yield* page;
}

async function prefetchToken(ctx: Context, ref: TokenRef, receiver: Hex | undefined): Promise<void> {
  const collection = await liveCollection(ctx, ref.collection);
  if (!collection) return;
  const { id: tokenId, row } = await tokenIncarnation(ctx, collection.id, ref.localId);
  const holders = [row?.ownerId, receiver].filter((who) => typeof who === 'string');
  await Promise.all([
    ...holders.map((who) => ctx.get(Holding, holdingId({ id: tokenId }, who))),
    ctx.find(Approval, { tokenId }),
    ctx.find(Attribute, { tokenId }),
    ctx.find(Attribute, { subject: itemSubject(collection.id, ref.localId) }),
  ]);
}

export async function mintToken(
  ctx: Context,
  ref: TokenRef,
  owner: Hex,
  kind: 'MINT' | 'SNAPSHOT' = 'MINT',
): Promise<Token> {
  const { id: collectionId } = await collectionOf(ctx, ref.collection);
  const { localId } = ref;
  const { id, row } = await tokenIncarnation(ctx, collectionId, localId);
  if (row) throw new Error(`the token ${id} is minted again while it exists`);
  const mintedBlock = kind === 'MINT' ? ctx.height : null;
  const token = await ctx.save(Token, {
    id,
    collectionId,
    localId,
    supply: 1n,
    locked: false,
    burned: false,
    mintedBlock,
  });
  await countToken(ctx, collectionId, 'minted');
  await ctx.append(OwnershipChange, { tokenId: id, kind, toId: owner, amount: 1n });
  // Attributes outlive a burn, and can be set before a mint.
  for (const attribute of await ctx.find(Attribute, { subject: itemSubject(collectionId, localId) })) {
    await ctx.update(Attribute, attribute, { tokenId: id });
  }
  return handOver(ctx, token, owner);
}

/** A transfer ends the listing, with no event for that. */
export async function transferToken(ctx: Context, ref: TokenRef, from: Hex, to: Hex, sale?: Sale): Promise<void> {
  const token = await tokenOwnedBy(ctx, ref, from);
  await handOver(ctx, token, to, UNLISTED);
  await ctx.append(OwnershipChange, {
    tokenId: token.id,
    kind: sale ? 'SALE' : 'TRANSFER',
    fromId: from,
    toId: to,
    amount: 1n,
    price: sale?.amount,
    priceAssetId: sale && (await assetIdOf(ctx, sale.asset)),
    paymentId: sale?.paymentId,
  });
}

export async function burnToken(ctx: Context, ref: TokenRef, owner: Hex): Promise<void> {
  const token = await tokenOwnedBy(ctx, ref, owner);
  const burned = { supply: 0n, burned: true, burnedBlock: ctx.height, stockOfId: null, retiringFromId: null };
  await handOver(ctx, token, null, { ...burned, ...UNLISTED });
  await countToken(ctx, token.collectionId, 'burned');
  await ctx.append(OwnershipChange, { tokenId: token.id, kind: 'BURN', fromId: owner, amount: 1n });
  for (const attribute of await ctx.find(Attribute, { tokenId: token.id }))
    await ctx.update(Attribute, attribute, { tokenId: null });
}

export async function upsertToken(ctx: Context, ref: TokenRef, stored: StoredToken): Promise<void> {
  const { owner, price, ...columns } = stored;
  const token = await tokenOwnedBy(ctx, ref, owner);
  const asking = price === undefined ? {} : await priceColumns(ctx, price);
  await ctx.update(Token, token, { ...columns, ...asking });
}

export async function priceColumns(ctx: Context, price: Price | null): Promise<Pick<Token, 'price' | 'priceAssetId'>> {
  return { price: price?.amount, priceAssetId: price && (await assetIdOf(ctx, price.asset)) };
}

/** The chain says who owns the token. If no event has, as after a migration, a SNAPSHOT keeps its history unbroken. */
async function tokenOwnedBy(ctx: Context, ref: TokenRef, owner: Hex): Promise<Token> {
  const collection = await collectionOf(ctx, ref.collection);
  const { row: token } = await tokenIncarnation(ctx, collection.id, ref.localId);
  if (!token) return mintToken(ctx, ref, owner, 'SNAPSHOT');
  if (token.ownerId === owner) return token;
  await ctx.append(OwnershipChange, {
    tokenId: token.id,
    kind: 'SNAPSHOT',
    fromId: token.ownerId,
    toId: owner,
    amount: 1n,
  });
  return handOver(ctx, token, owner);
}

async function handOver(ctx: Context, token: Token, ownerId: Hex | null, changes: Partial<Token> = {}): Promise<Token> {
  if (token.ownerId) await upsertHolding(ctx, token, token.ownerId, { free: 0n });
  if (ownerId) await upsertHolding(ctx, token, ownerId, { free: 1n });
  return ctx.update(Token, token, { ownerId, ...changes });
}

export function tokenIncarnation(ctx: Context, collectionId: string, localId: string): Promise<Incarnation<Token>> {
  return currentIncarnation(ctx, Token, itemSubject(collectionId, localId), (token) => token.burned);
}

export function holdingId(token: Pick<Token, 'id'>, accountId: string): string {
  return `${token.id}-${accountId}`;
}

/** An account with no units has no row. */
export async function upsertHolding(
  ctx: Context,
  token: Token,
  accountId: string,
  state: StoredHolding,
): Promise<void> {
  const { free, reserved = 0n, frozen = false } = state;
  const id = holdingId(token, accountId);
  if (free + reserved === 0n) return ctx.remove(Holding, id);
  const { id: tokenId, collectionId } = token;
  await ctx.save(Holding, { id, tokenId, collectionId, accountId, free, reserved, frozen });
}

/** A deadline is any u32 that the owner chooses, often its maximum for never. One beyond the Int column is shown as none. */
export function toExpiration(deadline: Integer | undefined): number | null {
  return deadline !== undefined && deadline <= LARGEST_INT ? Number(deadline) : null;
}

/** Makes a living token's approvals exactly these. */
export async function setDelegates(ctx: Context, ref: TokenRef, delegates: Delegate[]): Promise<void> {
  const token = await liveToken(ctx, ref);
  if (!token?.ownerId) return;
  const kept = new Set<string>();
  for (const [operatorId, deadline] of delegates) {
    const { id } = await ctx.save(Approval, {
      id: `${token.id}-${operatorId}`,
      pallet: ref.collection.pallet,
      ownerId: token.ownerId,
      operatorId,
      collectionId: token.collectionId,
      tokenId: token.id,
      expiration: toExpiration(deadline),
    });
    kept.add(id);
  }
  for (const { id } of await ctx.find(Approval, { tokenId: token.id }))
    if (!kept.has(id)) await ctx.remove(Approval, id);
}
