import { hashOf } from '../../chain/accounts.js';
import type { Hex } from '../../chain/values.js';
import { codecOf } from '../metadata/build.js';
import { ensureSigned, fail, isRoot } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import { type AccountId, type Origin, ROOT, variant, type Variant } from '../runtime/values.js';
import { CHECKOUT_LIFETIME } from '../shapes/constants.js';
import { openEscrow } from './escrow.js';
import { clearPrice, isLocked, type ListingId, listingOf, moveLocked, setLocked } from './listings.js';
import { cancelIfScheduled, inline, schedule } from './scheduler.js';

type Status = 'Cart' | 'Checkout' | 'Cancelled' | 'InProgress' | 'Completed';
type Delivery = 'Cancelled' | 'Delivered';
type Order = [owner: AccountId, { status: Variant<Status>; items: OrderItem[] }];

interface OrderItem {
  id: ListingId;
  seller: AccountId;
  beneficiary?: AccountId;
  delivery?: Variant<Delivery>;
}

interface ById {
  order_id: bigint;
}

export const ORDERS = new StorageItem<[bigint], Order>('Orders', 'Order');
const NEXT_ORDER = new StorageItem<[], bigint>('Orders', 'NextOrderId');
const ORDER_PAYMENTS = new StorageItem<[bigint], [bigint, ListingId]>('Orders', 'Payment');

const orderOf = (state: State, id: bigint): Order => state.get(ORDERS, [id]) ?? fail('Orders', 'OrderNotFound');
const expiryTask = (order_id: bigint): Hex => hashOf(inline('Orders', 'cancel', { order_id }).value);

/** Moves an order on, if it is the caller's and in one of the `from` statuses. */
function advance(state: State, origin: Origin, id: bigint, from: Status[], to: Status): Order {
  const [owner, { status, items }] = orderOf(state, id);
  if (!isRoot(origin) && ensureSigned(origin) !== owner) fail('Orders', 'NoPermission');
  if (!from.includes(status.type)) fail('Orders', 'InvalidState');
  const order: Order = [owner, { status: variant(to), items }];
  state.set(ORDERS, [id], order);
  return order;
}

/** Payments calls this for every payment that ends. Most belong to no order. */
export function settleOrderItem(state: State, paymentId: bigint, delivery: Delivery): void {
  const link = state.get(ORDER_PAYMENTS, [paymentId]);
  if (!link) return;
  const [order_id, id] = link;
  const [owner, details] = orderOf(state, order_id);
  const item =
    details.items.find((candidate) => String(candidate.id) === String(id)) ?? fail('Listings', 'UnknownItem');
  if (delivery === 'Delivered') clearPrice(state, id);
  else moveLocked(state, id, item.seller);
  setLocked(state, id, false);
  state.emit('Orders', 'ItemDelivered', { order_id, id });

  const items = details.items.map((other) => (other === item ? { ...item, delivery: variant(delivery) } : other));
  const completed = items.every((other) => other.delivery);
  state.set(ORDERS, [order_id], [owner, { status: completed ? variant('Completed') : details.status, items }]);
  state.set(ORDER_PAYMENTS, [paymentId], undefined);
  if (completed) state.emit('Orders', 'OrderCompleted', { order_id });
}

export const orderCalls = {
  create_cart(state: State, origin: Origin, args: { maybe_items: [ListingId, AccountId | undefined][] }): void {
    const owner = ensureSigned(origin);
    const order_id = state.get(NEXT_ORDER, []) ?? 0n;
    const items = args.maybe_items.map(([id, beneficiary]) => ({
      id,
      seller: listingOf(state, id).owner,
      beneficiary,
    }));
    state.set(NEXT_ORDER, [], order_id + 1n);
    state.set(ORDERS, [order_id], [owner, { status: variant('Cart'), items }]);
    state.emit('Orders', 'CartCreated', { owner, order_id });
  },

  checkout(state: State, origin: Origin, { order_id }: ById): void {
    const [, { items }] = advance(state, origin, order_id, ['Cart'], 'Checkout');
    for (const { id } of items) {
      if (isLocked(state, id)) fail('Orders', 'ItemAlreadyLocked');
      setLocked(state, id, true);
    }
    const call = inline('Orders', 'cancel', { order_id });
    const task = { maybe_id: expiryTask(order_id), priority: 0, call, origin: ROOT };
    schedule(state, state.height + CHECKOUT_LIFETIME + 1, task);
    state.emit('Orders', 'OrderCheckout', { order_id });
  },

  cancel(state: State, origin: Origin, { order_id }: ById): void {
    const [, { items }] = advance(state, origin, order_id, ['Cart', 'Checkout'], 'Cancelled');
    for (const { id } of items) setLocked(state, id, false);
    cancelIfScheduled(state, expiryTask(order_id));
    state.emit('Orders', 'OrderCancelled', { order_id });
  },

  pay(state: State, origin: Origin, { order_id }: ById): void {
    const [owner, { items }] = advance(state, origin, order_id, ['Checkout'], 'InProgress');
    for (const item of items) {
      const listing = listingOf(state, item.id);
      const price = listing.price ?? fail('Orders', 'ItemNotForSale');
      const terms = { sender: ensureSigned(origin), beneficiary: listing.owner, ...price };
      const paymentId = openEscrow(state, terms, codecOf('OrderItem').enc(item));
      state.set(ORDER_PAYMENTS, [paymentId], [order_id, item.id]);
      moveLocked(state, item.id, item.beneficiary ?? owner);
    }
    cancelIfScheduled(state, expiryTask(order_id));
    state.emit('Orders', 'OrderInProgress', { order_id });
  },
};
