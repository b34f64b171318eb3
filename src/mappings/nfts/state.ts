// pallet-nfts, and the states that pallet-uniques shares with it.
import type { Storage, StorageEntry } from '../../chain/storage.js';
import { type Bytes, type Hex, type Integer, toHex, toText } from '../../chain/values.js';
import type { Attribute, Collection, Token } from '../../model/entities.js';
import { nativeAsset } from '../assets/native/state.js';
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
import { columnsIn, type KeyMapping, rowsIn, type Scope, type State } from '../engine/state.js';
import { ifPresent, map, required, type StorageNeed } from '../engine/storage-shapes.js';
import { type AttributeKeys, attributeRef, PALLET_NAMESPACE } from './attributes.js';
import { collectionRef, type CollectionRef, liveCollection, type StoredCollection } from './collections.js';
import {
  type AttributeKey,
  attributeRows,
  type CollectionKey,
  collectionRows,
  itemRows,
  type StoredItem,
  type TokenKey,
  upsertItem,
} from './rows.js';
import { type Delegate, tokenRef, type TokenRef } from './tokens.js';

export type ItemKeys = [collection: unknown, item: unknown];
export type AskingPrice = [amount: Integer, buyer: Hex | undefined];
export type Entry = StorageEntry<unknown[], unknown>;
export type Metadata = { data: Uint8Array };

/** One instance of pallet-nfts or pallet-uniques, which keep the same things under other names. */
export interface NftPallet {
  name: string;
  /** The map that has an entry for each collection, and then those that add columns to it. */
  collectionMaps: [string, ...string[]];
  /** The same for items. */
  itemMaps: [string, ...string[]];
  readCollection(scope: Scope, pallet: string, collection: unknown): Promise<StoredCollection | undefined>;
  readItem(scope: Scope, pallet: string, keys: ItemKeys): Promise<StoredItem | undefined>;
  attributeKeys(storedKeys: unknown[]): AttributeKeys;
}

/** A row's keys, as the chain has them. */
interface InPallet<Keys> {
  pallet: NftPallet;
  keys: Keys;
}

type CollectionIn = CollectionKey & InPallet<[unknown]>;
type ItemIn = TokenKey & InPallet<ItemKeys>;
type AttributeIn = AttributeKey & InPallet<unknown[]>;

const ROLE = { issuer: 1, freezer: 2, admin: 4 };
/** In the settings of an item or a collection, a set bit takes the ability away. */
const TRANSFER_LOCK = 1n;
/** The attribute by which another pallet disables an item's transfer. */
const TRANSFER_DISABLED = Uint8Array.of(1);

const collectionState: State<CollectionIn, StoredCollection, Collection> = {
  ...collectionRows,
  read: ({ pallet, keys }, scope) => pallet.readCollection(scope, pallet.name, ...keys),
};

const itemState: State<ItemIn, StoredItem, Token> = {
  ...itemRows,
  read: ({ pallet, keys }, scope) => pallet.readItem(scope, pallet.name, keys),
  async write({ token }, stored, ctx) {
    // The pallet can do nothing with an item whose collection has gone.
    if (await liveCollection(ctx, token.collection)) await upsertItem(ctx, token, stored);
  },
};

const attributeState: State<AttributeIn, Bytes, Attribute> = {
  ...attributeRows,
  async read({ pallet, keys }, { block }) {
    const stored = await block.storage.get<[Bytes]>(pallet.name, 'Attribute', ...keys);
    return stored?.[0];
  },
};

export function nftPallet(name: string): NftPallet {
  return {
    name,
    collectionMaps: ['Collection', 'CollectionRoleOf', 'CollectionConfigOf', 'CollectionMetadataOf'],
    itemMaps: ['Item', 'ItemConfigOf', 'ItemMetadataOf', 'ItemPriceOf'],
    readCollection,
    readItem,
    attributeKeys: (keys) => keys as AttributeKeys,
  };
}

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

export function nftKeys(pallet: NftPallet): KeyMapping[] {
  const { name } = pallet;
  const [collections, ...collectionColumns] = pallet.collectionMaps;
  const [items, ...itemColumns] = pallet.itemMaps;
  const collection = ({ keys: [id] }: Entry): CollectionIn[] => [collectionKey(pallet, id)];
  const item = ({ keys: [collection, id] }: Entry): ItemIn[] => [itemKey(pallet, collection, id)];
  const attribute = ({ keys }: Entry): AttributeIn[] => [attributeKey(pallet, keys)];
  const lockedItem = (entry: Entry): ItemIn[] => (isLock(pallet.attributeKeys(entry.keys)) ? item(entry) : []);
  return [
    rowsIn(name, collections, collectionState, collection),
    ...collectionColumns.map((map) => columnsIn(name, map, collectionState, collection)),
    rowsIn(name, items, itemState, item),
    ...itemColumns.map((map) => columnsIn(name, map, itemState, item)),
    columnsIn(name, 'Attribute', itemState, lockedItem),
    columnsIn(name, collections, itemState, inCollection(pallet, items, item)),
    rowsIn(name, collections, attributeState, inCollection(pallet, 'Attribute', attribute)),
    columnsIn(name, 'Attribute', attributeState, attribute),
  ];
}

/** Leads from a collection's entry to the rows under it in another map. They matter when it is new, or is reconciled. */
export function inCollection<Key>(
  { name, collectionMaps: [collections] }: NftPallet,
  map: string,
  keysOf: (entry: Entry) => Key[],
): (collection: Entry, scope: Scope) => AsyncGenerator<Key> {
  return async function* ({ keys }, { block, reconciled }) {
    if (!reconciled.has(name) && (await block.previous.get(name, collections, ...keys))) return;
    for await (const page of block.storage.pages<unknown[], unknown>(name, map, ...keys)) yield* page.flatMap(keysOf);
  };
}

/** Gives the collection that it touched. */
export function touchCollection(scope: Scope, pallet: NftPallet, id: unknown): CollectionRef {
  const key = collectionKey(pallet, id);
  scope.touch(collectionState, key);
  return key.collection;
}

/** Gives the token that it touched. */
export function touchItem(scope: Scope, pallet: NftPallet, ...keys: ItemKeys): TokenRef {
  const key = itemKey(pallet, ...keys);
  scope.touch(itemState, key);
  return key.token;
}

export function touchAttribute(scope: Scope, pallet: NftPallet, keys: unknown[]): void {
  scope.touch(attributeState, attributeKey(pallet, keys));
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

export function metadataColumns(stored: Metadata | undefined): Pick<Token, 'metadata' | 'metadataRaw'> {
  return { metadata: stored && toText(stored.data), metadataRaw: stored && toHex(stored.data) };
}

export function askingColumns(
  { layout }: Scope,
  pallet: string,
  asking: AskingPrice | undefined,
): Pick<StoredItem, 'price' | 'reservedBuyerId'> {
  if (asking) return { price: { asset: nativeAsset(layout), amount: BigInt(asking[0]) }, reservedBuyerId: asking[1] };
  // An item of the catalog with no price of its own has its listing's, which the shop writes.
  return pallet === layout.catalog?.name ? { reservedBuyerId: null } : { price: null, reservedBuyerId: null };
}

function collectionKey(pallet: NftPallet, id: unknown): CollectionIn {
  return { pallet, keys: [id], collection: collectionRef(pallet.name, id) };
}

function itemKey(pallet: NftPallet, ...keys: ItemKeys): ItemIn {
  return { pallet, keys, token: tokenRef(pallet.name, ...keys) };
}

function attributeKey(pallet: NftPallet, keys: unknown[]): AttributeIn {
  return { pallet, keys, attribute: attributeRef(pallet.name, pallet.attributeKeys(keys)) };
}

async function readCollection(scope: Scope, pallet: string, id: unknown): Promise<StoredCollection | undefined> {
  const { storage } = scope.block;
  const [details, roles, config, metadata] = await Promise.all([
    storage.get<{ owner: Hex }>(pallet, 'Collection', id),
    storage.entries<[unknown, Hex], number>(pallet, 'CollectionRoleOf', id),
    storage.get<{ settings: Integer; max_supply?: number }>(pallet, 'CollectionConfigOf', id),
    storage.get<Metadata>(pallet, 'CollectionMetadataOf', id),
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
    ...metadataColumns(metadata),
  };
}

async function readItem(scope: Scope, pallet: string, keys: ItemKeys): Promise<StoredItem | undefined> {
  const { storage } = scope.block;
  const [details, asking, metadata, settings, disabled] = await Promise.all([
    storage.get<{ owner: Hex; approvals: Delegate[] }>(pallet, 'Item', ...keys),
    storage.get<AskingPrice>(pallet, 'ItemPriceOf', ...keys),
    storage.get<Metadata>(pallet, 'ItemMetadataOf', ...keys),
    storage.get<Integer>(pallet, 'ItemConfigOf', ...keys),
    readPalletAttribute(storage, pallet, keys, TRANSFER_DISABLED),
  ]);
  if (!details) return undefined;
  return {
    owner: details.owner,
    delegates: details.approvals,
    locked: locksTransfer(settings) || disabled !== undefined,
    ...askingColumns(scope, pallet, asking),
    ...metadataColumns(metadata),
  };
}

function locksTransfer(settings: Integer | undefined): boolean {
  return (BigInt(settings ?? 0) & TRANSFER_LOCK) > 0n;
}

function isLock([, item, namespace, key]: AttributeKeys): boolean {
  return item !== undefined && namespace.type === 'Pallet' && toHex(key) === toHex(TRANSFER_DISABLED);
}
