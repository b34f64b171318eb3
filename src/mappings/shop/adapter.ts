// Listings, the instance of pallet-nfts that is its catalog, and Orders.
import type { Block, Call, ChainEvent } from '../../chain/block.js';
import { localIdOf } from '../../chain/values.js';
import { type Adapter, each, on, rule } from '../engine/adapter.js';
import type { Layout } from '../engine/layout.js';
import { anything, integer, smallInteger, type ValuesOf } from '../engine/shapes.js';
import type { Scope } from '../engine/state.js';
import { nftAdapter, readTransfer, TRANSFER } from '../nfts/adapter.js';
import { tokenRef } from '../nfts/tokens.js';
import { paymentAsset } from '../payments/currency.js';
import {
  type GoodsTransferred,
  handleGoodsBurned,
  handleGoodsTransferred,
  handleMerchantNamed,
  handleOrderChanged,
} from './handlers.js';
import { orderSales } from './order-sales.js';
import { listingKeys, merchantOf, orderId, orderKeys, orderStorage, touchListing, touchOrder } from './state.js';

const ITEM_EVENTS = ['ItemPublished', 'ItemPriceSet', 'ItemPriceCleared', 'MarkNotForResale'];
/** Subscriptions are no entity. Each charge is a direct payment, with its own event. */
const SUBSCRIPTION_EVENTS = [
  ...['SubscriptionConditionsSet', 'SubscriptionConditionsWithdrawn', 'SubscriptionExclusiveSet'],
  ...['SubscriptionPolicySet', 'SubscriptionStarted', 'SubscriptionCharged', 'SubscriptionSuspended'],
  ...['SubscriptionRestored', 'SubscriptionDefaulted', 'SubscriptionEnded', 'SubscriptionReplaced'],
  ...['CancellationRequested', 'ReplacementScheduled', 'ReplacementDropped'],
  ...['ItemAmended', 'AmendmentEnacted', 'AmendmentInForce'],
];
const ORDER_EVENTS = [
  ...['CartCreated', 'OrderCheckout', 'OrderCancelled'],
  ...['OrderInProgress', 'ItemDelivered', 'OrderCompleted'],
];

export function shopAdapters({ listings, catalog, orders, payments, communities }: Layout): Adapter[][] {
  if (!listings || !catalog) return [];
  const needs = [listings, catalog, orders, payments, communities].map((pallet) => pallet?.name);
  const burned = on(
    { collection: anything, item: anything },
    (e) => ({ token: tokenRef(catalog.name, e.collection, e.item) }),
    handleGoodsBurned,
  );
  const burns = { pallet: catalog.name, auxiliary: true, events: { Burned: burned } };
  const groups: Adapter[][] = [
    [{ ...catalogAdapter(catalog.name), needs }],
    [{ ...listingsAdapter(listings.name, catalog.name), needs }, burns],
  ];
  if (orders) groups.push([{ ...ordersAdapter(orders.name, catalog.name), needs }]);
  return groups;
}

function catalogAdapter(pallet: string): Adapter {
  const adapter = nftAdapter(pallet);
  return { ...adapter, events: { ...adapter.events, Transferred: on(TRANSFER, readSale, handleGoodsTransferred) } };
}

async function readSale(e: ValuesOf<typeof TRANSFER>, scope: Scope, event: ChainEvent): Promise<GoodsTransferred> {
  const sales = await orderSales(scope);
  const paid = sales.find(({ transfer }) => transfer === event)?.payment;
  const payment = paid && {
    localId: localIdOf(paid.payment_id),
    asset: paymentAsset(scope, paid.asset),
    amount: BigInt(paid.amount),
  };
  return { ...readTransfer(e, scope, event), payment };
}

function listingsAdapter(pallet: string, catalog: string): Adapter {
  const namesMerchant = on(
    { merchant: smallInteger, id: anything },
    (e) => ({ merchant: localIdOf(e.merchant) }),
    handleMerchantNamed,
  );
  const namesInventory = on(
    { inventory_id: anything },
    (e) => ({ merchant: merchantOf(e.inventory_id) }),
    handleMerchantNamed,
  );
  return {
    pallet,
    events: {
      ...each(['InventoryCreated', 'InventoryArchived'], namesMerchant),
      ...each([...ITEM_EVENTS, ...SUBSCRIPTION_EVENTS], namesInventory),
    },
    block: rule<Block>(({ events }, scope) => touchListings(events, catalog, scope)),
    keys: listingKeys(catalog),
  };
}

/** The catalog's events are complete, whereas a contract can change a listing with no event of Listings. */
function touchListings(events: ChainEvent[], catalog: string, scope: Scope): void {
  for (const { pallet, fields } of events) {
    if (pallet !== catalog) continue;
    const { collection, maybe_item, item = maybe_item } = (fields ?? {}) as Record<string, unknown>;
    if (collection !== undefined) touchListing(scope, catalog, collection, item);
  }
}

function ordersAdapter(pallet: string, catalog: string): Adapter {
  const changed = on(
    { order_id: integer },
    ({ order_id: id }, scope) => {
      touchOrder(scope, { pallet, catalog, id });
      return { orderId: orderId({ pallet, id }) };
    },
    handleOrderChanged,
  );
  return {
    pallet,
    events: each(ORDER_EVENTS, changed),
    calls: {
      set_cart_items: rule<Call>(({ args }, scope) => touchOrder(scope, { pallet, catalog, id: args.order_id })),
    },
    block: rule<Block>((_, scope) => touchPaidItems(pallet, scope)),
    storage: orderStorage(pallet),
    keys: orderKeys(pallet, catalog),
  };
}

/** Storage is asked for the payments of the orders that the index starts with. Later ones come with a sale's events. */
async function touchPaidItems(pallet: string, scope: Scope): Promise<void> {
  if (!scope.isStart) return;
  const orders = scope.block.storage.pages(pallet, 'Order')[Symbol.asyncIterator]();
  const firstPage = await orders.next();
  await orders.return?.();
  if (!firstPage.done) scope.touchAll(pallet, 'Payment');
}
