import type { ChainEvent } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import type { Hex, Integer } from '../../chain/values.js';
import { nativeAsset, touchNativeBalance } from '../assets/native/state.js';
import type { AssetRef } from '../assets/rows.js';
import { currencyRef, touchBalances } from '../assets/state.js';
import { paysInNativeToken } from '../engine/specs.js';
import type { Scope } from '../engine/state.js';
import type { Fee } from './rows.js';

export interface AssetTransfer {
  from: Hex;
  to: Hex;
  amount: Integer;
}

interface DirectPayment {
  sender: Hex;
  beneficiary: Hex;
  amount: Integer;
  /** The sum of both parties' fees. */
  fees: Integer;
}

function isNativePayment({ block }: Scope, asset: unknown): boolean {
  return paysInNativeToken(block.runtime.version, asset);
}

/** The asset that a payment or a listing's price is in. */
export function paymentAsset(scope: Scope, asset: unknown): AssetRef {
  return isNativePayment(scope, asset) ? nativeAsset(scope.layout) : currencyRef(scope.layout, asset);
}

export function touchParties(scope: Scope, asset: unknown, parties: (Hex | undefined)[]): void {
  if (!isNativePayment(scope, asset)) return touchBalances(scope, scope.layout.currency, asset, parties);
  for (const party of parties) touchNativeBalance(scope, party);
}

/** The transfers that a payment event's own call made, in order: those of the native token, or those of assets. */
export function transfersBefore(scope: Scope, event: ChainEvent, asset: unknown): AssetTransfer[] {
  const { block, layout } = scope;
  const isNative = isNativePayment(scope, asset);
  const [pallet, name] = isNative ? [layout.native, 'Transfer'] : [layout.currency?.assets, 'Transferred'];
  const transfers: AssetTransfer[] = [];
  for (let index = event.index - 1; ; index--) {
    const other = block.events[index];
    if (!other || other.pallet === event.pallet || other.call !== event.call) return transfers;
    if (other.phase !== event.phase || other.extrinsicIndex !== event.extrinsicIndex) return transfers;
    if (pallet && isEvent(other, pallet.name, name)) transfers.unshift(other.fields as AssetTransfer);
  }
}

/** The sender's fees come first, then the amount, then the beneficiary's fees. Earlier transfers are another's. */
export function feesAmong(transfers: AssetTransfer[], { sender, beneficiary, amount, fees }: DirectPayment): Fee[] {
  const amountAt = transfers.findLastIndex(
    (transfer) => transfer.from === sender && transfer.to === beneficiary && BigInt(transfer.amount) === BigInt(amount),
  );
  const found: Fee[] = [];
  let unexplained = BigInt(fees);
  for (const [position, transfer] of [...transfers.entries()].reverse()) {
    if (unexplained <= 0n) break;
    if (position === amountAt) continue;
    const payer = transfer.from === sender ? 'SENDER' : 'BENEFICIARY';
    found.unshift({ payer, recipientId: transfer.to, amount: BigInt(transfer.amount), chargedInDisputes: false });
    unexplained -= BigInt(transfer.amount);
    if (transfer.from !== sender && transfer.from !== beneficiary) return [];
  }
  // Transfers that do not add up to the event's sum do not tell who got what.
  return unexplained === 0n ? found : [];
}
