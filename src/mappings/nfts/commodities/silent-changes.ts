// Only the pallet's own calls emit events. Another pallet mints, moves and burns through the trait with none.
import type { Block } from '../../../chain/block.js';
import { collectAccounts } from '../../../chain/runtime/account-finder.js';
import { localIdOf } from '../../../chain/values.js';
import type { Hex, Integer } from '../../../chain/values.js';
import { Collection } from '../../../model/entities.js';
import { accountsIn } from '../../engine/activity.js';
import type { Context, Step } from '../../engine/context.js';
import type { Scope } from '../../engine/scope.js';
import { integer } from '../../engine/shapes.js';
import { plain, required } from '../../engine/storage-shapes.js';
import type { StorageNeed } from '../../engine/storage-shapes.js';
import { collectionOf } from '../collections.js';
import { allItemsFound, collectionRef, itemBurned, itemFound, itemMinted, itemTransferred } from './commodities.js';
import { eventsByItem } from './item-events.js';
import type { ItemStorage } from './item-storage.js';

export function counterStorage(pallet: string): StorageNeed[] {
  return required(pallet, { Total: plain(integer), Burned: plain(integer) });
}

/** Brings the index in line with the storage at the block's end. */
export function settleAtEnd(scope: Scope, items: ItemStorage): void {
  const { pallet } = items;
  const { storage, migrated } = scope.block;
  const count = async (name: string): Promise<bigint> => BigInt((await storage.get<Integer>(pallet, name)) ?? 0);
  scope.atEnd('tokens', pallet, async () => {
    const readsAll = scope.isStart || migrated;
    const [tokenCount, burnedCount, steps] = await Promise.all([
      count('Total'),
      count('Burned'),
      readsAll
        ? items.all(storage).then((all) => [(ctx: Context) => allItemsFound(ctx, pallet, all)])
        : itemSteps(scope, items),
    ]);
    return async (ctx) => {
      for (const step of steps) await step(ctx);
      const indexed = (): Promise<Collection> => collectionOf(ctx, collectionRef(pallet));
      const counted = await indexed();
      if (counted.tokenCount === tokenCount && counted.burnedCount === burnedCount) return;
      // A change that nothing pointed to, as in a hook. Only the index can show that, so this rare read waits for it.
      if (!readsAll) await allItemsFound(ctx, pallet, await items.all(storage));
      await ctx.update(Collection, await indexed(), { tokenCount, burnedCount });
    };
  });
}

/** For each item that has an event, or that one of the block's accounts gained or lost. */
async function itemSteps(scope: Scope, items: ItemStorage): Promise<Step[]> {
  const { block } = scope;
  const events = eventsByItem(scope, items.pallet);
  const changed = await Promise.all(
    [...accountsOfOthers(block, items.pallet)].map((who) => items.changedIds(block, who)),
  );
  const ids = new Map(
    [...[...events.values()].flat().map(({ id }) => id), ...changed.flat()].map((id) => [localIdOf(id), id]),
  );
  return Promise.all(
    [...ids].map(async ([localId, id]): Promise<Step> => {
      const last = events.get(localId)?.at(-1);
      const [before, after] = await Promise.all([
        last ? undefined : items.item(block.previous, id),
        items.item(block.storage, id),
      ]);
      const owner = (last ?? before)?.owner;
      return async (ctx) => {
        if (before) await itemFound(ctx, items.pallet, before);
        if (!after) return itemBurned(ctx, items.pallet, id);
        if (!owner) return itemMinted(ctx, items.pallet, after);
        if (owner !== after.owner) await itemTransferred(ctx, items.pallet, id, after.owner);
        await itemFound(ctx, items.pallet, after);
      };
    }),
  );
}

/** Who calls another pallet, or is named in its calls or events. */
function accountsOfOthers({ runtime, calls, events }: Block, pallet: string): Set<Hex> {
  const accounts: Hex[] = [];
  for (const call of calls) {
    // A wrapper's calls are in the list themselves.
    if (call.pallet === pallet || 'call' in call.args || 'calls' in call.args) continue;
    if (call.origin.account) accounts.push(call.origin.account);
    collectAccounts(runtime.pallet(call.pallet)?.calls[call.name], call.args, accounts);
  }
  for (const event of events) {
    if (event.pallet === pallet || event.call?.pallet === pallet) continue;
    for (const who of accountsIn(runtime, event)) accounts.push(who);
  }
  return new Set(accounts);
}
