// The rules of pallet-nfts and pallet-uniques.
import type { Bytes, Hex } from '../../chain/values.js';
import { Attribute } from '../../model/entities.js';
import type { Context } from '../engine/context.js';
import { removeAttribute, upsertAttribute } from './attributes.js';
import { collectionOf, liveCollection, upsertCollection } from './collections.js';
import { type AttributeKey, burnItem, type CollectionKey, endCollection, type TokenKey } from './rows.js';
import { itemSubject, mintToken, type Sale, setDelegates, transferToken } from './tokens.js';

export interface CollectionCreated extends CollectionKey {
  owner: Hex;
}

export interface OwnedItem extends TokenKey {
  owner: Hex;
}

export interface ItemTransferred extends TokenKey {
  from: Hex;
  to: Hex;
  sale: Sale | undefined;
}

export interface AttributeSet extends AttributeKey {
  value: Bytes;
}

export interface AttributesApprovalRemoved extends TokenKey {
  delegate: Hex;
}

export async function handleCollectionCreated({ collection, owner }: CollectionCreated, ctx: Context): Promise<void> {
  await upsertCollection(ctx, collection, { ownerId: owner });
}

/** Storage tells what changed, if anything did. The event is an activity of the collection's community. */
export async function handleCollectionNamed({ collection }: CollectionKey, ctx: Context): Promise<void> {
  const row = await liveCollection(ctx, collection);
  ctx.participants.communityId = row?.communityId;
}

export async function handleCollectionDestroyed({ collection }: CollectionKey, ctx: Context): Promise<void> {
  await endCollection(ctx, collection);
}

export async function handleItemIssued({ token, owner }: OwnedItem, ctx: Context): Promise<void> {
  await mintToken(ctx, token, owner);
}

/** A transfer ends the item's approvals, with no event for that. */
export async function handleItemTransferred({ token, from, to, sale }: ItemTransferred, ctx: Context): Promise<void> {
  await transferToken(ctx, token, from, to, sale);
  await setDelegates(ctx, token, []);
}

export async function handleItemBurned({ token, owner }: OwnedItem, ctx: Context): Promise<void> {
  await burnItem(ctx, token, owner);
}

export async function handleAttributeSet({ attribute, value }: AttributeSet, ctx: Context): Promise<void> {
  await upsertAttribute(ctx, attribute, value);
}

export async function handleAttributeCleared({ attribute }: AttributeKey, ctx: Context): Promise<void> {
  await removeAttribute(ctx, attribute);
}

/** The attributes that the delegate set go with its right to set them, and have no event. */
export async function handleAttributesApprovalRemoved(event: AttributesApprovalRemoved, ctx: Context): Promise<void> {
  const { token, delegate } = event;
  const collection = await collectionOf(ctx, token.collection);
  for await (const { id, accountId } of ctx.scan(Attribute, { subject: itemSubject(collection.id, token.localId) })) {
    if (accountId === delegate) await ctx.remove(Attribute, id);
  }
}
