import type { Block, Call, ChainEvent } from '../../../chain/block.js';
import { type Hex, localIdOf } from '../../../chain/values.js';
import { type Birth, BIRTHS, type KittyFact, type Move, MOVES, PRICINGS, type Spellings } from './spellings.js';
import type { KittyStorage } from './storage.js';

type Reported = [event: ChainEvent, fact: KittyFact];
/** A fact, and the event that tells it or the call that has no event. */
type Entry = [source: ChainEvent | Call, fact: KittyFact];
/** A place in an owner's list of kitties. */
type Place = Pick<Birth, 'id'>;

const SPELLINGS: Spellings<KittyFact> = { ...BIRTHS, ...MOVES, ...PRICINGS };

/** All that happened to one pallet's kitties in a block, in order, each change once and with its id. */
export async function readTimeline(block: Block, kitties: KittyStorage): Promise<Map<ChainEvent | Call, KittyFact>> {
  const reported = withSalesJoined(reportedFacts(block, kitties.name));
  const timeline = new Map(withSilentBirths(block, kitties.name, reported));
  const facts = [...timeline.values()];
  const owners = new Set(facts.filter(isUnnamedBirth).map(({ owner }) => owner));
  await Promise.all([...owners].map((owner) => nameBirths(block, kitties, owner, facts)));
  return timeline;
}

export function isBreeding(callName: string): boolean {
  return callName.startsWith('breed');
}

/** An event that no spelling fits has already stopped the block, or is kept as unknown. */
function reportedFacts({ events, runtime }: Block, pallet: string): Reported[] {
  return events.flatMap((event): Reported[] => {
    const type = event.pallet === pallet ? runtime.pallet(pallet)?.events[event.name] : undefined;
    const spelling = type && SPELLINGS[event.name]?.find(({ shape }) => shape.fits(type));
    return spelling ? [[event, spelling.read(event)]] : [];
  });
}

/** Some copies report a sale beside its transfer, before or after it. Together they are one change of owner. */
function withSalesJoined(reported: Reported[]): Reported[] {
  return reported.filter(([, sale], position) => {
    if (sale.kind !== 'move' || sale.paid === undefined) return true;
    const isItsTransfer = (other: KittyFact | undefined): other is Move =>
      other?.kind === 'move' && other.paid === undefined && other.to === sale.to && holds(other, sale.id);
    const transfer = [reported[position - 1]?.[1], reported[position + 1]?.[1]].find(isItsTransfer);
    if (transfer) transfer.paid = sale.paid;
    return !transfer;
  });
}

/** A birth with no event goes just before the pallet's next event, which may be about the newborn. */
function withSilentBirths({ calls }: Block, pallet: string, reported: Reported[]): Entry[] {
  const all: Entry[] = [...reported];
  const order = new Map(calls.map((call, position) => [call, position]));
  for (const [position, call] of calls.entries()) {
    if (!call.succeeded || call.pallet !== pallet || !isBreeding(call.name)) continue;
    if (reported.some(([event]) => event.call === call)) continue;
    const owner = call.origin.account;
    if (!owner) throw new Error(`${pallet}.${call.name} made a kitty for an origin that is no account`);
    const next = reported.find(([event]) =>
      event.call ? (order.get(event.call) ?? -1) > position : event.phase === 'Finalization',
    );
    all.splice(next ? all.indexOf(next) : all.length, 0, [call, { kind: 'birth', owner }]);
  }
  return all;
}

function isUnnamedBirth(fact: KittyFact): fact is Birth {
  return fact.kind === 'birth' && fact.id === undefined;
}

function holds(place: Place, id: unknown): boolean {
  return place.id !== undefined && localIdOf(place.id) === localIdOf(id);
}

/** Gives each of an owner's newborns that lacks an id the one that the owner's list gained. */
async function nameBirths(block: Block, kitties: KittyStorage, owner: Hex, facts: KittyFact[]): Promise<void> {
  const [before, after] = await Promise.all([
    kitties.idsOwnedBy(block.previous, owner),
    kitties.idsOwnedBy(block.storage, owner),
  ]);
  nameFrom(after, replay(owner, before, facts));
  if (facts.some((fact) => isUnnamedBirth(fact) && fact.owner === owner))
    throw new Error(`${kitties.name} made a kitty for ${owner} that storage does not show`);
}

/** The owner's list at the block's end. Comparing the two ends alone would miss a kitty that was born and left at once. */
function replay(owner: Hex, before: unknown[], facts: KittyFact[]): Place[] {
  const list: Place[] = before.map((id) => ({ id }));
  for (const fact of facts) {
    if (fact.kind === 'birth' && fact.owner === owner) list.push(fact);
    if (fact.kind !== 'move') continue;
    if (fact.from === owner) takeOut(list, fact.id);
    if (fact.to === owner) list.push({ id: fact.id });
  }
  return list;
}

/** As the pallet does: the last kitty takes the place of the one that leaves. */
function takeOut(list: Place[], id: unknown): void {
  const leaving = list.find((place) => holds(place, id)) ?? list.find((place) => place.id === undefined);
  if (!leaving) return;
  leaving.id = id;
  const position = list.indexOf(leaving);
  const last = list.pop() as Place;
  if (last !== leaving) list[position] = last;
}

/** The stored ids that the replay does not account for are the newborns'. One id can be in a list twice. */
function nameFrom(stored: unknown[], list: Place[]): void {
  const unclaimed = new Map(stored.entries());
  const misplaced = list.filter((place, i) => !(holds(place, stored[i]) && unclaimed.delete(i)));
  for (const place of misplaced) {
    const found = [...unclaimed].find(([, id]) => holds(place, id));
    if (found) unclaimed.delete(found[0]);
  }
  const newborn = [...unclaimed.values()];
  for (const place of misplaced) place.id ??= newborn.shift();
}
