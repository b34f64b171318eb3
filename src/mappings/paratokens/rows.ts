// The rows that all three generations write: approvals, attributes, and the ends of tokens and collections.
import { type Bytes, type Hex, type Integer, toHex, toText, type Variant } from '../../chain/values.js';
import { Approval, Asset, Attribute, Collection, Holding, OwnershipChange, Token } from '../../model/entities.js';
import { endAsset } from '../assets/rows.js';
import type { Context } from '../engine/context.js';
import { type AttributeRef, removeAttribute, upsertAttribute } from '../nfts/attributes.js';
import { collectionRef, type CollectionRef, countToken, liveCollection, markDestroyed } from '../nfts/collections.js';
import { burnToken, itemSubject, liveToken, toExpiration, tokenRef, type TokenRef } from '../nfts/tokens.js';

export interface ApprovalRef {
  pallet: string;
  owner: Hex;
  operator: Hex;
  /** The chain's own ids. With neither, the approval covers the whole pallet. */
  collection?: Integer;
  token?: Integer;
}

export interface StoredApproval extends ApprovalRef {
  amount?: Integer;
  expiration?: number;
}

/** A token, or with no item the collection itself. */
export type Subject = Pick<AttributeRef, 'collection' | 'item'>;

export interface StoredAttribute {
  key: Bytes;
  value: Bytes;
}

const NAMESPACE: Variant = { type: 'CollectionOwner', value: undefined };
/** The draft's key for the address of off-chain metadata. */
const METADATA_KEY = toHex(Buffer.from(':metadata'));

/** Undefined when what the approval covers does not exist. */
export async function upsertApproval(ctx: Context, stored: StoredApproval): Promise<Approval | undefined> {
  const ids = await idsOfApproval(ctx, stored);
  if (!ids) return undefined;
  return ctx.save(Approval, {
    ...ids,
    pallet: stored.pallet,
    ownerId: stored.owner,
    operatorId: stored.operator,
    amount: stored.amount === undefined ? null : BigInt(stored.amount),
    expiration: toExpiration(stored.expiration),
  });
}

export async function findApproval(ctx: Context, ref: ApprovalRef): Promise<Approval | undefined> {
  const ids = await idsOfApproval(ctx, ref);
  return ids && ctx.get(Approval, ids.id);
}

async function idsOfApproval(
  ctx: Context,
  ref: ApprovalRef,
): Promise<Pick<Approval, 'id' | 'collectionId' | 'tokenId'> | undefined> {
  const parties = `${ref.owner}-${ref.operator}`;
  if (ref.collection === undefined) return { id: `${ref.pallet}-${parties}` };
  const collection = await liveCollection(ctx, collectionRef(ref.pallet, ref.collection));
  if (!collection) return undefined;
  if (ref.token === undefined) return { id: `${collection.id}-${parties}`, collectionId: collection.id };
  const token = await liveToken(ctx, tokenRef(ref.pallet, ref.collection, ref.token));
  // A fungible asset has no tokens, though its approvals name one.
  if (!token && !collection.assetId) return undefined;
  return { id: `${collection.id}-${ref.token}-${parties}`, collectionId: collection.id, tokenId: token?.id };
}

export function attributeOf({ collection, item }: Subject, key: Bytes): AttributeRef {
  return { collection, item, namespace: NAMESPACE, key };
}

/** With no value, removes the attribute. */
export async function writeAttribute(ctx: Context, ref: AttributeRef, value: Bytes | undefined): Promise<void> {
  const collection = await liveCollection(ctx, ref.collection);
  if (!collection) return;
  if (value === undefined) await removeAttribute(ctx, ref);
  else await upsertAttribute(ctx, ref, value);

  if (toHex(ref.key) !== METADATA_KEY) return;
  const metadata = { metadata: value && toText(value), metadataRaw: value && toHex(value) };
  if (ref.item === undefined) {
    await ctx.update(Collection, collection, metadata);
    return;
  }
  const token = await liveToken(ctx, { collection: ref.collection, localId: ref.item });
  if (token) await ctx.update(Token, token, metadata);
}

export async function findAttributes(ctx: Context, { collection, item }: Subject): Promise<Attribute[]> {
  const row = await liveCollection(ctx, collection);
  if (!row) return [];
  return ctx.find(Attribute, { subject: item === undefined ? row.id : itemSubject(row.id, item) });
}

/** Makes a subject's attributes exactly these. */
export async function replaceAttributes(ctx: Context, subject: Subject, stored: StoredAttribute[]): Promise<void> {
  const kept = new Set<string>(stored.map(({ key }) => toHex(key)));
  for (const { keyRaw } of await findAttributes(ctx, subject)) {
    if (!kept.has(keyRaw)) await writeAttribute(ctx, attributeOf(subject, keyRaw), undefined);
  }
  for (const { key, value } of stored) await writeAttribute(ctx, attributeOf(subject, key), value);
}

/** Its approvals end with it, and its attributes stay. */
export async function burnNft(ctx: Context, ref: TokenRef, owner: Hex): Promise<void> {
  const token = await liveToken(ctx, ref);
  const approvals = token ? await ctx.find(Approval, { tokenId: token.id }) : [];
  for (const { id } of approvals) await ctx.remove(Approval, id);
  await burnToken(ctx, ref, owner);
}

/** Burns whatever units are left, and ends the token's approvals and attributes. */
export async function endToken(ctx: Context, token: Token): Promise<void> {
  await endHoldings(ctx, { tokenId: token.id });
  for await (const { id } of ctx.scan(Attribute, { tokenId: token.id })) await ctx.remove(Attribute, id);
  await markBurned(ctx, token);
}

/** It goes through each table once, since a query for each of a million tokens would be slow. */
export async function endCollection(ctx: Context, ref: CollectionRef): Promise<void> {
  const collection = await liveCollection(ctx, ref);
  if (!collection) return;
  const collectionId = collection.id;
  await endHoldings(ctx, { collectionId });
  for await (const token of ctx.scan(Token, { collectionId })) {
    if (!token.burned) await markBurned(ctx, token);
  }
  const asset = collection.assetId ? await ctx.require(Asset, collection.assetId) : undefined;
  if (asset && !asset.destroyed) await endAsset(ctx, asset);
  await markDestroyed(ctx, ref);
}

/** Burns the units, and removes the approvals for them. */
async function endHoldings(ctx: Context, where: { tokenId: string } | { collectionId: string }): Promise<void> {
  for await (const { id, tokenId, accountId, free, reserved } of ctx.scan(Holding, where)) {
    await ctx.append(OwnershipChange, { tokenId, kind: 'BURN', fromId: accountId, amount: free + reserved });
    await ctx.remove(Holding, id);
  }
  for await (const { id } of ctx.scan(Approval, where)) await ctx.remove(Approval, id);
}

async function markBurned(ctx: Context, token: Token): Promise<void> {
  await ctx.update(Token, token, { ownerId: null, supply: 0n, burned: true, burnedBlock: ctx.height });
  await countToken(ctx, token.collectionId, 'burned');
}
