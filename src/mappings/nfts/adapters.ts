import type { Runtime } from '../../chain/runtime/runtime.js';
import type { Adapter } from '../engine/adapter.js';
import type { Layout } from '../engine/layout.js';
import { isKitties, kittiesAdapter } from './kitties/adapter.js';
import { listingAdapters } from '../shop/listings.js';
import { findOrderSale } from '../shop/order-sales.js';
import { ordersAdapter } from '../shop/orders.js';
import { palletNfts } from './pallet-nfts.js';
import { isUniques, palletUniques } from './uniques.js';

export function nftAdapters(runtime: Runtime, layout: Layout): Adapter[][] {
  const { listings, catalog, orders, payments, communities } = layout;
  const needs = [listings, catalog, orders, payments, communities].map((pallet) => pallet?.name);
  const groups = layout.nfts.map((pallet): Adapter[] =>
    pallet === catalog ? [{ ...palletNfts(pallet.name, findOrderSale), needs }] : [palletNfts(pallet.name)],
  );
  if (listings && catalog) groups.push(listingAdapters(listings, catalog.name, needs));
  if (orders && catalog) groups.push([{ ...ordersAdapter(orders.name, catalog.name), needs }]);
  for (const pallet of runtime.pallets) {
    if (isUniques(pallet)) groups.push([palletUniques(pallet.name)]);
    else if (isKitties(pallet)) groups.push([kittiesAdapter(pallet)]);
  }
  return groups;
}
