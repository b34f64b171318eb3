// How the rows of collections, tokens and attributes follow storage, whichever pallet keeps them.
import { localIdOf, toHex } from '../../chain/values.js';
import type { Bytes, Hex } from '../../chain/values.js';
import { Attribute, Collection, Token } from '../../model/entities.js';
import type { Context } from '../engine/context.js';
import type { State } from '../engine/state.js';
import { attributeId, upsertAttribute } from './attributes.js';
import type { AttributeRef } from './attributes.js';
import { collectionOf, liveCollection, markDestroyed, upsertCollection } from './collections.js';
import type { CollectionRef, StoredCollection } from './collections.js';
import { burnToken, liveToken, setDelegates, upsertToken } from './tokens.js';
import type { StoredToken, TokenRef } from './tokens.js';

export interface CollectionKey {
  collection: CollectionRef;
}

export interface TokenKey {
  token: TokenRef;
}

export interface AttributeKey {
  attribute: AttributeRef;
}

/** All of a collection's state but `read`, which is each pallet's own. */
export const collectionRows: Omit<State<CollectionKey, StoredCollection, Collection>, 'read'> = {
  entity: Collection,
  idOf: ({ collection }) => `${collection.pallet} ${collection.localId}`,
  find: ({ collection }, ctx) => liveCollection(ctx, collection),
  write: ({ collection }, stored, ctx) => upsertCollection(ctx, collection, stored),
  owns: (row, pallet) => row.pallet === pallet && !row.destroyed,
  end: (row, ctx) => endCollection(ctx, refOfCollection(row)),
};

/** The same for a token that has one unit and one owner. */
export const tokenRows: Omit<State<TokenKey, StoredToken, Token>, 'read'> = {
  entity: Token,
  idOf: ({ token }) => `${collectionRows.idOf(token)} ${token.localId}`,
  find: ({ token }, ctx) => liveToken(ctx, token),
  write: ({ token }, stored, ctx) => upsertToken(ctx, token, stored),
  owns: async (row, pallet, ctx) => !row.burned && (await isInPallet(row, pallet, ctx)),
  async end(row, ctx) {
    if (row.ownerId) await itemBurned(ctx, await refOfToken(ctx, row), row.ownerId);
  },
};

/** The same for an attribute, of which storage holds the value. */
export const attributeRows: Omit<State<AttributeKey, Bytes, Attribute>, 'read'> = {
  entity: Attribute,
  idOf: ({ attribute }) =>
    [collectionRows.idOf(attribute), attribute.item, localIdOf(attribute.namespace), toHex(attribute.key)].join(' '),
  async find({ attribute }, ctx) {
    const collection = await liveCollection(ctx, attribute.collection);
    return collection && ctx.get(Attribute, attributeId(collection.id, attribute));
  },
  async write({ attribute }, value, ctx) {
    if (await liveCollection(ctx, attribute.collection)) await upsertAttribute(ctx, attribute, value);
  },
  owns: isInPallet,
  end: (row, ctx) => ctx.remove(Attribute, row.id),
};

export function refOfCollection({ pallet, localId }: Collection): CollectionRef {
  return { pallet, localId: localId ?? null };
}

export async function refOfToken(ctx: Context, { collectionId, localId }: Token): Promise<TokenRef> {
  return { collection: refOfCollection(await ctx.require(Collection, collectionId)), localId };
}

/** Whether a row belongs to one of the pallet's collections. */
export async function isInPallet(row: { collectionId: string }, pallet: string, ctx: Context): Promise<boolean> {
  return (await ctx.get(Collection, row.collectionId))?.pallet === pallet;
}

export async function itemBurned(ctx: Context, ref: TokenRef, owner: Hex): Promise<void> {
  await setDelegates(ctx, ref, []);
  await burnToken(ctx, ref, owner);
}

/** pallet-uniques ends a collection's items with it, and has no event for them. */
export async function endCollection(ctx: Context, ref: CollectionRef): Promise<void> {
  await burnAllBut(ctx, ref, new Set());
  await markDestroyed(ctx, ref);
}

/** Ends the pallet's collections and tokens that storage no longer has. `stored` has the items of each collection. */
export async function keepOnlyTokens(
  ctx: Context,
  pallet: string,
  stored: ReadonlyMap<string | null, Set<string>>,
): Promise<void> {
  for (const row of await ctx.find(Collection, {})) {
    if (row.pallet !== pallet || row.destroyed) continue;
    const ref = { pallet, localId: row.localId ?? null };
    const items = stored.get(ref.localId);
    await (items ? burnAllBut(ctx, ref, items) : endCollection(ctx, ref));
  }
}

async function burnAllBut(ctx: Context, collection: CollectionRef, kept: Set<string>): Promise<void> {
  const { id: collectionId } = await collectionOf(ctx, collection);
  for (const { localId, ownerId } of await ctx.find(Token, { collectionId })) {
    if (ownerId && !kept.has(localId)) await itemBurned(ctx, { collection, localId }, ownerId);
  }
}
