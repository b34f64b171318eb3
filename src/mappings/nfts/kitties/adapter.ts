import type { ChainEvent } from '../../../chain/block.js';
import type { Pallet } from '../../../chain/runtime/pallet.js';
import { localIdOf } from '../../../chain/values.js';
import type { Integer } from '../../../chain/values.js';
import type { Adapter } from '../../engine/adapter.js';
import type { Step } from '../../engine/context.js';
import type { Scope } from '../../engine/scope.js';
import { collectionOf } from '../collections.js';
import { keepOnlyTokens } from '../rows.js';
import type { Price, TokenRef } from '../tokens.js';
import { nativeAsset } from '../../assets/native/state.js';
import { kittyBorn, kittyFound, kittyMoved, kittyPriced, traitsOf } from './kitties.js';
import { SPELLINGS } from './kitty-events.js';
import type { KittyFact } from './kitty-events.js';
import { KittyStorage } from './kitty-storage.js';
import { isBreeding, readTimeline } from './timeline.js';

/** Each chain has its own copy of the tutorial, under any name. */
export function isKitties(pallet: Pallet): boolean {
  if (pallet.hasEvents('KittyCreated')) return true;
  return (pallet.hasEvents('Created') || pallet.hasEvents('CollectibleCreated')) && new KittyStorage(pallet).isTutorial;
}

export function kittiesAdapter(pallet: Pallet): Adapter {
  const kitties = new KittyStorage(pallet);
  const read = (event: ChainEvent, scope: Scope): Promise<Step> => stepWith(event, scope, kitties);
  return {
    pallet: pallet.name,
    storage: kitties.needs,
    events: Object.fromEntries(
      Object.entries(SPELLINGS).map(([name, spellings]) => [name, spellings.map(({ shape }) => ({ shape, read }))]),
    ),
    onCall(call, scope) {
      // The first stage, since what follows compares the index with storage.
      if (isBreeding(call, pallet.name))
        scope.atEnd('removals', `${pallet.name} births`, () => stepWith(undefined, scope, kitties));
    },
    loadState: (scope) => loadKitties(scope, kitties),
  };
}

function kittyRef({ name }: KittyStorage, id: unknown): TokenRef {
  return { collection: { pallet: name, localId: null }, localId: localIdOf(id) };
}

function priceOf(scope: Scope, amount: Integer | undefined): Price | undefined {
  return amount === undefined ? undefined : { asset: nativeAsset(scope.layout), amount: BigInt(amount) };
}

/** All that is written with one event, or with none after the last. */
async function stepWith(event: ChainEvent | undefined, scope: Scope, kitties: KittyStorage): Promise<Step> {
  const timeline = await scope.once(`timeline ${kitties.name}`, () => readTimeline(scope.block, kitties));
  const entries = timeline.filter((entry) => entry.event === event);
  const steps = await Promise.all(entries.map(({ fact }) => stepFor(fact, scope, kitties)));
  return async (ctx) => {
    for (const step of steps) await step(ctx);
  };
}

async function stepFor(fact: KittyFact, scope: Scope, kitties: KittyStorage): Promise<Step> {
  const { storage } = scope.block;
  const ref = kittyRef(kitties, fact.id);
  if (fact.kind === 'birth') {
    const traits = traitsOf((await kitties.record(storage, fact.id)) ?? fact.kitty);
    return (ctx) => kittyBorn(ctx, ref, fact.owner, traits);
  }
  if (fact.kind === 'pricing') return (ctx) => kittyPriced(ctx, ref, priceOf(scope, fact.price));
  // Most copies clear the price when a kitty moves, but not all.
  if (kitties.hasPrices)
    scope.atEnd('tokens', `${kitties.name} price ${ref.localId}`, async () => {
      const price = priceOf(scope, await kitties.price(storage, fact.id));
      return (ctx) => kittyPriced(ctx, ref, price);
    });
  return (ctx) => kittyMoved(ctx, ref, fact.from, fact.to, priceOf(scope, fact.paid));
}

async function loadKitties(scope: Scope, kitties: KittyStorage): Promise<void> {
  const { name } = kitties;
  const { storage } = scope.block;
  scope.atEnd('collections', name, () => (ctx) => collectionOf(ctx, { pallet: name, localId: null }));
  if (!kitties.hasOwners) return;
  const stored = await kitties.all(storage);
  for (const { id, owner, kitty } of stored) {
    const ref = kittyRef(kitties, id);
    scope.atEnd('tokens', `${name} ${ref.localId}`, async () => {
      const price = priceOf(scope, await kitties.price(storage, id));
      return (ctx) => kittyFound(ctx, ref, { owner, price, ...traitsOf(kitty) });
    });
  }
  const ids = new Map([[null, new Set(stored.map(({ id }) => localIdOf(id)))]]);
  scope.atEnd('removals', name, () => (ctx) => keepOnlyTokens(ctx, name, ids));
}
