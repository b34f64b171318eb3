import type { Storage } from '../../chain/storage.js';
import type { Hex, Integer } from '../../chain/values.js';
import { toJson } from '../core/json.js';
import type { CollectionState } from './collections.js';
import type { Delegate } from './delegates.js';
import { metadataFields, PALLET_NAMESPACE } from './nft-storage.js';
import type { AttributeKeys, NftPallet, StoredItem } from './nft-storage.js';

const ROLE = { issuer: 1, freezer: 2, admin: 4 };
/** In the settings of an item or a collection, a set bit takes the ability away. */
const TRANSFER_LOCK = 1n;
/** The attribute by which another pallet disables an item's transfer. */
const TRANSFER_DISABLED = Uint8Array.of(1);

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

async function readItem(storage: Storage, pallet: string, ...keys: unknown[]): Promise<StoredItem | undefined> {
  const [details, listing, metadata, settings, disabled] = await Promise.all([
    storage.get<{ owner: Hex; approvals: Delegate[] }>(pallet, 'Item', ...keys),
    storage.get<StoredItem['listing']>(pallet, 'ItemPriceOf', ...keys),
    storage.get<StoredItem['metadata']>(pallet, 'ItemMetadataOf', ...keys),
    storage.get<Integer>(pallet, 'ItemConfigOf', ...keys),
    storage.get(pallet, 'Attribute', ...keys, PALLET_NAMESPACE, TRANSFER_DISABLED),
  ]);
  const locked = locksTransfer(settings) || disabled !== undefined;
  return details && { owner: details.owner, listing, metadata, locked, delegates: details.approvals };
}

function locksTransfer(settings: Integer | undefined): boolean {
  return (BigInt(settings ?? 0) & TRANSFER_LOCK) > 0n;
}
