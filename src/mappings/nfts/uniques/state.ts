import type { Bytes, Hex, Variant } from '../../../chain/values.js';
import { account, anything, boolean, bytes, integer, optional, struct } from '../../engine/shapes.js';
import type { Scope } from '../../engine/state.js';
import { ifPresent, map, required, type StorageNeed } from '../../engine/storage-shapes.js';
import type { StoredCollection } from '../collections.js';
import type { StoredItem } from '../rows.js';
import {
  askingColumns,
  type AskingPrice,
  type ItemKeys,
  type Metadata,
  metadataColumns,
  type NftPallet,
} from '../state.js';

/** The pallet has no namespaces: only a collection's owner sets attributes. */
export const OWNER_NAMESPACE: Variant = { type: 'CollectionOwner', value: undefined };

interface ClassDetails extends Record<'owner' | 'issuer' | 'admin' | 'freezer', Hex> {
  free_holding: boolean;
  is_frozen: boolean;
}

/** Storage kept its first names when classes and instances became collections and items. */
export function uniquesPallet(name: string): NftPallet {
  return {
    name,
    collectionMaps: ['Class', 'CollectionMaxSupply', 'ClassMetadataOf'],
    itemMaps: ['Asset', 'ItemPriceOf', 'InstanceMetadataOf'],
    readCollection,
    readItem,
    attributeKeys: ([collection, item, key]) => [collection, item, OWNER_NAMESPACE, key as Bytes],
  };
}

export function uniquesStorage(pallet: string): StorageNeed[] {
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

async function readCollection(scope: Scope, pallet: string, id: unknown): Promise<StoredCollection | undefined> {
  const { storage } = scope.block;
  const [details, maxSupply, metadata] = await Promise.all([
    storage.get<ClassDetails>(pallet, 'Class', id),
    storage.get<number>(pallet, 'CollectionMaxSupply', id),
    storage.get<Metadata>(pallet, 'ClassMetadataOf', id),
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
    ...metadataColumns(metadata),
  };
}

async function readItem(scope: Scope, pallet: string, keys: ItemKeys): Promise<StoredItem | undefined> {
  const { storage } = scope.block;
  const [details, asking, metadata] = await Promise.all([
    storage.get<{ owner: Hex; approved: Hex | undefined; is_frozen: boolean }>(pallet, 'Asset', ...keys),
    storage.get<AskingPrice>(pallet, 'ItemPriceOf', ...keys),
    storage.get<Metadata>(pallet, 'InstanceMetadataOf', ...keys),
  ]);
  if (!details) return undefined;
  return {
    owner: details.owner,
    delegates: details.approved ? [[details.approved, undefined]] : [],
    locked: details.is_frozen,
    ...askingColumns(scope, pallet, asking),
    ...metadataColumns(metadata),
  };
}
