import type { Storage } from '../../chain/storage.js';
import type { Hex, Integer } from '../../chain/values.js';
import { toJson } from '../engine/columns.js';
import {
  account,
  anyEnum,
  anything,
  bytes,
  integer,
  listOf,
  optional,
  smallInteger,
  struct,
} from '../engine/shapes.js';
import { ifPresent, map, required } from '../engine/storage-shapes.js';
import type { StorageNeed } from '../engine/storage-shapes.js';
import type { CollectionState } from './collections.js';
import type { Delegate } from './delegates.js';
import { metadataFields, PALLET_NAMESPACE } from './nft-storage.js';
import type { AttributeKeys, NftPallet, StoredItem } from './nft-storage.js';

const ROLE = { issuer: 1, freezer: 2, admin: 4 };
/** In the settings of an item or a collection, a set bit takes the ability away. */
const TRANSFER_LOCK = 1n;
/** The attribute by which another pallet disables an item's transfer. */
const TRANSFER_DISABLED = Uint8Array.of(1);

type ItemKeys = [collection: unknown, item: unknown];

export function palletNftsNeeds(pallet: string | undefined): StorageNeed[] {
  const [collection, item] = [anything, anything];
  const metadata = struct({ data: bytes });
  return [
    ...required(pallet, {
      Collection: map([collection], struct({ owner: account })),
      Item: map([collection, item], struct({ owner: account, approvals: listOf(struct({ 0: account })) })),
      ItemConfigOf: map([collection, item], integer),
    }),
    ...ifPresent(pallet, {
      CollectionRoleOf: map([collection, account], smallInteger),
      CollectionConfigOf: map([collection], struct({ settings: integer })),
      CollectionMetadataOf: map([collection], metadata),
      ItemMetadataOf: map([collection, item], metadata),
      ItemPriceOf: map([collection, item], struct({ 0: integer, 1: optional(account) })),
      Attribute: map([collection, optional(item), anyEnum, bytes], struct({ 0: bytes })),
    }),
  ];
}

export function palletNftsStorage(name: string): NftPallet {
  return {
    name,
    maps: { collections: 'Collection', items: 'Item' },
    mayKeepDelegates: false,
    readCollection: (storage, id) => readCollection(storage, name, id),
    readItem: (storage, collection, item) => readItem(storage, name, collection, item),
    attributeKeys: (keys) => keys as AttributeKeys,
  };
}

/** What another pallet keeps on an item, or with no item on its collection. */
export async function readPalletAttribute(
  storage: Storage,
  pallet: string,
  keys: ItemKeys,
  key: Uint8Array,
): Promise<Uint8Array | undefined> {
  const attribute = await storage.get<[Uint8Array]>(pallet, 'Attribute', ...keys, PALLET_NAMESPACE, key);
  return attribute?.[0];
}

async function readCollection(storage: Storage, pallet: string, id: unknown): Promise<CollectionState | undefined> {
  const [details, roles, config, metadata] = await Promise.all([
    storage.get<{ owner: Hex }>(pallet, 'Collection', id),
    storage.entries<[unknown, Hex], number>(pallet, 'CollectionRoleOf', id),
    storage.get<{ settings: Integer; max_supply?: number }>(pallet, 'CollectionConfigOf', id),
    storage.get<StoredItem['metadata']>(pallet, 'CollectionMetadataOf', id),
  ]);
  if (!details) return undefined;
  const holderOf = (role: number): Hex | undefined => roles.find(({ value }) => value & role)?.keys[1];
  return {
    ownerId: details.owner,
    issuerId: holderOf(ROLE.issuer),
    adminId: holderOf(ROLE.admin),
    freezerId: holderOf(ROLE.freezer),
    maxSupply: config?.max_supply === undefined ? null : BigInt(config.max_supply),
    config: toJson(config),
    frozen: locksTransfer(config?.settings),
    ...metadataFields(metadata),
  };
}

async function readItem(storage: Storage, pallet: string, ...keys: ItemKeys): Promise<StoredItem | undefined> {
  const [details, listing, metadata, settings, disabled] = await Promise.all([
    storage.get<{ owner: Hex; approvals: Delegate[] }>(pallet, 'Item', ...keys),
    storage.get<StoredItem['listing']>(pallet, 'ItemPriceOf', ...keys),
    storage.get<StoredItem['metadata']>(pallet, 'ItemMetadataOf', ...keys),
    storage.get<Integer>(pallet, 'ItemConfigOf', ...keys),
    readPalletAttribute(storage, pallet, keys, TRANSFER_DISABLED),
  ]);
  const locked = locksTransfer(settings) || disabled !== undefined;
  return details && { owner: details.owner, listing, metadata, locked, delegates: details.approvals };
}

function locksTransfer(settings: Integer | undefined): boolean {
  return (BigInt(settings ?? 0) & TRANSFER_LOCK) > 0n;
}
