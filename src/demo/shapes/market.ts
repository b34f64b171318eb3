import { CHECKOUT_LIFETIME } from './constants.js';
import { blake2Keys, type PalletShape } from './pallet-shape.js';

/** An instance of pallet-nfts, whose collection and item ids have the given types. */
export function nfts(name: string, index: number, collectionId: string, itemId: string): PalletShape {
  const collection = `collection: ${collectionId}`;
  const item = `${collection}, item: ${itemId}`;
  const subject = `${collection}, maybe_item: Option<${itemId}>`;
  const itemKeys = blake2Keys(collectionId, itemId);
  const deposit = 'struct { account: Option<AccountId32>, amount: u128 }';
  const config = `struct {
    settings: u64, max_supply: Option<u32>,
    mint_settings: struct {
      mint_type: enum { Issuer, Public }, price: Option<u128>, start_block: Option<u32>, end_block: Option<u32>,
      default_item_settings: u64 } }`;
  return {
    name,
    index,
    calls: `
      force_create { owner: MultiAddress, config: ${config} },
      mint {
        ${item}, mint_to: MultiAddress,
        witness_data: Option<struct { owned_item: Option<${itemId}>, mint_price: Option<u128> }> },
      transfer { ${item}, dest: MultiAddress },
      set_attribute { ${subject}, namespace: AttributeNamespace, key: Bytes, value: Bytes },
      set_metadata { ${item}, data: Bytes },
      set_collection_metadata { ${collection}, data: Bytes },
      set_price { ${item}, price: Option<u128>, whitelisted_buyer: Option<MultiAddress> },
      buy_item { ${item}, bid_price: u128 }`,
    events: `
      Created { ${collection}, creator: AccountId32, owner: AccountId32 },
      ForceCreated { ${collection}, owner: AccountId32 },
      Issued { ${item}, owner: AccountId32 },
      Transferred { ${item}, from: AccountId32, to: AccountId32 },
      Burned { ${item}, owner: AccountId32 },
      CollectionMetadataSet { ${collection}, data: Bytes },
      ItemMetadataSet { ${item}, data: Bytes },
      AttributeSet { ${subject}, key: Bytes, value: Bytes, namespace: AttributeNamespace },
      AttributeCleared { ${subject}, key: Bytes, namespace: AttributeNamespace },
      NextCollectionIdIncremented { next_id: Option<${collectionId}> },
      ItemPriceSet { ${item}, price: u128, whitelisted_buyer: Option<AccountId32> },
      ItemPriceRemoved { ${item} },
      ItemBought { ${item}, price: u128, seller: AccountId32, buyer: AccountId32 }`,
    errors: 'NoPermission, UnknownCollection, AlreadyExists, UnknownItem, NotForSale, BidTooLow',
    storage: {
      Collection: {
        keys: blake2Keys(collectionId),
        value: `struct {
          owner: AccountId32, owner_deposit: u128, items: u32, item_metadatas: u32, item_configs: u32,
          attributes: u32 }`,
      },
      CollectionRoleOf: { keys: blake2Keys(collectionId, 'AccountId32'), value: 'u8' },
      Item: {
        keys: itemKeys,
        value: `struct {
          owner: AccountId32, approvals: Vec<(AccountId32, Option<u32>)>,
          deposit: struct { account: AccountId32, amount: u128 } }`,
      },
      CollectionMetadataOf: { keys: blake2Keys(collectionId), value: 'struct { deposit: u128, data: Bytes }' },
      ItemMetadataOf: { keys: itemKeys, value: `struct { deposit: ${deposit}, data: Bytes }` },
      Attribute: {
        keys: blake2Keys(collectionId, `Option<${itemId}>`, 'AttributeNamespace', 'Bytes'),
        value: `(Bytes, ${deposit})`,
      },
      ItemPriceOf: { keys: itemKeys, value: '(u128, Option<AccountId32>)' },
      NextCollectionId: { value: collectionId },
      CollectionConfigOf: { keys: blake2Keys(collectionId), value: config },
      ItemConfigOf: { keys: itemKeys, value: 'struct { settings: u64 }' },
    },
  };
}

const ORDER = '{ order_id: u64 }';

export const MARKET_PALLETS: PalletShape[] = [
  {
    name: 'Listings',
    index: 61,
    calls: `
      create_inventory { inventory_id: InventoryId },
      publish_item { inventory_id: InventoryId, id: u64, name: Bytes, maybe_price: Option<ItemPrice> }`,
    events: `
      InventoryCreated { merchant: u16, id: u32, owner: AccountId32 },
      ItemPublished { inventory_id: InventoryId, id: u64 },
      ItemPriceSet { inventory_id: InventoryId, id: u64, price: ItemPrice }`,
    errors: 'NoPermission, UnknownItem',
  },
  // Only Listings and Orders act on the catalog here.
  { ...nfts('ListingsCatalog', 62, 'InventoryId', 'u64'), calls: undefined },
  {
    name: 'Orders',
    index: 63,
    calls: `
      create_cart { maybe_items: Option<Vec<(ListingId, Option<AccountId32>)>> },
      checkout ${ORDER}, cancel ${ORDER}, pay ${ORDER}`,
    events: `
      CartCreated { owner: AccountId32, order_id: u64 },
      OrderCheckout ${ORDER}, OrderCancelled ${ORDER}, OrderInProgress ${ORDER},
      ItemDelivered { order_id: u64, id: ListingId }, OrderCompleted ${ORDER}`,
    errors: 'OrderNotFound, ItemNotForSale, ItemAlreadyLocked, InvalidState, NoPermission',
    storage: {
      Order: {
        keys: blake2Keys('u64'),
        value: `(AccountId32, struct {
          status: enum { Cart, Checkout, Cancelled, InProgress, Completed }, items: Vec<OrderItem> })`,
      },
      NextOrderId: { value: 'u64', zeroByDefault: true },
      Payment: { keys: blake2Keys('u64'), value: '(u64, ListingId)' },
    },
    constants: { MaxLifetimeForCheckoutOrder: ['u32', CHECKOUT_LIFETIME] },
  },
  nfts('CommunityMemberships', 74, 'u16', 'u32'),
];
