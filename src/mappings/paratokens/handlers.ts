// The rules that several generations share.
import type { Bytes, Hex } from '../../chain/values.js';
import type { Context } from '../engine/context.js';
import type { AttributeRef } from '../nfts/attributes.js';
import { type CollectionRef, upsertCollection } from '../nfts/collections.js';
import { mintToken } from '../nfts/tokens.js';
import { type Range, tokensIn } from './ranges.js';
import { endCollection, writeAttribute } from './rows.js';

export interface CollectionCreated {
  collection: CollectionRef;
  owner: Hex;
}

/** The row is made here, so that a collection which is destroyed in the same block has one. Storage fills it. */
export async function handleCollectionCreated({ collection, owner }: CollectionCreated, ctx: Context): Promise<void> {
  await upsertCollection(ctx, collection, { ownerId: owner });
}

export async function handleCollectionDestroyed(event: { collection: CollectionRef }, ctx: Context): Promise<void> {
  await endCollection(ctx, event.collection);
}

/** NFTs that one account is given by a mint, or burns. */
export interface OwnedTokens {
  collection: CollectionRef;
  ranges: Range[];
  owner: Hex;
}

export async function handleTokensMinted({ collection, ranges, owner }: OwnedTokens, ctx: Context): Promise<void> {
  for await (const token of tokensIn(ctx, collection, ranges, owner)) await mintToken(ctx, token, owner);
}

export interface AttributeWritten {
  attribute: AttributeRef;
  /** Absent when it is removed. */
  value?: Bytes;
}

export async function handleAttributeWritten({ attribute, value }: AttributeWritten, ctx: Context): Promise<void> {
  await writeAttribute(ctx, attribute, value);
}
