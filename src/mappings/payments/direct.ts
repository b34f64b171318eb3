import type { Hex, Integer } from '../../chain/values.js';
import { on } from '../engine/adapter.js';
import { account, anything, integer } from '../engine/shapes.js';
import { isNativePayment, paymentAsset, transfersBefore } from './currency.js';
import type { AssetTransfer } from './currency.js';
import { paymentCreated } from './rows.js';
import type { Fee, NewPayment } from './rows.js';

interface DirectPayment {
  sender: Hex;
  beneficiary: Hex;
  amount: Integer;
  /** The sum of both parties' fees. */
  fees: Integer;
}

const fields = { id: integer, sender: account, beneficiary: account, asset: anything, amount: integer, fees: integer };

/** It has no escrow and no storage entry, and the transfers before it have moved the money. */
export const paymentDirect = on(fields, (e, scope, event) => {
  const payment: NewPayment = {
    localId: e.id.toString(),
    senderId: e.sender,
    beneficiaryId: e.beneficiary,
    asset: paymentAsset(scope, e.asset),
    amount: BigInt(e.amount),
    incentive: 0n,
    status: 'COMPLETED',
    direct: true,
    fees: feesAmong(transfersBefore(scope, event, isNativePayment(scope, e.asset)), e),
  };
  return (ctx) => paymentCreated(ctx, payment, event.call?.origin.account);
});

/** The sender's fees come first, then the amount, then the beneficiary's fees. Earlier transfers are another's. */
function feesAmong(transfers: AssetTransfer[], { sender, beneficiary, amount, fees }: DirectPayment): Fee[] {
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
