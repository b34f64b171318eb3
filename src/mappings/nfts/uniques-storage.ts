import type { Storage } from '../../chain/storage.js';
import type { Bytes, Hex, Variant } from '../../chain/values.js';
import { account, anything, boolean, bytes, integer, optional, struct } from '../engine/shapes.js';
import { ifPresent, map, required } from '../engine/storage-shapes.js';
import type { StorageNeed } from '../engine/storage-shapes.js';
import type { StoredCollection } from './collections.js';
import { metadataFields } from './state.js';
import type { NftPallet, StoredItem } from './state.js';

/** The pallet has no namespaces: only a collection's owner sets attributes. */
export const OWNER_NAMESPACE: Variant = { type: 'CollectionOwner', value: undefined };

interface ClassDetails extends Record<'owner' | 'issuer' | 'admin' | 'freezer', Hex> {
  free_holding: boolean;
  is_frozen: boolean;
}

export function uniquesNeeds(pallet: string): StorageNeed[] {
  const [collection, item] = [anything, anything];
  const roles = { owner: account, issuer: account, admin: account, freezer: account };
  const metadata = struct({ data: bytes });
  return [
    ...required(pallet, {
      Class: map([collection], struct({ ...roles, free_holding: boolean, is_frozen: boolean })),
      Asset: map([collection, item], struct({ owner: account, approved: optional(account), is_frozen: boolean })),
      ClassMetadataOf: map([collection], metadata),
      InstanceMetadataOf: map([collection, item], metadata),
      Attribute: map([collection, optional(item), bytes], struct({ 0: bytes })),
    }),
    ...ifPresent(pallet, {
      CollectionMaxSupply: map([collection], integer),
      ItemPriceOf: map([collection, item], struct({ 0: integer, 1: optional(account) })),
    }),
  ];
}

/** Storage kept its first names when classes and instances became collections and items. */
export function uniquesStorage(name: string): NftPallet {
  return {
    name,
    maps: { collections: 'Class', items: 'Asset' },
    mayKeepDelegates: true,
    readCollection: (storage, id) => readCollection(storage, name, id),
    readItem: (storage, collection, item) => readItem(storage, name, collection, item),
    attributeKeys: ([collection, item, key]) => [collection, item, OWNER_NAMESPACE, key as Bytes],
  };
}

async function readCollection(storage: Storage, pallet: string, id: unknown): Promise<StoredCollection | undefined> {
  const [details, maxSupply, metadata] = await Promise.all([
    storage.get<ClassDetails>(pallet, 'Class', id),
    storage.get<number>(pallet, 'CollectionMaxSupply', id),
    storage.get<StoredItem['metadata']>(pallet, 'ClassMetadataOf', id),
  ]);
  if (!details) return undefined;
  return {
    ownerId: details.owner,
    issuerId: details.issuer,
    adminId: details.admin,
    freezerId: details.freezer,
    maxSupply: maxSupply === undefined ? null : BigInt(maxSupply),
    config: { free_holding: details.free_holding },
    frozen: details.is_frozen,
    ...metadataFields(metadata),
  };
}

async function readItem(storage: Storage, pallet: string, ...keys: unknown[]): Promise<StoredItem | undefined> {
  const [details, listing, metadata] = await Promise.all([
    storage.get<{ owner: Hex; approved: Hex | undefined; is_frozen: boolean }>(pallet, 'Asset', ...keys),
    storage.get<StoredItem['listing']>(pallet, 'ItemPriceOf', ...keys),
    storage.get<StoredItem['metadata']>(pallet, 'InstanceMetadataOf', ...keys),
  ]);
  if (!details) return undefined;
  const { owner, approved, is_frozen: locked } = details;
  return { owner, listing, metadata, locked, delegates: approved ? [[approved, undefined]] : [] };
}
