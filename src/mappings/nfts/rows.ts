// How the rows of collections, tokens and attributes follow storage, whichever pallet keeps them.
import { type Bytes, type Hex, localIdOf, toHex } from '../../chain/values.js';
import { Approval, Attribute, Collection, Token } from '../../model/entities.js';
import type { Context } from '../engine/context.js';
import type { Scope, State } from '../engine/state.js';
import { attributeId, type AttributeRef, upsertAttribute } from './attributes.js';
import {
  collectionOf,
  type CollectionRef,
  liveCollection,
  markDestroyed,
  type StoredCollection,
  upsertCollection,
} from './collections.js';
import {
  burnToken,
  type Delegate,
  liveToken,
  prefetched,
  setDelegates,
  type StoredToken,
  type TokenRef,
  upsertToken,
} from './tokens.js';

export interface CollectionKey {
  collection: CollectionRef;
}

export interface TokenKey {
  token: TokenRef;
}

export interface AttributeKey {
  attribute: AttributeRef;
}

export interface StoredItem extends StoredToken {
  /** Left out where the pallet has no approvals. */
  delegates?: Delegate[];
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
    if (row.ownerId) await burnItem(ctx, await refOfToken(ctx, row), row.ownerId);
  },
};

/** The same for such a token together with its approvals. */
export const itemRows: Omit<State<TokenKey, StoredItem, Token>, 'read'> = {
  ...tokenRows,
  async find({ token: ref }, ctx) {
    const token = await liveToken(ctx, ref);
    // A page's rows are found at once, so this spares `write` a query for each token.
    if (token) await ctx.find(Approval, { tokenId: token.id });
    return token;
  },
  write: ({ token }, stored, ctx) => upsertItem(ctx, token, stored),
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

/** The collection of a pallet that is one collection. It lasts as long as the pallet. */
export const soleCollectionState: State<CollectionKey, StoredCollection, Collection> = {
  ...collectionRows,
  read: () => Promise.resolve({}),
};

export function soleCollection(pallet: string): CollectionRef {
  return { pallet, localId: null };
}

export function soleCollectionToken(pallet: string, id: unknown): TokenRef {
  return { collection: soleCollection(pallet), localId: localIdOf(id) };
}

/** No entry stands for it, so a reconciliation would not find it otherwise. */
export function touchSoleCollection(scope: Scope, pallet: string): void {
  if (scope.reconciled.has(pallet)) scope.touch(soleCollectionState, { collection: soleCollection(pallet) });
}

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

export async function upsertItem(ctx: Context, ref: TokenRef, { delegates, ...token }: StoredItem): Promise<void> {
  await upsertToken(ctx, ref, token);
  if (delegates) await setDelegates(ctx, ref, delegates);
}

/** Burns a token, and ends its approvals. */
export async function burnItem(ctx: Context, ref: TokenRef, owner: Hex): Promise<void> {
  await setDelegates(ctx, ref, []);
  await burnToken(ctx, ref, owner);
}

/** pallet-uniques ends a collection's items with it, and has no event for them. */
export async function endCollection(ctx: Context, collection: CollectionRef): Promise<void> {
  const { id: collectionId } = await collectionOf(ctx, collection);
  for await (const ref of prefetched(ctx, liveTokensOf(ctx, collection, collectionId))) {
    const ownerId = (await liveToken(ctx, ref))?.ownerId;
    if (ownerId) await burnItem(ctx, ref, ownerId);
  }
  await markDestroyed(ctx, collection);
}

async function* liveTokensOf(ctx: Context, collection: CollectionRef, collectionId: string): AsyncGenerator<TokenRef> {
  for await (const { localId, burned } of ctx.scan(Token, { collectionId })) if (!burned) yield { collection, localId };
}
