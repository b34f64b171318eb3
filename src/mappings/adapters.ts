import type { Runtime } from '../chain/runtime/runtime.js';
import { commodityAdapters } from './commodities/adapters.js';
import { communityAdapters } from './communities/adapters.js';
import { each, withoutEffect } from './core/adapter.js';
import type { Adapter } from './core/adapter.js';
import type { Layout } from './core/layout.js';
import { nftAdapters } from './nfts/adapters.js';
import { paratokenAdapters } from './paratokens/adapters.js';
import { paymentAdapters } from './payments/adapter.js';
import { proposalAdapters } from './proposals/adapter.js';
import { tokenAdapters } from './tokens/adapters.js';

const PASS_EVENTS = 'Registered AddedDevice DeviceAdded DeviceRemoved SessionCreated SessionRemoved';
const signIn = withoutEffect(
  'A pass account is an account like any other, and its devices and sessions are no entity.',
);

/** Each group belongs to the pallet of its first adapter. The others are what it reads for context. */
function adapterGroups(runtime: Runtime, layout: Layout): Adapter[][] {
  return [
    ...tokenAdapters(layout),
    ...nftAdapters(runtime, layout),
    ...paratokenAdapters(runtime, layout),
    ...commodityAdapters(runtime, layout),
    ...communityAdapters(layout),
    ...proposalAdapters(layout),
    ...paymentAdapters(layout),
    ...(layout.pass ? [[{ pallet: layout.pass.name, events: each(PASS_EVENTS, signIn) }]] : []),
  ];
}

/** SubQuery writes a pallet's name with a small first letter. */
export function isSamePallet(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/** The adapters for the chosen pallets and for those they need, or for all when none are chosen. */
export function chooseAdapters(runtime: Runtime, layout: Layout, chosen: string[] | undefined): Adapter[] {
  const groups = adapterGroups(runtime, layout);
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
