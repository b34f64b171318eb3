import type { Runtime } from '../../../chain/runtime/runtime.js';
import { on } from '../../engine/adapter.js';
import type { Adapter } from '../../engine/adapter.js';
import type { ChainEvent } from '../../../chain/block.js';
import type { Step } from '../../engine/context.js';
import type { Scope } from '../../engine/scope.js';
import { account, anything } from '../../engine/shapes.js';
import type { Shape } from '../../engine/shapes.js';
import { approvalAdapters } from './approvals.js';
import { itemBurned, itemFound, itemMinted, itemTransferred } from './commodities.js';
import { itemBefore, itemEventOf, mintedInfo } from './item-events.js';
import { itemStorageOf } from './item-storage.js';
import type { ItemStorage } from './item-storage.js';
import { counterStorage, settleAtEnd } from './silent-changes.js';

const idAndOwner = { 0: anything, 1: account };
/** An event of one unnamed field is decoded as that field. */
const onlyId: Shape<unknown> = { name: '(id)', fits: (type) => type.type === 'lookupEntry' };

/** pallet-commodities and its rework, under any name and in any number of instances. */
export const commodityAdapters = (runtime: Runtime): Adapter[][] =>
  runtime.pallets.flatMap((pallet) => {
    const items = itemStorageOf(pallet);
    return items ? [[commodityAdapter(items), ...approvalAdapters(pallet)]] : [];
  });

function commodityAdapter(items: ItemStorage): Adapter {
  const { pallet } = items;
  const leavesOwner = async (event: ChainEvent, scope: Scope): Promise<Step> => {
    const found = itemEventOf(event);
    const before = await itemBefore(scope, items, found);
    return async (ctx) => {
      if (before) await itemFound(ctx, pallet, before);
      await (found.owner ? itemTransferred(ctx, pallet, found.id, found.owner) : itemBurned(ctx, pallet, found.id));
    };
  };
  return {
    pallet,
    storage: [...items.storage, ...counterStorage(pallet)],
    events: {
      Minted: on(idAndOwner, async ({ 0: id, 1: owner }, scope, event) => {
        const info = await mintedInfo(scope, items, { event, id, owner });
        return (ctx) => itemMinted(ctx, pallet, { id, owner, info });
      }),
      Transferred: on(idAndOwner, (_, scope, event) => leavesOwner(event, scope)),
      Burned: { shape: onlyId, read: leavesOwner },
    },
    onEvent: (_, scope) => settleAtEnd(scope, items),
    loadState: (scope) => Promise.resolve(settleAtEnd(scope, items)),
  };
}
