import { toBuffer } from '../../chain/values.js';
import { fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import {
  type AccountId,
  type AssetId,
  CHAIN_TREASURY,
  isCommunityAccount,
  larger,
  percentOf,
  variant,
  type Variant,
} from '../runtime/values.js';
import { INCENTIVE_PERCENT, MAX_REMARK_LENGTH } from '../shapes/constants.js';
import { assetOf, hold, releaseHold, transferAsset, transferIntoHold } from './assets.js';

type Fee = [recipient: AccountId, amount: bigint, chargedInDisputes: boolean];
type PaymentState =
  | Variant<'Created' | 'NeedsReview' | 'PaymentRequested' | 'Finished'>
  | Variant<'RefundRequested', { cancel_block: number }>;

export interface Terms {
  sender: AccountId;
  beneficiary: AccountId;
  asset: AssetId;
  amount: bigint;
}

/** The sender and the id are the storage key. The codec leaves them out of the value. */
export interface Payment extends Terms {
  id: bigint;
  incentive_amount: bigint;
  state: PaymentState;
  fees: { sender_pays: Fee[]; beneficiary_pays: Fee[] };
}

export const PAYMENTS = new StorageItem<[AccountId, bigint], Payment>('Payments', 'Payment');
const PARTIES = new StorageItem<[bigint], [AccountId, AccountId]>('Payments', 'PaymentParties');

const SENDER_FEE_PERCENT = 1;
const BENEFICIARY_FEE_PERCENT = 3;
const OPENING_EVENTS = ['PaymentCreated', 'PaymentRequestCreated'];

const senderHold = ({ incentive_amount, fees }: Payment): bigint =>
  fees.sender_pays.reduce((sum, [, amount]) => sum + amount, incentive_amount);

export function paymentOf(state: State, id: bigint): Payment {
  const [sender] = state.get(PARTIES, [id]) ?? fail('Payments', 'NonExistentStorageValue');
  return state.get(PAYMENTS, [sender, id]) ?? fail('Payments', 'InvalidPayment');
}

/** Undefined deletes the payment. */
export function setPaymentState(state: State, payment: Payment, next: PaymentState | undefined): void {
  state.set(PAYMENTS, [payment.sender, payment.id], next && { ...payment, state: next });
  state.set(PARTIES, [payment.id], next && [payment.sender, payment.beneficiary]);
}

export function recordPayment(state: State, terms: Terms, initial: PaymentState): Payment {
  const { sender, beneficiary, asset, amount } = terms;
  const feesOf = (payer: AccountId, percent: number): Fee[] => {
    const fee = larger(assetOf(state, asset).min_balance, percentOf(amount, percent));
    return isCommunityAccount(payer) ? [] : [[CHAIN_TREASURY, fee, true]];
  };
  const earlierInBlock = state.events.filter(({ event }) => OPENING_EVENTS.includes(event.value.type)).length;
  const prefix = toBuffer(beneficiary).readUInt16LE();
  const payment: Payment = {
    ...terms,
    id: (BigInt(state.height) << 32n) | (BigInt(earlierInBlock) << 16n) | BigInt(prefix),
    incentive_amount: percentOf(amount, INCENTIVE_PERCENT),
    state: initial,
    fees: {
      sender_pays: feesOf(sender, SENDER_FEE_PERCENT),
      beneficiary_pays: feesOf(beneficiary, BENEFICIARY_FEE_PERCENT),
    },
  };
  setPaymentState(state, payment, initial);
  return payment;
}

/** `details` is already SCALE, and the event encodes it again. */
export function openEscrow(state: State, terms: Terms, details: Uint8Array | undefined): bigint {
  const payment = recordPayment(state, terms, variant('Created'));
  const { id, sender, beneficiary, asset, amount } = payment;
  hold(state, asset, sender, senderHold(payment));
  transferIntoHold(state, asset, sender, beneficiary, amount);
  const remark = details?.slice(0, MAX_REMARK_LENGTH);
  state.emit('Payments', 'PaymentCreated', { payment_id: id, asset, amount, remark });
  return id;
}

export function releaseEscrow(state: State, payment: Payment): void {
  const disputeStake = payment.state.type === 'NeedsReview' ? payment.incentive_amount : 0n;
  releaseHold(state, payment.asset, payment.sender, senderHold(payment));
  releaseHold(state, payment.asset, payment.beneficiary, payment.amount + disputeStake);
}

export function chargeFees(state: State, payment: Payment, payer: 'sender' | 'beneficiary'): void {
  for (const [recipient, amount] of payment.fees[`${payer}_pays`]) {
    transferAsset(state, payment.asset, payment[payer], recipient, amount);
  }
}
