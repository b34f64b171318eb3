import type { Call, ChainEvent } from '../../../chain/block.js';
import type { Pallet } from '../../../chain/runtime/pallet.js';
import type { Runtime } from '../../../chain/runtime/runtime.js';
import { type Adapter, each, rule, type Rule } from '../../engine/adapter.js';
import type { Scope } from '../../engine/state.js';
import { soleCollectionToken, touchSoleCollection } from '../rows.js';
import {
  handleKittyBorn,
  handleKittyMoved,
  handleKittyPriced,
  type KittyBorn,
  type KittyMoved,
  type KittyPriced,
} from './handlers.js';
import {
  type Birth,
  BIRTHS,
  type KittyFact,
  type Move,
  MOVES,
  type Pricing,
  PRICINGS,
  type Spellings,
} from './spellings.js';
import { kittyKeys, priceOf, touchPrice, traitsOf } from './state.js';
import { KittyStorage } from './storage.js';
import { isBreeding, readTimeline } from './timeline.js';

export function kittyAdapters({ pallets }: Runtime): Adapter[][] {
  return pallets.filter(isKitties).map((pallet) => [kittyAdapter(pallet)]);
}

/** Each chain has its own copy of the tutorial, under any name. */
function isKitties(pallet: Pallet): boolean {
  if (pallet.hasEvents('KittyCreated')) return true;
  return (pallet.hasEvents('Created') || pallet.hasEvents('CollectibleCreated')) && new KittyStorage(pallet).isTutorial;
}

function kittyAdapter(pallet: Pallet): Adapter {
  const kitties = new KittyStorage(pallet);
  const born = rule(fromTimeline(kitties, readBirth), handleKittyBorn);
  const moved = rule(fromTimeline(kitties, readMove), handleKittyMoved);
  const priced = rule(fromTimeline(kitties, readPricing), handleKittyPriced);
  return {
    pallet: pallet.name,
    events: { ...inEachSpelling(BIRTHS, born), ...inEachSpelling(MOVES, moved), ...inEachSpelling(PRICINGS, priced) },
    // Breeding may have no event.
    calls: each(Object.keys(pallet.calls).filter(isBreeding), born),
    block: rule((_, scope) => touchSoleCollection(scope, pallet.name)),
    storage: kitties.needs,
    keys: kittyKeys(kitties),
  };
}

function inEachSpelling(events: Spellings<KittyFact>, shared: Rule<ChainEvent>): Adapter['events'] {
  const rules: Adapter['events'] = {};
  for (const [name, spellings] of Object.entries(events))
    rules[name] = spellings.map(({ shape }) => ({ ...shared, shape }));
  return rules;
}

/** An event alone may not tell which kitty it is about, nor whether it repeats another. The block's timeline does. */
function fromTimeline<Fact extends KittyFact, Event>(
  kitties: KittyStorage,
  read: (fact: Fact, scope: Scope, kitties: KittyStorage) => Event | Promise<Event>,
): (source: ChainEvent | Call, scope: Scope) => Promise<Event | undefined> {
  return async (source, scope) => {
    const timeline = await scope.once(`timeline ${kitties.name}`, () => readTimeline(scope.block, kitties));
    const fact = timeline.get(source) as Fact | undefined;
    return fact && read(fact, scope, kitties);
  };
}

async function readBirth({ id, owner, kitty }: Birth, { block }: Scope, kitties: KittyStorage): Promise<KittyBorn> {
  const record = await kitties.record(block.storage, id);
  return { token: soleCollectionToken(kitties.name, id), owner, traits: traitsOf(record ?? kitty) };
}

function readMove({ id, from, to, paid }: Move, scope: Scope, kitties: KittyStorage): KittyMoved {
  // Most copies clear the price when a kitty moves, but not all.
  if (kitties.hasPrices) touchPrice(scope, kitties, id);
  return { token: soleCollectionToken(kitties.name, id), from, to, paid: priceOf(scope, paid) };
}

function readPricing({ id, price }: Pricing, scope: Scope, kitties: KittyStorage): KittyPriced {
  return { token: soleCollectionToken(kitties.name, id), price: priceOf(scope, price) };
}
