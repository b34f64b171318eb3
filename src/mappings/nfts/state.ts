import type { Storage } from '../../chain/storage.js';
import { localIdOf, toHex, toText } from '../../chain/values.js';
import type { Hex, Integer } from '../../chain/values.js';
import type { Token } from '../../model/entities.js';
import { toJson } from '../engine/columns.js';
import type { Scope } from '../engine/scope.js';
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
import { nativeAsset } from '../assets/native/state.js';
import { attributeRef, attributesFound, PALLET_NAMESPACE } from './attributes.js';
import type { AttributeKeys } from './attributes.js';
import { collectionRef, upsertCollection } from './collections.js';
import type { StoredCollection } from './collections.js';
import { keepOnlyTokens } from './rows.js';
import { setDelegates, tokenRef, upsertToken } from './tokens.js';
import type { Delegate } from './tokens.js';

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
  readCollection(storage: Storage, collection: unknown): Promise<StoredCollection | undefined>;
  readItem(storage: Storage, collection: unknown, item: unknown): Promise<StoredItem | undefined>;
  attributeKeys(storedKeys: unknown[]): AttributeKeys;
}

export function metadataFields(stored: StoredItem['metadata']): Pick<Token, 'metadata' | 'metadataRaw'> {
  return { metadata: stored && toText(stored.data), metadataRaw: stored && toHex(stored.data) };
}

export function refreshCollection(scope: Scope, pallet: NftPallet, id: unknown): void {
  const ref = collectionRef(pallet.name, id);
  scope.atEnd('collections', `${pallet.name} ${ref.localId}`, async () => {
    const state = await pallet.readCollection(scope.block.storage, id);
    return state && ((ctx) => upsertCollection(ctx, ref, state));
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
      await upsertToken(ctx, ref, { owner, price, reservedBuyerId: listing?.[1], locked, ...metadataFields(metadata) });
      await setDelegates(ctx, ref, delegates);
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

const ROLE = { issuer: 1, freezer: 2, admin: 4 };
/** In the settings of an item or a collection, a set bit takes the ability away. */
const TRANSFER_LOCK = 1n;
/** The attribute by which another pallet disables an item's transfer. */
const TRANSFER_DISABLED = Uint8Array.of(1);

type ItemKeys = [collection: unknown, item: unknown];

export function nftStorage(pallet: string | undefined): StorageNeed[] {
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

async function readCollection(storage: Storage, pallet: string, id: unknown): Promise<StoredCollection | undefined> {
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
