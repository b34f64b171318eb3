import type { Block, Call, ChainEvent } from '../../../chain/block.js';
import { localIdOf } from '../../../chain/values.js';
import { nameBirths } from './births.js';
import { SPELLINGS } from './kitty-events.js';
import type { KittyFact, Move } from './kitty-events.js';
import type { KittyStorage } from './kitty-storage.js';

/** A fact, and the event with which it is written. With none, it is written after the block's events. */
export interface Entry {
  fact: KittyFact;
  event: ChainEvent | undefined;
}

/** All that happened to one pallet's kitties in a block, in order, each change once and with its id. */
export async function readTimeline(block: Block, kitties: KittyStorage): Promise<Entry[]> {
  const entries = withSilentBirths(block, kitties.name, withSalesJoined(reported(block, kitties.name)));
  await nameBirths(
    block,
    kitties,
    entries.map(({ fact }) => fact),
  );
  return entries;
}

export function isBreeding({ pallet, name, succeeded }: Call, kittiesPallet: string): boolean {
  return succeeded && pallet === kittiesPallet && name.startsWith('breed');
}

/** An event that no spelling fits has already stopped the block, or is kept as unknown. */
function reported({ events, runtime }: Block, pallet: string): Entry[] {
  return events.flatMap((event) => {
    const type = event.pallet === pallet ? runtime.pallet(pallet)?.events[event.name] : undefined;
    const spelling = type && SPELLINGS[event.name]?.find(({ shape }) => shape.fits(type));
    return spelling ? [{ fact: spelling.read(event), event }] : [];
  });
}

/** Some copies report a sale beside its transfer, before or after it. Together they are one change of owner. */
function withSalesJoined(entries: Entry[]): Entry[] {
  return entries.filter(({ fact: sale }, position) => {
    if (sale.kind !== 'move' || sale.paid === undefined) return true;
    const isItsTransfer = (other: KittyFact | undefined): other is Move =>
      other?.kind === 'move' && other.to === sale.to && localIdOf(other.id) === localIdOf(sale.id);
    const transfer = [entries[position - 1]?.fact, entries[position + 1]?.fact]
      .filter(isItsTransfer)
      .find(({ paid }) => paid === undefined);
    if (transfer) transfer.paid = sale.paid;
    return !transfer;
  });
}

/** Breeding may have no event. Such a birth goes just before the pallet's next event, which may be about the newborn. */
function withSilentBirths({ calls }: Block, pallet: string, entries: Entry[]): Entry[] {
  const all = [...entries];
  const order = new Map(calls.map((call, position) => [call, position]));
  for (const [position, call] of calls.entries()) {
    if (!isBreeding(call, pallet) || entries.some(({ event }) => event?.call === call)) continue;
    const owner = call.origin.account;
    if (!owner) throw new Error(`${pallet}.${call.name} made a kitty for an origin that is no account`);
    const next = entries.find(({ event }) =>
      event?.call ? (order.get(event.call) ?? -1) > position : event?.phase === 'Finalization',
    );
    all.splice(next ? all.indexOf(next) : all.length, 0, { fact: { kind: 'birth', owner }, event: next?.event });
  }
  return all;
}
