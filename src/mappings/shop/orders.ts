import { localIdOf } from '../../chain/values.js';
import type { Integer } from '../../chain/values.js';
import { Listing, Order, OrderItem } from '../../model/entities.js';
import { each, on } from '../engine/adapter.js';
import type { Adapter } from '../engine/adapter.js';
import type { Context } from '../engine/context.js';
import { enumName } from '../engine/columns.js';
import type { Scope } from '../engine/scope.js';
import { account, anyEnum, anything, integer, listOf, optional, struct } from '../engine/shapes.js';
import { ifPresent, map, required } from '../engine/storage-shapes.js';
import type { StorageNeed } from '../engine/storage-shapes.js';
import { newestPaymentId } from '../payments/rows.js';
import { newestToken, tokenRef } from '../nfts/tokens.js';
import { orderSales } from './order-sales.js';
import type { StoredOrder } from './order-sales.js';

const EVENTS = 'CartCreated OrderCheckout OrderCancelled OrderInProgress ItemDelivered OrderCompleted';

interface FoundOrder {
  pallet: string;
  catalog: string;
  localId: string;
  stored: StoredOrder;
  isNew: boolean;
  /** The chain's payment ids, by order and item. */
  payments: Map<string, string>;
}

function orderStorage(pallet: string): StorageNeed[] {
  const item = struct({ id: struct({ 0: anything, 1: anything }), seller: account, beneficiary: optional(account) });
  const details = struct({ status: anyEnum, items: listOf(item) });
  return [
    ...required(pallet, { Order: map([integer], struct({ 0: account, 1: details })) }),
    ...ifPresent(pallet, { Payment: map([integer], anything) }),
  ];
}

export function ordersAdapter(pallet: string, catalog: string): Adapter {
  function refresh(scope: Scope, id: unknown): void {
    const localId = localIdOf(id);
    scope.atEnd('orders', localId, async () => {
      const { storage, previous } = scope.block;
      const [stored, before, payments] = await Promise.all([
        storage.get<StoredOrder>(pallet, 'Order', id),
        previous.get(pallet, 'Order', id),
        scope.once('order payments', () => orderPayments(scope, pallet)),
      ]);
      return stored && ((ctx) => orderFound(ctx, { pallet, catalog, localId, stored, isNew: !before, payments }));
    });
  }
  const changed = on({ order_id: integer }, ({ order_id: id }, scope) => {
    refresh(scope, id);
    return async (ctx) => {
      const order = await ctx.get(Order, `${pallet}-${id}`);
      if (order) ctx.participants.accounts.push(order.ownerId);
    };
  });
  return {
    pallet,
    events: each(EVENTS, changed),
    storage: orderStorage(pallet),
    onCall(call, scope) {
      if (call.pallet === pallet && call.name === 'set_cart_items') refresh(scope, call.args.order_id);
    },
    async loadState(scope) {
      for (const { keys } of await scope.block.storage.entries<[unknown], unknown>(pallet, 'Order'))
        refresh(scope, keys[0]);
    },
  };
}

/** Storage forgets the link between an item and its payment on delivery, so it is taken from the events of the sale. */
async function orderPayments(scope: Scope, pallet: string): Promise<Map<string, string>> {
  const stored = scope.isStart ? await scope.block.storage.entries<[Integer], unknown>(pallet, 'Payment') : [];
  return new Map([
    ...stored.map(({ keys, value }) => [localIdOf(value), localIdOf(keys)] as const),
    ...(await orderSales(scope)).map(
      ({ order, item, payment }) => [`${order}-${item}`, localIdOf(payment.payment_id)] as const,
    ),
  ]);
}

async function orderFound(
  ctx: Context,
  { pallet, catalog, localId, stored, isNew, payments }: FoundOrder,
): Promise<void> {
  const [ownerId, { status, items }] = stored;
  const orderId = `${pallet}-${localId}`;
  await ctx.save(Order, {
    ...((await ctx.get(Order, orderId)) ?? (isNew && { createdBlock: ctx.height, createdAt: ctx.timestamp })),
    id: orderId,
    localId,
    ownerId,
    status: enumName(status, ['CART', 'CHECKOUT', 'CANCELLED', 'IN_PROGRESS', 'COMPLETED']),
  });
  const dropped = new Map((await ctx.find(OrderItem, { orderId })).map((item) => [item.id, item]));
  for (const item of items) {
    const id = `${orderId}-${localIdOf(item.id)}`;
    const known = dropped.get(id);
    dropped.delete(id);
    const tokenId = known?.tokenId ?? (await newestToken(ctx, tokenRef(catalog, ...item.id)))?.id;
    const payment = payments.get(`${localId}-${localIdOf(item.id)}`);
    await ctx.save(OrderItem, {
      id,
      orderId,
      tokenId,
      listingId: tokenId && (await ctx.get(Listing, tokenId))?.id,
      sellerId: item.seller,
      beneficiaryId: item.beneficiary,
      paymentId: payment ? await newestPaymentId(ctx, payment) : known?.paymentId,
      delivery: item.delivery && enumName(item.delivery, ['DELIVERED', 'CANCELLED']),
    });
  }
  for (const id of dropped.keys()) await ctx.remove(OrderItem, id);
}
