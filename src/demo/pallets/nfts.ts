import { fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import { variant, type AccountId, type Variant } from '../runtime/values.js';

export type Namespace = Variant<'Pallet' | 'CollectionOwner'>;
export type InventoryId = [merchant: number, id: number];

export interface CollectionConfig {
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
const PALLET: Namespace = variant('Pallet');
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
    namespace = PALLET,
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
    namespace = PALLET,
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
