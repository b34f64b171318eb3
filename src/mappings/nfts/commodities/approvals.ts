import type { Pallet } from '../../../chain/runtime/pallet.js';
import { localIdOf } from '../../../chain/values.js';
import type { Hex } from '../../../chain/values.js';
import { Approval } from '../../../model/entities.js';
import { each } from '../../engine/adapter.js';
import type { Adapter, EventRule } from '../../engine/adapter.js';
import type { Scope } from '../../engine/scope.js';
import { account, anything, bareOrOptional, boolean, mayHave } from '../../engine/shapes.js';
import { map, required } from '../../engine/storage-shapes.js';
import { newestToken, setDelegates } from '../tokens.js';
import { itemRef } from './commodities.js';
import { itemEventOf } from './item-events.js';

/** The rework's approvals, none of which has an event. A token's approval outlives its transfer. */
export function approvalAdapters(pallet: Pallet): Adapter[] {
  if (!pallet.hasStorage('ApprovalForAll', 'TokenById')) return [];
  const { name } = pallet;
  const moved: EventRule = {
    shape: anything,
    read(event, scope): import('../../engine/context.js').Step {
      const { id } = itemEventOf(event);
      refreshDelegate(scope, name, id);
      return async (ctx) => {
        const token = await newestToken(ctx, itemRef(name, id));
        for (const approval of token?.burned ? await ctx.find(Approval, { tokenId: token.id }) : [])
          await ctx.remove(Approval, approval.id);
      };
    },
  };
  const adapter: Adapter = {
    pallet: name,
    context: true,
    storage: required(name, {
      TokenById: map([anything], mayHave({ approval: bareOrOptional(account) })),
      ApprovalForAll: map([account, account], boolean),
    }),
    events: each('Transferred Burned', moved),
    onCall({ pallet: called, name: call, args, origin }, scope) {
      if (called !== name) return;
      if (call === 'approve') refreshDelegate(scope, name, args.token_id);
      if (call === 'set_approval_for_all' && origin.account)
        refreshOperator(scope, name, origin.account, args.target_account as Hex);
    },
    async loadState(scope) {
      const { storage } = scope.block;
      for (const { keys } of await storage.entries<[unknown], unknown>(name, 'TokenById'))
        refreshDelegate(scope, name, keys[0]);
      for (const { keys } of await storage.entries<[Hex, Hex], unknown>(name, 'ApprovalForAll'))
        refreshOperator(scope, name, ...keys);
    },
  };
  return [adapter];
}

function refreshDelegate(scope: Scope, pallet: string, id: unknown): void {
  scope.atEnd('approvals', `${pallet} ${localIdOf(id)}`, async () => {
    const operator = (await scope.block.storage.get<{ approval?: Hex }>(pallet, 'TokenById', id))?.approval;
    return (ctx) => setDelegates(ctx, itemRef(pallet, id), operator ? [[operator, undefined]] : []);
  });
}

function refreshOperator(scope: Scope, pallet: string, ownerId: Hex, operatorId: Hex): void {
  const id = `${pallet}-${ownerId}-${operatorId}`;
  scope.atEnd('approvals', id, async () => {
    const isApproved = await scope.block.storage.get<boolean>(pallet, 'ApprovalForAll', ownerId, operatorId);
    return (ctx) => (isApproved ? ctx.save(Approval, { id, pallet, ownerId, operatorId }) : ctx.remove(Approval, id));
  });
}
