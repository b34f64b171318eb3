import type { ChainEvent } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import { type Hex, type Integer, localIdOf, type Variant } from '../../chain/values.js';
import type { Scope } from '../engine/state.js';

export interface StoredOrderItem {
  id: [inventory: unknown, item: unknown];
  seller: Hex;
  beneficiary: Hex | undefined;
  delivery: Variant | undefined;
}

export type StoredOrder = [owner: Hex, details: { status: Variant; items: StoredOrderItem[] }];

/** One item's part in Orders.pay. */
export interface OrderSale {
  order: string;
  item: string;
  transfer: ChainEvent;
  payment: { payment_id: Integer; asset: unknown; amount: Integer };
}

export function orderSales(scope: Scope): Promise<OrderSale[]> {
  const { orders } = scope.layout;
  return scope.once('order sales', async () => {
    const paid = scope.block.events.filter((event) => orders && isEvent(event, orders.name, 'OrderInProgress'));
    return (await Promise.all(paid.map((event) => salesBefore(scope, event)))).flat();
  });
}

/** Paying an order makes a payment and then a transfer for each item, and only then names the order. */
async function salesBefore({ block, layout }: Scope, paid: ChainEvent): Promise<OrderSale[]> {
  const { order_id: id } = paid.fields as { order_id: unknown };
  const order = await block.storage.get<StoredOrder>(paid.pallet, 'Order', id);
  const itemCount = order?.[1].items.length ?? Infinity;
  const sales: OrderSale[] = [];
  let transfer: ChainEvent | undefined;
  for (let index = paid.index - 1; sales.length < itemCount; index--) {
    const event = block.events[index];
    if (!event || event.call !== paid.call || event.extrinsicIndex !== paid.extrinsicIndex) break;
    if (event.pallet === layout.catalog?.name && event.name === 'Transferred') transfer = event;
    if (!transfer || event.pallet !== layout.payments?.name || event.name !== 'PaymentCreated') continue;
    const { collection, item } = transfer.fields as Record<string, unknown>;
    sales.push({
      order: localIdOf(id),
      item: localIdOf([collection, item]),
      transfer,
      payment: event.fields as OrderSale['payment'],
    });
    transfer = undefined;
  }
  return sales;
}

export async function isOrderPayment(scope: Scope, event: ChainEvent): Promise<boolean> {
  const sales = await orderSales(scope);
  return sales.some(({ payment }) => payment === event.fields);
}
