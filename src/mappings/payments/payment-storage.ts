import { hashOf } from '../../chain/accounts.js';
import type { Block } from '../../chain/block.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Storage } from '../../chain/storage.js';
import type { Hex, Integer, Variant } from '../../chain/values.js';
import type { PaymentParty, PaymentStatus } from '../../model/entities.js';
import { clockOf, timeOn } from '../core/clock.js';
import type { Scope } from '../core/scope.js';
import { currencyRef } from '../tokens/asset-storage.js';
import { keyingOf } from './keying.js';
import type { PaymentKey } from './keying.js';
import { paymentAdded, storedPayment } from './payments.js';
import type { Fee, NewPayment } from './payments.js';
import { refundScheduled } from './refunds.js';
import type { RefundTerms } from './refunds.js';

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

const STATUSES: Record<string, PaymentStatus> = {
  PaymentRequested: 'REQUESTED',
  Created: 'CREATED',
  RefundRequested: 'REFUND_REQUESTED',
  NeedsReview: 'DISPUTED',
  Finished: 'FINISHED',
};
/** "payment" as a SCALE string. */
const TASK_TAG = Buffer.from('\x1cpayment');

export async function readPayment(
  storage: Storage,
  pallet: Pallet,
  key: PaymentKey,
): Promise<StoredPayment | undefined> {
  const keys = keyingOf(pallet).toStorage(key);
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

export function refundTerms(block: Block, pallet: Pallet, id: Integer | undefined, dueBlock: number): RefundTerms {
  const requestedAt = dueBlock - Number(pallet.constant('CancelBufferBlockLength') ?? 0);
  return { dueBlock, clock: clockOf(block, requestedAt), task: refundTask(block, pallet, id) };
}

/** The wait may have been longer when the refund was requested, so only a moment near the relay chain's is on its clock. */
async function storedRefundTerms(block: Block, pallet: Pallet, id: Integer, dueBlock: number): Promise<RefundTerms> {
  const terms = refundTerms(block, pallet, id, dueBlock);
  const relayBlock = (await timeOn('RELAY', block)) ?? Infinity;
  return Math.abs(dueBlock - relayBlock) < Math.abs(dueBlock - block.height) ? terms : { ...terms, clock: 'LOCAL' };
}

export async function loadPayments(scope: Scope, pallet: Pallet): Promise<void> {
  const { block, layout } = scope;
  for (const { keys, value } of await block.storage.entries<unknown[], StoredPayment>(pallet.name, 'Payment')) {
    const { id, sender } = keyingOf(pallet).fromStorage(keys);
    const status = STATUSES[value.state.type];
    if (!status) throw new Error(`payment ${id} has the unknown state ${value.state.type}`);
    const found: NewPayment = {
      localId: String(id),
      senderId: sender,
      beneficiaryId: value.beneficiary ?? (keys[1] as Hex),
      asset: currencyRef(layout, value.asset),
      amount: BigInt(value.amount),
      incentive: BigInt(value.incentive_amount),
      status,
      fees: feesOf(value),
    };
    scope.atEnd('payments', `${String(id).padStart(20, '0')} ${sender} ${found.beneficiaryId}`, async () => {
      const terms = value.state.value && (await storedRefundTerms(block, pallet, id, value.state.value.cancel_block));
      // A task that has left the scheduler while its payment still waits has failed.
      const canTell = terms?.task && block.runtime.pallet('Scheduler')?.hasStorage('Lookup');
      const hasFailed = canTell && !(await block.storage.get('Scheduler', 'Lookup', terms.task));
      return async (ctx) => {
        if (await storedPayment(ctx, { localId: String(id), sender, beneficiary: found.beneficiaryId })) return;
        const payment = await paymentAdded(ctx, found);
        if (terms) await refundScheduled(ctx, payment, terms, hasFailed ? 'FAILED' : 'PENDING');
      };
    });
  }
}
