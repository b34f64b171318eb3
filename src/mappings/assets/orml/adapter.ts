import type { Runtime } from '../../../chain/runtime/runtime.js';
import type { Hex, Integer } from '../../../chain/values.js';
import { accountsIn } from '../../engine/activity.js';
import { type Adapter, each, type EventRule, on } from '../../engine/adapter.js';
import { account, anything, integer } from '../../engine/shapes.js';
import { handleTransferred } from '../handlers.js';
import { ormlAsset, ormlKeys, ormlStorage, touchOrmlBalances } from './state.js';

// BalanceSet repeats what the events around it do, so no amount is taken from any of these.
const STATE_EVENTS = [
  ...['Endowed', 'DustLost', 'BalanceSet', 'TotalIssuanceSet', 'Withdrawn', 'Slashed', 'Deposited', 'Issued'],
  ...['Rescinded', 'Reserved', 'Unreserved', 'ReserveRepatriated', 'RepatriatedReserve'],
  ...['LockSet', 'LockRemoved', 'Locked', 'Unlocked'],
];

export function ormlTokenPallets({ pallets }: Runtime): string[] {
  const found = pallets.filter(
    (pallet) => pallet.hasStorage('Accounts') && pallet.item('TotalIssuance')?.keyTypes.length === 1,
  );
  return found.map(({ name }) => name);
}

export function ormlAdapters(runtime: Runtime): Adapter[][] {
  // The first versions give their events' fields no names.
  const events = {
    ...each(STATE_EVENTS, [touchesNamed('currency_id'), touchesNamed('0')]),
    ...each(
      ['Transfer', 'Transferred'],
      [transferred('currency_id', 'from', 'to', 'amount'), transferred('0', '1', '2', '3')],
    ),
  };
  return ormlTokenPallets(runtime).map((pallet) => [
    { pallet, events, storage: ormlStorage(pallet), keys: ormlKeys(pallet) },
  ]);
}

function touchesNamed(currency: string): EventRule {
  return on({ [currency]: anything }, (e, scope, event) => {
    touchOrmlBalances(scope, event.pallet, e[currency], accountsIn(scope.block.runtime, event));
  });
}

/** Takes the names of the event's fields. */
function transferred(currency: string, sender: string, receiver: string, amount: string): EventRule {
  return on(
    { [currency]: anything, [sender]: account, [receiver]: account, [amount]: integer },
    (e, scope, { pallet }) => {
      const from = e[sender] as Hex;
      const to = e[receiver] as Hex;
      touchOrmlBalances(scope, pallet, e[currency], [from, to]);
      return { asset: ormlAsset(pallet, e[currency]), from, to, amount: BigInt(e[amount] as Integer) };
    },
    handleTransferred,
  );
}
