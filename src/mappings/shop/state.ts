// Listings has no storage of its own: it keeps attributes on the NFTs of its catalog. Orders has.
import { Bytes, Option, Tuple } from '@polkadot-api/substrate-bindings';
import { decodeUntrusted } from '../../chain/runtime/decoding.js';
import { fieldsOf } from '../../chain/runtime/types.js';
import { type Integer, localIdOf, toHex, toText } from '../../chain/values.js';
import { Collection, Listing, Order, OrderItem, Token } from '../../model/entities.js';
import { liveCommunity } from '../assets/community-tokens.js';
import { enumName } from '../engine/columns.js';
import type { Context } from '../engine/context.js';
import { findLayout } from '../engine/layout.js';
import { account, anyEnum, anything, integer, listOf, optional, struct } from '../engine/shapes.js';
import { COLUMNS_ONLY, columnsIn, type KeyMapping, rowsIn, type Scope, type State } from '../engine/state.js';
import { ifPresent, map, required, type StorageNeed } from '../engine/storage-shapes.js';
import { collectionIncarnation, collectionRef } from '../nfts/collections.js';
import { type CollectionKey, collectionRows, isInPallet, type TokenKey, tokenRows } from '../nfts/rows.js';
import { type Entry, inCollection, type ItemKeys, nftPallet, readPalletAttribute } from '../nfts/state.js';
import { liveToken, newestToken, type Price, priceColumns, tokenRef } from '../nfts/tokens.js';
import { paymentAsset } from '../payments/currency.js';
import { newestPaymentId } from '../payments/rows.js';
import { orderSales, type StoredOrder } from './order-sales.js';

const ATTRIBUTE = { archived: 0x00, creator: 0x0a, info: 0x0b, notForResale: 0x0c };
const ACCOUNT_BYTES = 32;

type Info = [name: Uint8Array, price: { asset: unknown; amount: Integer } | undefined];

interface InventoryKey extends CollectionKey {
  id: unknown;
}

interface ListingKey extends TokenKey {
  keys: ItemKeys;
}

interface StoredListing extends Pick<Listing, 'name' | 'creatorId' | 'notForResale'> {
  price: Price | null;
  /** Whether a price is set on the NFT itself. */
  hasOwnPrice: boolean;
}

/** Of an order, or of a payment that an order made. */
interface OrdersKey {
  pallet: string;
  id: unknown;
}

interface OrderKey extends OrdersKey {
  catalog: string;
}

interface OrderInBlock {
  order: StoredOrder;
  /** The chain's ids of the payments that this block made, by order item. */
  payments: Map<string, string>;
}

const inventoryState: State<InventoryKey, { archived: boolean }, Collection> = {
  ...COLUMNS_ONLY,
  entity: Collection,
  idOf: (key) => `${collectionRows.idOf(key)} inventory`,
  async read({ collection, id }, scope) {
    const marker = await readAttribute(scope, collection.pallet, [id, undefined], ATTRIBUTE.archived);
    return { archived: marker !== undefined };
  },
  write: writeInventory,
};

const listingState: State<ListingKey, StoredListing, Listing> = {
  entity: Listing,
  idOf: (key) => tokenRows.idOf(key),
  read: readListing,
  async find(key, ctx) {
    const token = await liveToken(ctx, key.token);
    return token && ctx.get(Listing, token.id);
  },
  write: writeListing,
  owns(row, _, ctx) {
    // The runtime of this block may have removed the shop.
    const catalog = ctx.once('catalog', () => findLayout(ctx.block.previous.runtime).catalog);
    return row.active && !!catalog && isInPallet({ collectionId: row.inventoryId }, catalog.name, ctx);
  },
  end: endListing,
};

const orderState: State<OrderKey, OrderInBlock, Order> = {
  entity: Order,
  idOf: orderId,
  read: readOrder,
  async find(key, ctx) {
    // A page's rows are found at once, so this spares `write` a query for each order.
    const [order] = await Promise.all([ctx.get(Order, orderId(key)), ctx.find(OrderItem, { orderId: orderId(key) })]);
    return order?.status === 'GONE' ? undefined : order;
  },
  write: writeOrder,
  owns: (row, pallet) => row.status !== 'GONE' && row.id === orderId({ pallet, id: row.localId }),
  end: (row, ctx) => ctx.update(Order, row, { status: 'GONE' }),
};

/** Which item a payment is for. Storage forgets that on delivery, and the row does not. */
const paidItemState: State<OrdersKey, unknown, OrderItem> = {
  ...COLUMNS_ONLY,
  entity: OrderItem,
  idOf: ({ id }) => localIdOf(id),
  read: ({ pallet, id }, { block }) => block.storage.get(pallet, 'Payment', id),
  async write({ pallet, id }, orderAndItem, ctx) {
    const item = await ctx.get(OrderItem, `${pallet}-${localIdOf(orderAndItem)}`);
    if (item) await ctx.update(OrderItem, item, { paymentId: await newestPaymentId(ctx, localIdOf(id)) });
  },
};

export function listingKeys(catalog: string): KeyMapping[] {
  const inventory = ({ keys: [id] }: Entry): InventoryKey[] => [inventoryKey(catalog, id)];
  const listing = ({ keys: [id, item] }: Entry): ListingKey[] =>
    item === undefined ? [] : [listingKey(catalog, id, item)];
  return [
    rowsIn(catalog, 'Collection', inventoryState, inventory),
    columnsIn(catalog, 'Attribute', inventoryState, inventory),
    rowsIn(catalog, 'Item', listingState, listing),
    columnsIn(catalog, 'Attribute', listingState, listing),
    columnsIn(catalog, 'ItemPriceOf', listingState, listing),
    columnsIn(catalog, 'Collection', listingState, inCollection(nftPallet(catalog), 'Item', listing)),
  ];
}

export function orderStorage(pallet: string): StorageNeed[] {
  const item = struct({ id: struct({ 0: anything, 1: anything }), seller: account, beneficiary: optional(account) });
  const details = struct({ status: anyEnum, items: listOf(item) });
  return [
    ...required(pallet, { Order: map([integer], struct({ 0: account, 1: details })) }),
    ...ifPresent(pallet, { Payment: map([integer], anything) }),
  ];
}

export function orderKeys(pallet: string, catalog: string): KeyMapping[] {
  return [
    rowsIn(pallet, 'Order', orderState, ({ keys: [id] }) => [{ pallet, catalog, id }]),
    columnsIn(pallet, 'Payment', paidItemState, ({ keys: [id] }) => [{ pallet, id }]),
  ];
}

/** Touches an inventory, and the listing of its item if one is given. */
export function touchListing(scope: Scope, catalog: string, inventory: unknown, item: unknown): void {
  scope.touch(inventoryState, inventoryKey(catalog, inventory));
  if (item !== undefined) scope.touch(listingState, listingKey(catalog, inventory, item));
}

export function touchOrder(scope: Scope, key: OrderKey): void {
  scope.touch(orderState, key);
}

/** An inventory's id is its merchant's community id and a number. */
export function merchantOf(inventory: unknown): string {
  return localIdOf([inventory].flat()[0]);
}

export function orderId({ pallet, id }: OrdersKey): string {
  return `${pallet}-${localIdOf(id)}`;
}

export async function endListing(listing: Listing, ctx: Context): Promise<void> {
  await ctx.update(Listing, listing, { active: false, price: null, priceAssetId: null });
}

function inventoryKey(catalog: string, id: unknown): InventoryKey {
  return { id, collection: collectionRef(catalog, id) };
}

function listingKey(catalog: string, ...keys: ItemKeys): ListingKey {
  return { keys, token: tokenRef(catalog, ...keys) };
}

function readAttribute(
  { block }: Scope,
  catalog: string,
  keys: ItemKeys,
  key: number,
): Promise<Uint8Array | undefined> {
  return readPalletAttribute(block.storage, catalog, keys, Uint8Array.of(key));
}

async function writeInventory(key: InventoryKey, { archived }: { archived: boolean }, ctx: Context): Promise<void> {
  const { row, ended } = await collectionIncarnation(ctx, key.collection);
  if (row) {
    const merchant = await liveCommunity(ctx, merchantOf(key.id));
    await ctx.update(Collection, row, { archived, communityId: merchant?.id });
  } else if (ended) {
    for await (const listing of ctx.scan(Listing, { inventoryId: ended.id })) await endListing(listing, ctx);
  }
}

async function readListing({ token, keys }: ListingKey, scope: Scope): Promise<StoredListing> {
  const catalog = token.collection.pallet;
  const [ownPrice, creator, info, notForResale] = await Promise.all([
    scope.block.storage.get(catalog, 'ItemPriceOf', ...keys),
    readAttribute(scope, catalog, keys, ATTRIBUTE.creator),
    readAttribute(scope, catalog, keys, ATTRIBUTE.info),
    readAttribute(scope, catalog, keys, ATTRIBUTE.notForResale),
  ]);
  const [name, price] = (info && decodeInfo(scope, info)) ?? [];
  return {
    name: name && toText(name),
    creatorId: creator?.length === ACCOUNT_BYTES ? toHex(creator) : null,
    notForResale: notForResale !== undefined,
    price: price ? { asset: paymentAsset(scope, price.asset), amount: BigInt(price.amount) } : null,
    hasOwnPrice: ownPrice !== undefined,
  };
}

function decodeInfo({ block, layout: { listings } }: Scope, bytes: Uint8Array): Info | undefined {
  const { price } = fieldsOf(listings?.events.ItemPriceSet);
  if (!price) throw new Error(`${listings?.name}.ItemPriceSet has no price to give the type of a listing's price`);
  const codec = Tuple(Bytes(), Option(block.runtime.types.codec(price)));
  return decodeUntrusted(codec.dec, bytes) as Info | undefined;
}

/** Attributes outlive a burn, so it is the token's row that says whether the listing lasts. */
async function writeListing({ token: ref, keys }: ListingKey, stored: StoredListing, ctx: Context): Promise<void> {
  const token = await newestToken(ctx, ref);
  if (!token) return;
  if (token.burned) {
    const listing = await ctx.get(Listing, token.id);
    return listing && endListing(listing, ctx);
  }
  const { price, hasOwnPrice, ...columns } = stored;
  const asking = await priceColumns(ctx, price);
  const merchant = await liveCommunity(ctx, merchantOf(keys[0]));
  const relations = { tokenId: token.id, inventoryId: token.collectionId, communityId: merchant?.id };
  await ctx.save(Listing, { id: token.id, ...relations, ...columns, ...asking, active: true });
  if (!hasOwnPrice) await ctx.update(Token, token, asking);
}

async function readOrder({ pallet, id }: OrderKey, scope: Scope): Promise<OrderInBlock | undefined> {
  const [order, payments] = await Promise.all([
    scope.block.storage.get<StoredOrder>(pallet, 'Order', id),
    scope.once('order payments', () => paymentsOfBlock(scope, pallet)),
  ]);
  return order && { order, payments };
}

async function paymentsOfBlock(scope: Scope, pallet: string): Promise<Map<string, string>> {
  const sales = await orderSales(scope);
  return new Map(
    sales.map(({ order, item, payment }) => [`${pallet}-${order}-${item}`, localIdOf(payment.payment_id)]),
  );
}

async function writeOrder(key: OrderKey, stored: OrderInBlock, ctx: Context): Promise<void> {
  const [ownerId, { status }] = stored.order;
  const id = orderId(key);
  const known = await ctx.get(Order, id);
  const created = ctx.isStart ? {} : { createdBlock: ctx.height, createdAt: ctx.timestamp };
  await ctx.save(Order, {
    ...(known ?? created),
    id,
    localId: localIdOf(key.id),
    ownerId,
    status: enumName(status, ['CART', 'CHECKOUT', 'CANCELLED', 'IN_PROGRESS', 'COMPLETED']),
  });
  await writeOrderItems(key, stored, ctx);
}

async function writeOrderItems(key: OrderKey, { order, payments }: OrderInBlock, ctx: Context): Promise<void> {
  const indexed = await ctx.find(OrderItem, { orderId: orderId(key) });
  const dropped = new Map(indexed.map((item) => [item.id, item]));
  for (const item of order[1].items) {
    const id = `${orderId(key)}-${localIdOf(item.id)}`;
    // A cart may name an item twice.
    const known = await ctx.get(OrderItem, id);
    dropped.delete(id);
    const tokenId = known?.tokenId ?? (await newestToken(ctx, tokenRef(key.catalog, ...item.id)))?.id;
    const listing = tokenId ? await ctx.get(Listing, tokenId) : undefined;
    const payment = payments.get(id);
    await ctx.save(OrderItem, {
      id,
      orderId: orderId(key),
      tokenId,
      listingId: listing?.id,
      sellerId: item.seller,
      beneficiaryId: item.beneficiary,
      paymentId: payment ? await newestPaymentId(ctx, payment) : known?.paymentId,
      delivery: item.delivery && enumName(item.delivery, ['DELIVERED', 'CANCELLED']),
    });
  }
  for (const id of dropped.keys()) await ctx.remove(OrderItem, id);
}
