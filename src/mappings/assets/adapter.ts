// pallet-assets, with the pallets that keep its holds and freezes.
import { lookUpAccount } from '../../chain/accounts.js';
import type { Call } from '../../chain/block.js';
import type { Hex, Integer } from '../../chain/values.js';
import { accountsIn } from '../engine/activity.js';
import { type Adapter, each, type EventRule, NO_EFFECT, on, rule } from '../engine/adapter.js';
import type { AssetPallets, Layout } from '../engine/layout.js';
import { account, anything, integer } from '../engine/shapes.js';
import { feeAdapters } from './fees.js';
import {
  type BalanceChanged,
  handleAssetCreated,
  handleAssetDestroyed,
  handleBalanceChanged,
  handleTransferred,
} from './handlers.js';
import type { AssetRef } from './rows.js';
import { assetKeys, assetRef, assetStorage, touchBalances } from './state.js';
import { mayBecomeTreasury } from './treasury.js';

/** Storage tells all that these do. */
const STATE_EVENTS = [
  ...['MetadataSet', 'MetadataCleared', 'OwnerChanged', 'TeamChanged', 'AssetMinBalanceChanged'],
  ...['AssetFrozen', 'AssetThawed', 'AssetStatusChanged', 'DestructionStarted'],
  ...['Frozen', 'Thawed', 'Blocked', 'Touched', 'IssuedCredit', 'BurnedCredit', 'IssuedDebt', 'BurnedDebt'],
  ...['ApprovedTransfer', 'ApprovalCancelled', 'TransferredApproved', 'ApprovalsDestroyed'],
];

const asset_id = anything;
const amount = integer;

export function assetAdapters(layout: Layout): Adapter[][] {
  return layout.assets.flatMap((pallets) => instanceAdapters(pallets, layout));
}

function instanceAdapters(pallets: AssetPallets, layout: Layout): Adapter[][] {
  const { assets, holder, freezer } = pallets;
  const needs = [assets.name, holder?.name, freezer?.name];
  const own: Adapter = {
    pallet: assets.name,
    // Payments and votes move these assets with no event of this pallet.
    needs: pallets === layout.currency ? [...needs, layout.payments?.name, layout.communities?.name] : needs,
    events: {
      ...each(STATE_EVENTS, touchesNamed(pallets)),
      ...each(['Created', 'ForceCreated'], created(pallets)),
      Transferred: transferred(pallets),
      Issued: [oneSided(pallets, 'to', 'owner', 'amount'), oneSided(pallets, 'to', 'owner', 'total_supply')],
      Burned: oneSided(pallets, 'from', 'owner', 'balance'),
      Deposited: oneSided(pallets, 'to', 'who', 'amount'),
      Withdrawn: oneSided(pallets, 'from', 'who', 'amount'),
      // It does not say whose accounts.
      AccountsDestroyed: on({ asset_id }, (e, scope) => {
        touchBalances(scope, pallets, e.asset_id, []);
        scope.touchAll(assets.name, 'Account', e.asset_id);
      }),
      Destroyed: on({ asset_id }, (e) => ({ asset: assetRef(pallets, e.asset_id) }), handleAssetDestroyed),
      // The chains that are trusted as an asset's reserves are not indexed.
      ...each(['ReservesUpdated', 'ReservesRemoved'], NO_EFFECT),
    },
    // These close an account, and may burn its balance.
    calls: each(
      ['refund', 'refund_other'],
      rule<Call>(({ args, origin }, scope) => {
        touchBalances(scope, pallets, args.id, [origin.account, lookUpAccount(scope.block.runtime, args.who)]);
      }),
    ),
    storage: assetStorage(pallets),
    keys: assetKeys(pallets),
  };
  const groups = [[own, ...feeAdapters(pallets, layout)]];
  if (holder) {
    const burned = oneSided(pallets, 'from', 'who', 'amount');
    const events = { ...each(['Held', 'Released'], touchesNamed(pallets)), Burned: burned };
    groups.push([{ pallet: holder.name, needs, events }]);
  }
  if (freezer)
    groups.push([{ pallet: freezer.name, needs, events: each(['Frozen', 'Thawed'], touchesNamed(pallets)) }]);
  return groups;
}

/** Touches the asset, and the balance of each account that the event names. */
function touchesNamed(pallets: AssetPallets): EventRule {
  return on({ asset_id }, (e, scope, event) => {
    touchBalances(scope, pallets, e.asset_id, accountsIn(scope.block.runtime, event));
  });
}

function created(pallets: AssetPallets): EventRule {
  return on(
    { asset_id },
    (e, scope, event) => {
      touchBalances(scope, pallets, e.asset_id, accountsIn(scope.block.runtime, event));
      return { asset: assetRef(pallets, e.asset_id) };
    },
    handleAssetCreated,
  );
}

function transferred(pallets: AssetPallets): EventRule {
  return on(
    { asset_id, from: account, to: account, amount },
    (e, scope) => {
      touchBalances(scope, pallets, e.asset_id, [e.from, e.to]);
      return { asset: assetRef(pallets, e.asset_id), from: e.from, to: e.to, amount: BigInt(e.amount) };
    },
    handleTransferred,
  );
}

/** Money that appears in, or leaves, one account. The events name the account and the amount in several ways. */
function oneSided(pallets: AssetPallets, side: 'from' | 'to', accountField: string, amountField: string): EventRule {
  return on(
    { asset_id, [accountField]: account, [amountField]: amount },
    (e, scope) => {
      const who = e[accountField] as Hex;
      touchBalances(scope, pallets, e.asset_id, [who]);
      return balanceChanged(assetRef(pallets, e.asset_id), { [side]: who }, e[amountField] as Integer);
    },
    handleBalanceChanged,
  );
}

/** Every fee causes some of these, so those that no treasury can have a part in are dropped here. */
export function balanceChanged(
  asset: AssetRef,
  { from, to }: { from?: Hex; to?: Hex },
  value: Integer,
): BalanceChanged | undefined {
  return mayBecomeTreasury(from) || mayBecomeTreasury(to) ? { asset, from, to, amount: BigInt(value) } : undefined;
}
