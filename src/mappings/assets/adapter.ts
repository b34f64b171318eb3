import { lookUpAccount } from '../../chain/accounts.js';
import type { ChainEvent } from '../../chain/block.js';
import type { Hex, Integer } from '../../chain/values.js';
import { accountsIn } from '../engine/activity.js';
import { each, on, withoutEffect } from '../engine/adapter.js';
import type { Adapter, EventRule } from '../engine/adapter.js';
import type { Step } from '../engine/context.js';
import type { AssetPallets, Layout } from '../engine/layout.js';
import type { Scope } from '../engine/scope.js';
import { account, anything, integer } from '../engine/shapes.js';
import { feeAdapters } from './fees.js';
import { assetRef, assetStorage, loadAssets, refreshAllHolders, touchBalances } from './state.js';
import { endAsset, assetIdOf } from './rows.js';
import { nativeAdapters } from './native/adapter.js';
import { transferred, treasuryStep } from './handlers.js';

const STATE_EVENTS = `MetadataSet MetadataCleared OwnerChanged TeamChanged Frozen Thawed Blocked Touched AssetFrozen AssetThawed
  AssetStatusChanged AssetMinBalanceChanged ApprovedTransfer ApprovalCancelled TransferredApproved DestructionStarted ApprovalsDestroyed
  IssuedCredit BurnedCredit IssuedDebt BurnedDebt`;

const asset_id = anything;
const amount = integer;

export function tokenAdapters(layout: Layout): Adapter[][] {
  return [
    ...(layout.native ? [nativeAdapters(layout.native, layout)] : []),
    ...layout.assets.flatMap((pallets) => assetAdapters(pallets, layout)),
  ];
}

function assetAdapters(pallets: AssetPallets, layout: Layout): Adapter[][] {
  const { assets, holder, freezer } = pallets;
  const { touched, touching, oneSided } = ruleMakers(pallets);
  const needs = [assets.name, holder?.name, freezer?.name];
  const own: Adapter = {
    pallet: assets.name,
    // Payments and votes move these assets with no event of this pallet.
    needs: pallets === layout.currency ? [...needs, layout.payments?.name, layout.communities?.name] : needs,
    events: {
      ...each(STATE_EVENTS, touching),
      ...each(
        'ReservesUpdated ReservesRemoved',
        withoutEffect('The chains that are trusted as its reserves are not indexed.'),
      ),
      ...each(
        'Created ForceCreated',
        on({ asset_id }, (e, scope, event) => {
          touched(scope, event, e.asset_id);
          return (ctx) => assetIdOf(ctx, assetRef(pallets, e.asset_id));
        }),
      ),
      Transferred: on({ asset_id, from: account, to: account, amount }, (e, scope) => {
        touchBalances(scope, pallets, e.asset_id, [e.from, e.to]);
        return (ctx) => transferred(ctx, assetRef(pallets, e.asset_id), e.from, e.to, e.amount);
      }),
      Issued: [oneSided('to', 'owner', 'amount'), oneSided('to', 'owner', 'total_supply')],
      Burned: oneSided('from', 'owner', 'balance'),
      Deposited: oneSided('to', 'who', 'amount'),
      Withdrawn: oneSided('from', 'who', 'amount'),
      AccountsDestroyed: on({ asset_id }, (e, scope) => refreshAllHolders(scope, pallets, e.asset_id)),
      Destroyed: on({ asset_id }, (e) => (ctx) => endAsset(ctx, assetRef(pallets, e.asset_id))),
    },
    storage: assetStorage(pallets),
    // `refund` and `refund_other` close an account, and may burn its balance, with no event.
    onCall({ pallet, name, args, origin }, scope) {
      if (pallet !== assets.name || !name.startsWith('refund')) return;
      touchBalances(scope, pallets, args.id, [origin.account, lookUpAccount(scope.block.runtime, args.who)]);
    },
    loadState: (scope) => loadAssets(scope, pallets),
  };
  const groups = [[own, ...feeAdapters(pallets, layout)]];
  if (holder) {
    const events = { ...each('Held Released', touching), Burned: oneSided('from', 'who', 'amount') };
    groups.push([{ pallet: holder.name, needs, events }]);
  }
  if (freezer) groups.push([{ pallet: freezer.name, needs, events: each('Frozen Thawed', touching) }]);
  return groups;
}

interface RuleMakers {
  touched: (scope: Scope, event: ChainEvent, id: unknown) => void;
  /** Reads again the asset and the balance of each account that the event names. */
  touching: EventRule;
  /** Money that appears in, or leaves, the account in the field `who`. */
  oneSided: (side: 'from' | 'to', who: string, amountField: string) => EventRule;
}

function ruleMakers(pallets: AssetPallets): RuleMakers {
  const touched = (scope: Scope, event: ChainEvent, id: unknown): void =>
    touchBalances(scope, pallets, id, accountsIn(scope.block.runtime, event));
  return {
    touched,
    touching: on({ asset_id }, (e, scope, event) => touched(scope, event, e.asset_id)),
    oneSided: (side, who, amountField) =>
      on({ asset_id, [who]: account, [amountField]: amount }, (e, scope, event): Step | undefined => {
        touched(scope, event, e.asset_id);
        return treasuryStep(assetRef(pallets, e.asset_id), { [side]: e[who] as Hex }, e[amountField] as Integer);
      }),
  };
}
