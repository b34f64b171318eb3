import type { Storage } from '../../chain/storage.js';
import { localIdOf, toHex, toText } from '../../chain/values.js';
import type { Bytes, Hex, Integer, Variant } from '../../chain/values.js';
import type { Token } from '../../model/entities.js';
import type { Scope } from '../engine/scope.js';
import { nativeAsset } from '../assets/native/state.js';
import { attributesFound } from './attributes.js';
import type { AttributeRef } from './attributes.js';
import { collectionFound } from './collections.js';
import type { CollectionRef, CollectionState } from './collections.js';
import { delegatesFound } from './delegates.js';
import type { Delegate } from './delegates.js';
import { keepOnlyTokens } from './removals.js';
import { tokenFound } from './tokens.js';
import type { TokenRef } from './tokens.js';

export const PALLET_NAMESPACE: Variant = { type: 'Pallet', value: undefined };

export type AttributeKeys = [collection: unknown, item: unknown, namespace: Variant, key: Bytes];

export interface StoredItem {
  owner: Hex;
  listing: [price: Integer, buyer: Hex | undefined] | undefined;
  metadata: { data: Uint8Array } | undefined;
  locked: boolean;
  delegates: Delegate[];
}

/** One instance of pallet-nfts or pallet-uniques, which keep the same things under other names. */
export interface NftPallet {
  name: string;
  maps: { collections: string; items: string };
  /** Whether a delegate may outlive a transfer, so that storage must be asked after one. */
  mayKeepDelegates: boolean;
  readCollection(storage: Storage, collection: unknown): Promise<CollectionState | undefined>;
  readItem(storage: Storage, collection: unknown, item: unknown): Promise<StoredItem | undefined>;
  attributeKeys(storedKeys: unknown[]): AttributeKeys;
}

export function collectionRef(pallet: string, collection: unknown): CollectionRef {
  return { pallet, localId: localIdOf(collection) };
}

export function tokenRef(pallet: string, collection: unknown, item: unknown): TokenRef {
  return { collection: collectionRef(pallet, collection), localId: localIdOf(item) };
}

export function attributeRef(pallet: string, [collection, item, namespace, key]: AttributeKeys): AttributeRef {
  return {
    collection: collectionRef(pallet, collection),
    item: item === undefined ? undefined : localIdOf(item),
    namespace,
    key,
  };
}

export function metadataFields(stored: StoredItem['metadata']): Pick<Token, 'metadata' | 'metadataRaw'> {
  return { metadata: stored && toText(stored.data), metadataRaw: stored && toHex(stored.data) };
}

export function refreshCollection(scope: Scope, pallet: NftPallet, id: unknown): void {
  const ref = collectionRef(pallet.name, id);
  scope.atEnd('collections', `${pallet.name} ${ref.localId}`, async () => {
    const state = await pallet.readCollection(scope.block.storage, id);
    return state && ((ctx) => collectionFound(ctx, ref, state));
  });
}

export function refreshToken(scope: Scope, pallet: NftPallet, collection: unknown, item: unknown): void {
  const ref = tokenRef(pallet.name, collection, item);
  scope.atEnd('tokens', `${pallet.name} ${ref.collection.localId} ${ref.localId}`, async () => {
    const stored = await pallet.readItem(scope.block.storage, collection, item);
    if (!stored) return undefined;
    const { owner, listing, locked, metadata, delegates } = stored;
    const price = listing && { asset: nativeAsset(scope.layout), amount: BigInt(listing[0]) };
    return async (ctx) => {
      await tokenFound(ctx, ref, { owner, price, reservedBuyerId: listing?.[1], locked, ...metadataFields(metadata) });
      await delegatesFound(ctx, ref, delegates);
    };
  });
}

/** Those of one item, or with no item all of the collection's. */
export function refreshAttributes(scope: Scope, pallet: NftPallet, collection: unknown, item?: unknown): void {
  const { name } = pallet;
  const subject = {
    collection: collectionRef(name, collection),
    item: item === undefined ? undefined : localIdOf(item),
  };
  scope.atEnd('attributes', `${name} ${subject.collection.localId} ${subject.item ?? ''}`, async () => {
    const prefix = item === undefined ? [collection] : [collection, item];
    const entries = await scope.block.storage.entries<unknown[], [Uint8Array]>(name, 'Attribute', ...prefix);
    const attributes = entries.map(({ keys, value: [value] }) => ({
      ref: attributeRef(name, pallet.attributeKeys(keys)),
      value,
    }));
    return (ctx) => attributesFound(ctx, subject, attributes);
  });
}

export async function loadNfts(scope: Scope, pallet: NftPallet): Promise<void> {
  const { storage } = scope.block;
  const [collections, items] = await Promise.all([
    storage.entries<[unknown], unknown>(pallet.name, pallet.maps.collections),
    storage.entries<[unknown, unknown], unknown>(pallet.name, pallet.maps.items),
  ]);
  const stored = new Map(collections.map(({ keys }) => [localIdOf(keys[0]), new Set<string>()]));
  for (const { keys } of collections) {
    refreshCollection(scope, pallet, keys[0]);
    refreshAttributes(scope, pallet, keys[0]);
  }
  for (const { keys } of items) {
    stored.get(localIdOf(keys[0]))?.add(localIdOf(keys[1]));
    refreshToken(scope, pallet, ...keys);
  }
  scope.atEnd('removals', pallet.name, () => (ctx) => keepOnlyTokens(ctx, pallet.name, stored));
}
