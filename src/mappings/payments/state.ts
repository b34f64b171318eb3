import { hashOf } from '../../chain/accounts.js';
import type { Block } from '../../chain/block.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Storage } from '../../chain/storage.js';
import type { Hex, Integer, Variant } from '../../chain/values.js';
import { Payment, type PaymentParty, type PaymentStatus } from '../../model/entities.js';
import { CLOCK_STORAGE, type ClockEvidence, palletClock, readClockEvidence } from '../engine/clock.js';
import type { Context } from '../engine/context.js';
import { readTaskMoment } from '../engine/scheduler.js';
import { account, anyEnum, anything, integer, struct } from '../engine/shapes.js';
import { type KeyMapping, rowsIn, type Scope, type State } from '../engine/state.js';
import { ifPresent, map, plain, required, type StorageNeed } from '../engine/storage-shapes.js';
import { paymentAsset } from './currency.js';
import { keySchemeOf, type PaymentKey, type StoredKey } from './key-scheme.js';
import {
  endPayment,
  type Fee,
  findPayment,
  isInStorage,
  type PaymentRef,
  type StoredRefund,
  type Terms,
  upsertPayment,
} from './rows.js';

type StoredFee = [recipient: Hex, amount: Integer, chargedInDisputes: boolean];

export interface PaymentEntry {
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

interface Key extends StoredKey {
  pallet: Pallet;
}

interface StoredPayment {
  terms: Terms;
  refund?: Omit<StoredRefund, 'clock'> & { evidence: ClockEvidence };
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

const paymentState: State<Key, StoredPayment, Payment> = {
  entity: Payment,
  idOf: ({ id, sender, beneficiary = '' }) => `${String(id).padStart(20, '0')} ${sender} ${beneficiary}`,
  read: readPayment,
  find: (key, ctx) => findPayment(ctx, refOf(key)),
  write: writePayment,
  owns: (payment) => !!payment.localId && isInStorage(payment),
  end: endPayment,
};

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

/** A refund's task is keyed by a hash, from which its payment cannot be told. */
export function paymentKeys(pallet: Pallet): KeyMapping[] {
  const scheme = keySchemeOf(pallet);
  return [rowsIn(pallet.name, 'Payment', paymentState, ({ keys }) => [{ pallet, ...scheme.fromStorage(keys) }])];
}

export async function readEntry(storage: Storage, pallet: Pallet, key: PaymentKey): Promise<PaymentEntry | undefined> {
  const keys = keySchemeOf(pallet).toStorage(key);
  return keys.includes(undefined) ? undefined : storage.get(pallet.name, 'Payment', ...keys);
}

export function feesOf({ fees_details, fees = fees_details }: PaymentEntry): Fee[] {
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

export function statusOf({ type }: Variant): PaymentStatus {
  const status = STATUSES[type];
  if (!status) throw new Error(`a payment has the unknown state ${type}`);
  return status;
}

function refOf({ id, sender, beneficiary }: Key): PaymentRef {
  return { localId: String(id), sender, beneficiary };
}

async function readPayment(key: Key, scope: Scope): Promise<StoredPayment | undefined> {
  const { block } = scope;
  const entry = await readEntry(block.storage, key.pallet, key);
  if (!entry) return undefined;
  const terms: Terms = {
    localId: String(key.id),
    senderId: key.sender,
    beneficiaryId: (entry.beneficiary ?? key.beneficiary) as Hex,
    asset: paymentAsset(scope, entry.asset),
    amount: BigInt(entry.amount),
    incentive: BigInt(entry.incentive_amount),
    status: statusOf(entry.state),
    fees: feesOf(entry),
  };
  const announced = entry.state.value?.cancel_block;
  if (announced === undefined) return { terms };
  const task = refundTask(block, key.pallet, key.id);
  // The payment keeps the moment that was announced. Only the scheduler knows where an upgrade has moved it to.
  const [moment, evidence] = await Promise.all([readTaskMoment(block, task), readClockEvidence(block)]);
  const isQueued = moment === undefined ? undefined : moment !== null;
  return { terms, refund: { task, dueBlock: moment ?? announced, isQueued, evidence } };
}

async function writePayment(key: Key, { terms, refund }: StoredPayment, ctx: Context): Promise<void> {
  const known = await findPayment(ctx, refOf(key));
  if (!refund) return upsertPayment(ctx, known, terms, undefined);
  const { evidence, ...due } = refund;
  const clock = await palletClock(ctx, 'paymentsClock', evidence);
  await upsertPayment(ctx, known, terms, { ...due, clock });
}
