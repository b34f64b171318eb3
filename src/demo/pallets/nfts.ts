import { ensureRoot, ensureSigned, fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import { accountAt, type AccountId, type Address, type Origin, variant, type Variant } from '../runtime/values.js';
import { transferNative } from './balances.js';

type Namespace = Variant<'Pallet' | 'CollectionOwner'>;
export type InventoryId = [merchant: number, id: number];

interface CollectionConfig {
  settings: bigint;
  max_supply?: number;
  mint_settings: { mint_type: Variant<'Issuer'>; default_item_settings: bigint };
}

type Counter = 'items' | 'item_metadatas' | 'item_configs' | 'attributes';
type CollectionDetails = Record<Counter, number> & { owner: AccountId; owner_deposit: bigint };
type Deposit = { account?: AccountId; amount: bigint };

export const DEFAULT_CONFIG: CollectionConfig = {
  settings: 0n,
  mint_settings: { mint_type: variant('Issuer'), default_item_settings: 0n },
};
const PALLET_NAMESPACE: Namespace = variant('Pallet');
const ALL_ROLES = 0b111;

/** An instance of pallet-nfts. Kreivo sets all its deposits to zero. */
class Nfts<C, I> {
  readonly collections: StorageItem<[C], CollectionDetails>;
  readonly items: StorageItem<[C, I], { owner: AccountId; approvals: []; deposit: Deposit }>;
  readonly prices: StorageItem<[C, I], [bigint, AccountId | undefined]>;
  readonly collectionMetadata: StorageItem<[C], { deposit: bigint; data: Uint8Array }>;
  readonly itemMetadata: StorageItem<[C, I], { deposit: Deposit; data: Uint8Array }>;
  readonly attributes: StorageItem<[C, I | undefined, Namespace, Uint8Array], [Uint8Array, Deposit]>;
  private readonly roles: StorageItem<[C, AccountId], number>;
  private readonly configs: StorageItem<[C], CollectionConfig>;
  private readonly itemConfigs: StorageItem<[C, I], bigint>;

  constructor(readonly pallet: string) {
    this.collections = new StorageItem(pallet, 'Collection');
    this.items = new StorageItem(pallet, 'Item');
    this.prices = new StorageItem(pallet, 'ItemPriceOf');
    this.collectionMetadata = new StorageItem(pallet, 'CollectionMetadataOf');
    this.itemMetadata = new StorageItem(pallet, 'ItemMetadataOf');
    this.attributes = new StorageItem(pallet, 'Attribute');
    this.roles = new StorageItem(pallet, 'CollectionRoleOf');
    this.configs = new StorageItem(pallet, 'CollectionConfigOf');
    this.itemConfigs = new StorageItem(pallet, 'ItemConfigOf');
  }

  detailsOf(state: State, collection: C): CollectionDetails {
    return state.get(this.collections, [collection]) ?? fail(this.pallet, 'UnknownCollection');
  }

  ownerOf(state: State, collection: C, item: I): AccountId | undefined {
    return state.get(this.items, [collection, item])?.owner;
  }

  count(state: State, collection: C, counter: Counter, change: number): void {
    const details = this.detailsOf(state, collection);
    state.set(this.collections, [collection], { ...details, [counter]: details[counter] + change });
  }

  create(
    state: State,
    event: 'Created' | 'ForceCreated',
    collection: C,
    owner: AccountId,
    config = DEFAULT_CONFIG,
  ): void {
    if (state.get(this.collections, [collection])) fail(this.pallet, 'AlreadyExists');
    const counters = { items: 0, item_metadatas: 0, item_configs: 0, attributes: 0 };
    state.set(this.collections, [collection], { owner, owner_deposit: 0n, ...counters });
    state.set(this.roles, [collection, owner], ALL_ROLES);
    state.set(this.configs, [collection], config);
    state.emit(this.pallet, event, { collection, creator: owner, owner });
  }

  mint(state: State, collection: C, item: I, owner: AccountId): void {
    if (this.ownerOf(state, collection, item)) fail(this.pallet, 'AlreadyExists');
    const deposit = { account: this.detailsOf(state, collection).owner, amount: 0n };
    state.set(this.items, [collection, item], { owner, approvals: [], deposit });
    state.set(this.itemConfigs, [collection, item], 0n);
    this.count(state, collection, 'items', 1);
    this.count(state, collection, 'item_configs', 1);
    state.emit(this.pallet, 'Issued', { collection, item, owner });
  }

  /** The item's attributes stay. */
  burn(state: State, collection: C, item: I): void {
    const owner = this.ownerOf(state, collection, item) ?? fail(this.pallet, 'UnknownItem');
    state.set(this.items, [collection, item], undefined);
    state.set(this.itemConfigs, [collection, item], undefined);
    state.set(this.prices, [collection, item], undefined);
    this.count(state, collection, 'items', -1);
    this.count(state, collection, 'item_configs', -1);
    state.emit(this.pallet, 'Burned', { collection, item, owner });
  }

  transfer(state: State, collection: C, item: I, to: AccountId): void {
    const details = state.get(this.items, [collection, item]) ?? fail(this.pallet, 'UnknownItem');
    state.set(this.items, [collection, item], { ...details, owner: to });
    state.set(this.prices, [collection, item], undefined);
    state.emit(this.pallet, 'Transferred', { collection, item, from: details.owner, to });
  }

  setPrice(state: State, collection: C, item: I, price: bigint | undefined): void {
    state.set(this.prices, [collection, item], price === undefined ? undefined : [price, undefined]);
    state.emit(this.pallet, price === undefined ? 'ItemPriceRemoved' : 'ItemPriceSet', { collection, item, price });
  }

  attribute(
    state: State,
    collection: C,
    item: I | undefined,
    key: Uint8Array,
    namespace = PALLET_NAMESPACE,
  ): Uint8Array | undefined {
    return state.get(this.attributes, [collection, item, namespace, key])?.[0];
  }

  /** Undefined clears the attribute. */
  setAttribute(
    state: State,
    collection: C,
    item: I | undefined,
    key: Uint8Array,
    value: Uint8Array | undefined,
    namespace = PALLET_NAMESPACE,
  ): void {
    const before = this.attribute(state, collection, item, key, namespace);
    this.count(state, collection, 'attributes', Number(value !== undefined) - Number(before !== undefined));
    state.set(this.attributes, [collection, item, namespace, key], value && [value, { amount: 0n }]);
    const fields = { collection, maybe_item: item, key, value, namespace };
    state.emit(this.pallet, value ? 'AttributeSet' : 'AttributeCleared', fields);
  }
}

export const MEMBERSHIPS = new Nfts<number, number>('CommunityMemberships');
export const CATALOG = new Nfts<InventoryId, bigint>('ListingsCatalog');

interface Item {
  collection: number;
  item: number;
}

const NEXT_COLLECTION = new StorageItem<[], number>(MEMBERSHIPS.pallet, 'NextCollectionId');

/** A collection's owner holds all its roles here. */
function ensureTeam(state: State, origin: Origin, collection: number): void {
  if (MEMBERSHIPS.detailsOf(state, collection).owner !== ensureSigned(origin)) fail(MEMBERSHIPS.pallet, 'NoPermission');
}

function ensureHolder(state: State, origin: Origin, { collection, item }: Item): void {
  if (MEMBERSHIPS.ownerOf(state, collection, item) !== ensureSigned(origin)) fail(MEMBERSHIPS.pallet, 'NoPermission');
}

/** Only Listings and Orders act on the catalog, so these are the calls of the other instance. */
export const nftCalls = {
  force_create(state: State, origin: Origin, { owner, config }: { owner: Address; config: CollectionConfig }): void {
    ensureRoot(origin);
    const collection = state.get(NEXT_COLLECTION, []) ?? 0;
    MEMBERSHIPS.create(state, 'ForceCreated', collection, accountAt(owner), config);
    state.set(NEXT_COLLECTION, [], collection + 1);
    state.emit(MEMBERSHIPS.pallet, 'NextCollectionIdIncremented', { next_id: collection + 1 });
  },

  mint(state: State, origin: Origin, { collection, item, mint_to }: Item & { mint_to: Address }): void {
    ensureTeam(state, origin, collection);
    MEMBERSHIPS.mint(state, collection, item, accountAt(mint_to));
  },

  transfer(state: State, origin: Origin, args: Item & { dest: Address }): void {
    ensureHolder(state, origin, args);
    MEMBERSHIPS.transfer(state, args.collection, args.item, accountAt(args.dest));
  },

  set_attribute(
    state: State,
    origin: Origin,
    args: { collection: number; maybe_item?: number; namespace: Namespace; key: Uint8Array; value: Uint8Array },
  ): void {
    ensureTeam(state, origin, args.collection);
    MEMBERSHIPS.setAttribute(state, args.collection, args.maybe_item, args.key, args.value, args.namespace);
  },

  set_metadata(state: State, origin: Origin, { collection, item, data }: Item & { data: Uint8Array }): void {
    ensureTeam(state, origin, collection);
    if (!state.get(MEMBERSHIPS.itemMetadata, [collection, item]))
      MEMBERSHIPS.count(state, collection, 'item_metadatas', 1);
    state.set(MEMBERSHIPS.itemMetadata, [collection, item], { deposit: { amount: 0n }, data });
    state.emit(MEMBERSHIPS.pallet, 'ItemMetadataSet', { collection, item, data });
  },

  set_collection_metadata(state: State, origin: Origin, args: { collection: number; data: Uint8Array }): void {
    ensureTeam(state, origin, args.collection);
    state.set(MEMBERSHIPS.collectionMetadata, [args.collection], { deposit: 0n, data: args.data });
    state.emit(MEMBERSHIPS.pallet, 'CollectionMetadataSet', args);
  },

  set_price(state: State, origin: Origin, args: Item & { price: bigint | undefined }): void {
    ensureHolder(state, origin, args);
    MEMBERSHIPS.setPrice(state, args.collection, args.item, args.price);
  },

  buy_item(state: State, origin: Origin, { collection, item, bid_price }: Item & { bid_price: bigint }): void {
    const buyer = ensureSigned(origin);
    const seller = MEMBERSHIPS.ownerOf(state, collection, item) ?? fail(MEMBERSHIPS.pallet, 'UnknownItem');
    if (seller === buyer) fail(MEMBERSHIPS.pallet, 'NoPermission');
    const [price] = state.get(MEMBERSHIPS.prices, [collection, item]) ?? fail(MEMBERSHIPS.pallet, 'NotForSale');
    if (bid_price < price) fail(MEMBERSHIPS.pallet, 'BidTooLow');
    transferNative(state, buyer, seller, price);
    MEMBERSHIPS.transfer(state, collection, item, buyer);
    state.emit(MEMBERSHIPS.pallet, 'ItemBought', { collection, item, price, seller, buyer });
  },
};
