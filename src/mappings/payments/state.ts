import { hashOf } from '../../chain/accounts.js';
import type { Block } from '../../chain/block.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Storage } from '../../chain/storage.js';
import type { Hex, Integer, Variant } from '../../chain/values.js';
import type { PaymentParty, PaymentStatus, RefundSchedule } from '../../model/entities.js';
import { CLOCK_STORAGE, palletClock, readClockEvidence } from '../engine/clock.js';
import { readTaskMoment } from '../engine/scheduler.js';
import type { Scope } from '../engine/scope.js';
import { account, anyEnum, anything, integer, struct } from '../engine/shapes.js';
import { ifPresent, map, plain, required } from '../engine/storage-shapes.js';
import type { StorageNeed } from '../engine/storage-shapes.js';
import { paymentAsset } from './currency.js';
import { keySchemeOf } from './key-scheme.js';
import type { PaymentKey } from './key-scheme.js';
import { paymentAdded, storedPayment } from './rows.js';
import type { Fee, NewPayment } from './rows.js';
import { refundMoved, refundScheduled } from './refunds.js';

type StoredFee = [recipient: Hex, amount: Integer, chargedInDisputes: boolean];

export interface StoredPayment {
  asset: unknown;
  amount: Integer;
  /** Absent where it is part of the key. */
  beneficiary?: Hex;
  incentive_amount: Integer;
  state: Variant<string, { cancel_block: number } | undefined>;
  fees?: StoredFees;
  fees_details?: StoredFees;
}

interface StoredFees {
  sender_pays: StoredFee[];
  beneficiary_pays: StoredFee[];
}

type StoredRefund = Pick<RefundSchedule, 'task' | 'dueBlock' | 'status'>;

const STATUSES: Record<string, PaymentStatus> = {
  PaymentRequested: 'REQUESTED',
  Created: 'CREATED',
  RefundRequested: 'REFUND_REQUESTED',
  NeedsReview: 'DISPUTED',
  Finished: 'FINISHED',
};
/** "payment" as a SCALE string. */
const TASK_TAG = Buffer.from('\x1cpayment');

export function paymentStorage({ name }: Pallet): StorageNeed[] {
  const terms = { asset: anything, amount: integer, incentive_amount: integer, state: anyEnum };
  const byId = map([account, integer], struct({ ...terms, beneficiary: account }));
  const byParties = map([account, account, integer], struct(terms));
  return [
    ...required(name, { Payment: [byId, byParties] }),
    ...ifPresent(name, { PaymentParties: map([integer], struct({ 0: account, 1: account })), LastId: plain(integer) }),
    ...CLOCK_STORAGE,
  ];
}

export async function readPayment(
  storage: Storage,
  pallet: Pallet,
  key: PaymentKey,
): Promise<StoredPayment | undefined> {
  const keys = keySchemeOf(pallet).toStorage(key);
  return keys.includes(undefined) ? undefined : storage.get(pallet.name, 'Payment', ...keys);
}

export function feesOf({ fees_details, fees = fees_details }: StoredPayment): Fee[] {
  const side = (payer: PaymentParty, list: StoredFee[] = []): Fee[] =>
    list.map(([recipientId, amount, chargedInDisputes]) => ({
      payer,
      recipientId,
      amount: BigInt(amount),
      chargedInDisputes,
    }));
  return [...side('SENDER', fees?.sender_pays), ...side('BENEFICIARY', fees?.beneficiary_pays)];
}

/** The scheduler's name for a payment's refund. */
export function refundTask({ runtime }: Block, pallet: Pallet, id: Integer | undefined): Hex | null {
  const idType = pallet.item('Payment')?.keyTypes.at(-1);
  return idType && id !== undefined ? hashOf(TASK_TAG, runtime.types.codec(idType).enc(id)) : null;
}

export async function loadPayments(scope: Scope, pallet: Pallet): Promise<void> {
  const { block } = scope;
  const [evidence, payments] = await Promise.all([
    readClockEvidence(block),
    block.storage.entries<unknown[], StoredPayment>(pallet.name, 'Payment'),
  ]);
  scope.atEnd('clocks', pallet.name, () => (ctx) => palletClock(ctx, 'paymentsClock', evidence));
  for (const { keys, value } of payments) {
    const { id, sender } = keySchemeOf(pallet).fromStorage(keys);
    const status = STATUSES[value.state.type];
    if (!status) throw new Error(`payment ${id} has the unknown state ${value.state.type}`);
    const found: NewPayment = {
      localId: String(id),
      senderId: sender,
      beneficiaryId: value.beneficiary ?? (keys[1] as Hex),
      asset: paymentAsset(scope, value.asset),
      amount: BigInt(value.amount),
      incentive: BigInt(value.incentive_amount),
      status,
      fees: feesOf(value),
    };
    scope.atEnd('payments', `${String(id).padStart(20, '0')} ${sender} ${found.beneficiaryId}`, async () => {
      const refund = value.state.value && (await readRefund(block, pallet, id, value.state.value.cancel_block));
      return async (ctx) => {
        const known = await storedPayment(ctx, { localId: String(id), sender, beneficiary: found.beneficiaryId });
        const payment = known ?? (await paymentAdded(ctx, found));
        if (!refund) return;
        const { dueBlock, task, status } = refund;
        const terms = { dueBlock, task, clock: await palletClock(ctx, 'paymentsClock', evidence) };
        if (!known) await refundScheduled(ctx, payment, terms, status);
        else if (status === 'PENDING') await refundMoved(ctx, payment, terms);
      };
    });
  }
}

/** The payment keeps the moment that was announced. Only the scheduler knows where an upgrade has moved it to. */
async function readRefund(block: Block, pallet: Pallet, id: Integer, announced: number): Promise<StoredRefund> {
  const task = refundTask(block, pallet, id);
  const moment = await readTaskMoment(block, task);
  // A task that has left the scheduler while its payment still waits has failed.
  return { task, dueBlock: moment ?? announced, status: moment === null ? 'FAILED' : 'PENDING' };
}
