import { str, u64 } from '@polkadot-api/substrate-bindings';
import { hashOf } from '../../chain/accounts.js';
import type { Hex } from '../../chain/values.js';
import { codecOf } from '../metadata/build.js';
import { ensureRoot, ensureSigned, fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import {
  accountAt,
  type Address,
  type AssetId,
  CHAIN_TREASURY,
  type Origin,
  percentOf,
  signed,
  variant,
  type Variant,
} from '../runtime/values.js';
import { REFUND_DELAY } from '../shapes/constants.js';
import { hold, transferAsset } from './assets.js';
import {
  chargeFees,
  openEscrow,
  type Payment,
  paymentOf,
  recordPayment,
  releaseEscrow,
  setPaymentState,
} from './escrow.js';
import { settleOrderItem } from './orders.js';
import { cancelIfScheduled, inline, schedule } from './scheduler.js';

interface ById {
  payment_id: bigint;
}

interface Sum {
  asset: AssetId;
  amount: bigint;
}

/** Despite its name, `percent_beneficiary` is the winner's share. */
interface DisputeResult {
  percent_beneficiary: number;
  in_favor_of: Variant<'Sender' | 'Beneficiary'>;
}

const refundTask = (id: bigint): Hex => hashOf(str.enc('payment'), u64.enc(id));

function sentBy(state: State, origin: Origin, id: bigint): Payment {
  const payment = paymentOf(state, id);
  return payment.sender === ensureSigned(origin) ? payment : fail('Payments', 'InvalidPayment');
}

function receivedBy(state: State, origin: Origin, id: bigint): Payment {
  const payment = paymentOf(state, id);
  return payment.beneficiary === ensureSigned(origin) ? payment : fail('Payments', 'InvalidBeneficiary');
}

function inState(payment: Payment, ...allowed: Payment['state']['type'][]): Payment {
  return allowed.includes(payment.state.type) ? payment : fail('Payments', 'InvalidAction');
}

function payOut(state: State, payment: Payment): void {
  releaseEscrow(state, payment);
  chargeFees(state, payment, 'sender');
  chargeFees(state, payment, 'beneficiary');
  setPaymentState(state, payment, variant('Finished'));
}

export const paymentCalls = {
  pay(state: State, origin: Origin, args: Sum & { beneficiary: Address; remark: Uint8Array | undefined }): void {
    const { asset, amount, remark } = args;
    const terms = { sender: ensureSigned(origin), beneficiary: accountAt(args.beneficiary), asset, amount };
    openEscrow(state, terms, remark && codecOf('Bytes').enc(remark));
  },

  release(state: State, origin: Origin, { payment_id }: ById): void {
    payOut(state, inState(sentBy(state, origin, payment_id), 'Created'));
    settleOrderItem(state, payment_id, 'Delivered');
    state.emit('Payments', 'PaymentReleased', { payment_id });
  },

  /** An early refund leaves its task in the agenda, where it later fails. */
  cancel(state: State, origin: Origin, { payment_id }: ById): void {
    const payment = inState(receivedBy(state, origin, payment_id), 'Created', 'RefundRequested');
    releaseEscrow(state, payment);
    transferAsset(state, payment.asset, payment.beneficiary, payment.sender, payment.amount);
    state.emit('Payments', payment.state.type === 'Created' ? 'PaymentCancelled' : 'PaymentRefunded', { payment_id });
    settleOrderItem(state, payment_id, 'Cancelled');
    setPaymentState(state, payment, undefined);
  },

  request_refund(state: State, origin: Origin, { payment_id }: ById): void {
    const payment = inState(sentBy(state, origin, payment_id), 'Created');
    const expiry = state.height + REFUND_DELAY;
    schedule(state, expiry, {
      maybe_id: refundTask(payment_id),
      priority: 63,
      call: inline('Payments', 'cancel', { payment_id }),
      origin: signed(payment.beneficiary),
    });
    setPaymentState(state, payment, variant('RefundRequested', { cancel_block: expiry }));
    state.emit('Payments', 'PaymentCreatorRequestedRefund', { payment_id, expiry });
  },

  dispute_refund(state: State, origin: Origin, { payment_id }: ById): void {
    const payment = inState(receivedBy(state, origin, payment_id), 'RefundRequested');
    hold(state, payment.asset, payment.beneficiary, payment.incentive_amount);
    setPaymentState(state, payment, variant('NeedsReview'));
    cancelIfScheduled(state, refundTask(payment_id));
    state.emit('Payments', 'PaymentRefundDisputed', { payment_id });
  },

  resolve_dispute(state: State, origin: Origin, args: ById & { dispute_result: DisputeResult }): void {
    const { payment_id, dispute_result } = args;
    ensureRoot(origin);
    const payment = inState(paymentOf(state, payment_id), 'NeedsReview');
    const { asset, amount, sender, beneficiary } = payment;
    const senderWins = dispute_result.in_favor_of.type === 'Sender';
    const won = percentOf(amount, dispute_result.percent_beneficiary);
    payOut(state, payment);
    transferAsset(state, asset, senderWins ? beneficiary : sender, CHAIN_TREASURY, payment.incentive_amount);
    transferAsset(state, asset, beneficiary, sender, senderWins ? won : amount - won);
    state.emit('Payments', 'PaymentDisputeResolved', { payment_id });
  },

  request_payment(state: State, origin: Origin, { sender, asset, amount }: Sum & { sender: Address }): void {
    const terms = { sender: accountAt(sender), beneficiary: ensureSigned(origin), asset, amount };
    const { id } = recordPayment(state, terms, variant('PaymentRequested'));
    state.emit('Payments', 'PaymentRequestCreated', { payment_id: id });
  },

  accept_and_pay(state: State, origin: Origin, { payment_id }: ById): void {
    const payment = sentBy(state, origin, payment_id);
    chargeFees(state, payment, 'sender');
    transferAsset(state, payment.asset, payment.sender, payment.beneficiary, payment.amount);
    chargeFees(state, payment, 'beneficiary');
    setPaymentState(state, payment, variant('Finished'));
    state.emit('Payments', 'PaymentRequestCompleted', { payment_id });
  },
};
