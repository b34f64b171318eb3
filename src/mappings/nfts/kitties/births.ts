import type { Block } from '../../../chain/block.js';
import { localIdOf } from '../../../chain/values.js';
import type { Hex } from '../../../chain/values.js';
import type { Birth, KittyFact } from './kitty-events.js';
import type { KittyStorage } from './kitty-storage.js';

/** Gives each birth that lacks an id the one that its owner's list gained. */
export async function nameBirths(block: Block, kitties: KittyStorage, facts: KittyFact[]): Promise<void> {
  const owners = new Set(facts.flatMap((fact) => (fact.kind === 'birth' && fact.id === undefined ? [fact.owner] : [])));
  await Promise.all(
    [...owners].map(async (owner) => {
      const [before, after] = await Promise.all([
        kitties.idsOwnedBy(block.previous, owner),
        kitties.idsOwnedBy(block.storage, owner),
      ]);
      nameFrom(after, replay(owner, before, facts));
      if (facts.some((fact) => fact.kind === 'birth' && fact.owner === owner && fact.id === undefined))
        throw new Error(`${kitties.name} made a kitty for ${owner} that storage does not show`);
    }),
  );
}

type Place = Pick<Birth, 'id'>;

const holds = (place: Place, id: unknown): boolean => place.id !== undefined && localIdOf(place.id) === localIdOf(id);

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
