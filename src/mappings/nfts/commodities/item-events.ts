import type { Call, ChainEvent } from '../../../chain/block.js';
import { isEvent } from '../../../chain/events.js';
import { localIdOf } from '../../../chain/values.js';
import type { Hex } from '../../../chain/values.js';
import type { Scope } from '../../engine/scope.js';
import type { Item, ItemStorage } from './item-storage.js';

/** What one event says: after it, the item is this account's, or with no owner it is burned. */
export interface ItemEvent {
  event: ChainEvent;
  id: unknown;
  owner: Hex | undefined;
}

export function itemEventOf(event: ChainEvent): ItemEvent {
  const [id, owner] = (event.name === 'Burned' ? [event.fields] : event.fields) as [unknown, Hex?];
  return { event, id, owner };
}

/** The block's events of a pallet, in order, by local id. */
export function eventsByItem(scope: Scope, pallet: string): Map<string, ItemEvent[]> {
  return scope.once(`commodity events of ${pallet}`, () => {
    const byItem = new Map<string, ItemEvent[]>();
    for (const event of scope.block.events) {
      if (!isEvent(event, pallet, 'Minted', 'Transferred', 'Burned')) continue;
      const found = itemEventOf(event);
      const localId = localIdOf(found.id);
      byItem.set(localId, [...(byItem.get(localId) ?? []), found]);
    }
    return byItem;
  });
}

/** The item as a transfer or a burn found it, where the chain knows more than the block's earlier events. */
export async function itemBefore(scope: Scope, items: ItemStorage, found: ItemEvent): Promise<Item | undefined> {
  const { event, id } = found;
  const isFirst = eventsByItem(scope, items.pallet).get(localIdOf(id))?.[0]?.event === event;
  const stored = isFirst ? await items.item(scope.block.previous, id) : undefined;
  // Another pallet may have moved it earlier in this block.
  const signer = items.onlyOwnerActs ? signerOf(found) : undefined;
  return signer ? { id, owner: signer, info: stored?.info } : stored;
}

/** Old batches do not mark where each call's events end, so the call counts only if its arguments are the event's. */
function signerOf({ event, id, owner }: ItemEvent): Hex | undefined {
  const { call } = event;
  if (call?.pallet !== event.pallet) return undefined;
  const expected = owner === undefined ? [id] : [owner, id];
  return localIdOf(call.args) === localIdOf(expected) ? call.origin.account : undefined;
}

/** From storage, or from the call if the item did not outlive its block. */
export async function mintedInfo(scope: Scope, items: ItemStorage, { event, id, owner }: ItemEvent): Promise<unknown> {
  const stored = await items.item(scope.block.storage, id);
  if (stored) return stored.info;
  const { events, calls } = scope.block;
  const argumentsOf = ({ args }: Call): unknown[] => Object.values(args);
  const mints = calls.filter(
    (call) => call.succeeded && call.pallet === items.pallet && call.name === 'mint' && argumentsOf(call)[0] === owner,
  );
  const minted = events.filter(
    (other) => isEvent(other, items.pallet, 'Minted') && other.call && itemEventOf(other).owner === owner,
  );
  // Each mint that succeeds gives one event, so the two lists pair up unless a call was not seen.
  const call = mints.length === minted.length ? mints[minted.indexOf(event)] : undefined;
  return call && argumentsOf(call)[1];
}
