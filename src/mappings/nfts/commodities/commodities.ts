import { localIdOf, textIfAny, toHex } from '../../../chain/values.js';
import type { Hex } from '../../../chain/values.js';
import { Token } from '../../../model/entities.js';
import type { Context } from '../../engine/context.js';
import { toJson } from '../../engine/columns.js';
import { collectionOf } from '../collections.js';
import type { CollectionRef } from '../collections.js';
import { burnToken, liveToken, mintToken, transferToken, upsertToken } from '../tokens.js';
import type { TokenRef } from '../tokens.js';
import type { Item } from './item-storage.js';

/** A pallet instance is one collection. */
export function collectionRef(pallet: string): CollectionRef {
  return { pallet, localId: null };
}

export function itemRef(pallet: string, id: unknown): TokenRef {
  return { collection: collectionRef(pallet), localId: localIdOf(id) };
}

export async function itemMinted(ctx: Context, pallet: string, item: Item): Promise<void> {
  // The chain mints an id again only after a burn, so the index has missed one.
  await itemBurned(ctx, pallet, item.id);
  await mintToken(ctx, itemRef(pallet, item.id), item.owner);
  await itemFound(ctx, pallet, item);
}

/** No event names the sender. It is the owner in the index, which the caller first brings up to date. */
export async function itemTransferred(ctx: Context, pallet: string, id: unknown, to: Hex): Promise<void> {
  const ref = itemRef(pallet, id);
  const from = (await liveToken(ctx, ref))?.ownerId;
  if (!from) return itemFound(ctx, pallet, { id, owner: to, info: undefined });
  ctx.participants.accounts.push(from);
  await transferToken(ctx, ref, from, to);
}

export async function itemBurned(ctx: Context, pallet: string, id: unknown): Promise<void> {
  const ref = itemRef(pallet, id);
  const owner = (await liveToken(ctx, ref))?.ownerId;
  if (!owner) return;
  ctx.participants.accounts.push(owner);
  await burnToken(ctx, ref, owner);
}

/** An item's info never changes, so one that the index has is kept where the caller has none. */
export async function itemFound(ctx: Context, pallet: string, { id, owner, info }: Item): Promise<void> {
  const ref = itemRef(pallet, id);
  let token = await liveToken(ctx, ref);
  if (token?.ownerId !== owner) {
    const { metadata, metadataRaw } = token ?? {};
    await upsertToken(ctx, ref, { owner, price: undefined, locked: false, metadata, metadataRaw });
    token = await liveToken(ctx, ref);
  }
  const json = toJson(info);
  if (!token || json === null || (token.info ?? null) !== null) return;
  const asBytes = info instanceof Uint8Array && { metadata: textIfAny(info), metadataRaw: toHex(info) };
  await ctx.update(Token, token, { info: json, ...asBytes });
}

/** Makes the index hold these items and no others. */
export async function allItemsFound(ctx: Context, pallet: string, items: Item[]): Promise<void> {
  const stored = new Map(items.map((item) => [localIdOf(item.id), item]));
  const { id: collectionId } = await collectionOf(ctx, collectionRef(pallet));
  for (const { localId, burned } of await ctx.find(Token, { collectionId })) {
    if (!burned && !stored.has(localId)) await itemBurned(ctx, pallet, localId);
  }
  for (const item of stored.values()) await itemFound(ctx, pallet, item);
}
