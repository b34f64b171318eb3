import type { Block } from '../../../chain/block.js';
import { preimageDepositor } from '../../../chain/preimages.js';
import { toHex } from '../../../chain/values.js';
import { accountsIn } from '../../engine/activity.js';
import { type Adapter, each, on, rule } from '../../engine/adapter.js';
import type { Layout } from '../../engine/layout.js';
import { PREIMAGE_STORAGE } from '../../engine/preimages.js';
import { account, bytes, integer } from '../../engine/shapes.js';
import type { Scope } from '../../engine/state.js';
import { balanceChanged } from '../adapter.js';
import { handleBalanceChanged, handleTransferred } from '../handlers.js';
import type { AssetRef } from '../rows.js';
import { nativeAsset, nativeKeys, nativeStorage, touchNativeAsset, touchNativeBalance } from './state.js';

const amount = integer;
const transfer = { from: account, to: account, amount };

export function nativeAdapters(layout: Layout): Adapter[][] {
  const { native } = layout;
  if (!native) return [];
  const asset = nativeAsset(layout);
  const hasNamedFields = native.events.Transfer?.type === 'struct';
  const balances: Adapter = {
    pallet: native.name,
    auxiliary: true,
    events: {
      Transfer: [
        on(transfer, (e) => ({ asset, from: e.from, to: e.to, amount: BigInt(e.amount) }), handleTransferred),
        on(
          { 0: account, 1: account, 2: amount },
          (e) => ({ asset, from: e[0], to: e[1], amount: BigInt(e[2]) }),
          handleTransferred,
        ),
      ],
      ...(hasNamedFields && balanceChanges(asset)),
    },
    block: rule(touchInvolved),
    storage: [...nativeStorage(asset), ...PREIMAGE_STORAGE],
    keys: nativeKeys(asset),
  };
  // Clearing a preimage releases its depositor's hold, and names only the hash.
  const released = on({ hash: bytes }, async ({ hash }, scope) => {
    touchNativeBalance(scope, await preimageDepositor(scope.block.previous, toHex(hash)));
  });
  return [[balances, { pallet: 'Preimage', auxiliary: true, events: each(['Cleared', 'Requested'], released) }]];
}

function balanceChanges(asset: AssetRef): Adapter['events'] {
  const fields = { who: account, amount };
  const credited = on(fields, (e) => balanceChanged(asset, { to: e.who }, e.amount), handleBalanceChanged);
  const debited = on(fields, (e) => balanceChanged(asset, { from: e.who }, e.amount), handleBalanceChanged);
  return {
    ReserveRepatriated: on(transfer, (e) => balanceChanged(asset, e, e.amount), handleBalanceChanged),
    DustLost: on(
      { account, amount },
      (e) => balanceChanged(asset, { from: e.account }, e.amount),
      handleBalanceChanged,
    ),
    ...each(['Deposit', 'Minted', 'Restored'], credited),
    ...each(['Withdraw', 'Burned', 'Slashed', 'Suspended'], debited),
  };
}

/** Holds have no event of their own on most runtimes, so any account that acts or is named may have changed. */
function touchInvolved({ runtime, calls, events }: Block, scope: Scope): void {
  const { native, assets } = scope.layout;
  // These move no native tokens but deposits, which are the caller's or come with an event.
  const assetPallets = assets.map((instance) => instance.assets.name);
  for (const { succeeded, origin } of calls) if (succeeded) touchNativeBalance(scope, origin.account);
  if (events.some(({ pallet }) => pallet === native?.name)) touchNativeAsset(scope);
  for (const event of events) {
    if (assetPallets.includes(event.pallet)) continue;
    for (const who of accountsIn(runtime, event)) touchNativeBalance(scope, who);
  }
}
