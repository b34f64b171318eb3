import type { Runtime } from '../chain/runtime/runtime.js';
import { assetAdapters } from './assets/adapter.js';
import { nativeAdapters } from './assets/native/adapter.js';
import { ormlAdapters } from './assets/orml/adapter.js';
import { earlyCommunityAdapters } from './communities/2023/adapter.js';
import { communityAdapters } from './communities/adapter.js';
import { type Adapter, type AdapterSource, each, NO_EFFECT } from './engine/adapter.js';
import type { Layout } from './engine/layout.js';
import { nftAdapters } from './nfts/adapter.js';
import { commodityAdapters } from './nfts/commodities/adapter.js';
import { kittyAdapters } from './nfts/kitties/adapter.js';
import { uniquesAdapters } from './nfts/uniques/adapter.js';
import { paratokenAdapters } from './paratokens/adapter.js';
import { paymentAdapters } from './payments/adapter.js';
import { pairPaymentAdapters } from './payments/by-pair/adapter.js';
import { queueAdapters } from './proposals/2023.js';
import { proposalAdapters } from './proposals/adapter.js';
import { shopAdapters } from './shop/adapter.js';
import { isOrderPayment } from './shop/order-sales.js';

/** A pass account is an account like any other, and its devices and sessions are no entity. */
const PASS_EVENTS = [
  'Registered',
  'AddedDevice',
  'DeviceAdded',
  'DeviceRemoved',
  'DeviceFilterUpdated',
  'SessionCreated',
  'SessionRemoved',
];

const NONE: AdapterSource = () => [];

function adapterGroups(runtime: Runtime, layout: Layout): Adapter[][] {
  return [
    ...nativeAdapters(layout),
    ...assetAdapters(layout),
    ...ormlAdapters(runtime),
    ...nftAdapters(layout),
    ...shopAdapters(layout),
    ...uniquesAdapters(runtime),
    ...kittyAdapters(runtime),
    ...paratokenAdapters(runtime),
    ...commodityAdapters(runtime),
    ...communityAdapters(layout),
    ...earlyCommunityAdapters(runtime, layout),
    ...proposalAdapters(layout),
    ...queueAdapters(runtime),
    ...paymentAdapters(layout, isOrderPayment),
    ...pairPaymentAdapters(runtime, layout),
    ...(layout.pass ? [[{ pallet: layout.pass.name, events: each(PASS_EVENTS, NO_EFFECT) }]] : []),
  ];
}

/** SubQuery writes a pallet's name with a small first letter. */
export function isSamePallet(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/** The adapters for the chosen pallets and for those they need, or for all when none are chosen. */
export function chooseAdapters(runtime: Runtime, layout: Layout, chosen: string[] | undefined, more = NONE): Adapter[] {
  const groups = [...adapterGroups(runtime, layout), ...more(runtime, layout)];
  const all = runtime.pallets.map(({ name }) => name);
  const wanted = new Set(
    all.filter(
      (name) => name === layout.native?.name || (chosen?.some((choice) => isSamePallet(choice, name)) ?? true),
    ),
  );
  for (const name of wanted) {
    const needs = groups.flatMap(([owner]) => (owner?.pallet === name ? (owner.needs ?? []) : []));
    for (const need of needs) if (need) wanted.add(need);
  }
  return groups.filter(([owner]) => owner && wanted.has(owner.pallet)).flat();
}
