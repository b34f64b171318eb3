// The rows of payments, their fees and their refunds, whichever generation of the pallet keeps them.
import type { Hex } from '../../chain/values.js';
import {
  Asset,
  Payment,
  PaymentChange,
  PaymentFee,
  type PaymentStatus,
  RefundSchedule,
  type RefundStatus,
} from '../../model/entities.js';
import { assetIdOf, type AssetRef } from '../assets/rows.js';
import type { Moments } from '../engine/clock.js';
import type { Context } from '../engine/context.js';

/** As much as the chain tells of which payment an event is about. */
export interface PaymentRef {
  /** Null for a payment that is keyed by its pair. Undefined for one whose id the block does not give. */
  localId: string | null | undefined;
  sender?: Hex;
  beneficiary?: Hex;
}

export type Fee = Pick<PaymentFee, 'payer' | 'recipientId' | 'amount' | 'chargedInDisputes'>;

/** What storage holds of a payment. */
export interface Terms extends Pick<
  Payment,
  'localId' | 'senderId' | 'beneficiaryId' | 'resolverId' | 'amount' | 'incentive' | 'status'
> {
  asset: AssetRef;
  fees: Fee[];
}

export type NewPayment = Terms & Pick<Payment, 'direct' | 'remark' | 'remarkRaw'>;
export type RefundTerms = Pick<RefundSchedule, 'dueBlock' | 'clock' | 'task'>;

export interface StoredRefund extends RefundTerms {
  /** Whether its task still waits. Undefined where the chain has no queue to ask. */
  isQueued: boolean | undefined;
}

const OPEN: PaymentStatus[] = ['REQUESTED', 'CREATED', 'REFUND_REQUESTED', 'DISPUTED'];
const PAID_OUT: PaymentStatus[] = ['RELEASED', 'COMPLETED', 'RESOLVED', 'FINISHED'];

export function isOpen({ status }: Payment): boolean {
  return OPEN.includes(status);
}

/** A payment with an id stays in storage when it is paid out, and can be paid again. */
export function isInStorage(payment: Payment): boolean {
  const { localId, status, direct, goneBlock } = payment;
  return isOpen(payment) || (!!localId && PAID_OUT.includes(status) && !direct && typeof goneBlock !== 'number');
}

/** The newest payment in storage that fits. */
export async function findPayment(ctx: Context, ref: PaymentRef): Promise<Payment | undefined> {
  const { localId, sender, beneficiary } = ref;
  const where = localId ? { localId } : { senderId: sender, beneficiaryId: beneficiary };
  const rows = await ctx.find(Payment, where);
  const fitting = rows.filter(
    (row) =>
      isInStorage(row) &&
      !row.localId === (localId === null) &&
      row.senderId === (sender ?? row.senderId) &&
      row.beneficiaryId === (beneficiary ?? row.beneficiaryId),
  );
  const open = localId === undefined ? fitting.find(isOpen) : undefined;
  return open ?? fitting.at(-1);
}

export async function requirePayment(ctx: Context, ref: PaymentRef): Promise<Payment> {
  const payment = await findPayment(ctx, ref);
  if (!payment) throw new Error(`the index has no payment ${ref.localId ?? `from ${String(ref.sender)}`}`);
  return payment;
}

export async function newestPaymentId(ctx: Context, localId: string): Promise<string> {
  const payment = (await ctx.find(Payment, { localId })).at(-1);
  if (!payment) throw new Error(`the index has no payment ${localId}`);
  return payment.id;
}

export async function addPayment(ctx: Context, { asset, fees, ...fields }: NewPayment): Promise<Payment> {
  const payouts = fields.direct ? 1 : 0;
  const payment = await ctx.save(Payment, {
    id: ctx.nextId(Payment),
    assetId: await assetIdOf(ctx, asset),
    senderCommunityId: await ctx.communityOf(fields.senderId),
    beneficiaryCommunityId: await ctx.communityOf(fields.beneficiaryId),
    direct: false,
    payouts: fields.status === 'FINISHED' ? null : payouts,
    createdBlock: ctx.eventTime.block,
    createdAt: ctx.eventTime.at,
    ...fields,
  });
  for (const [position, fee] of fees.entries()) await addFee(ctx, payment, position, fee);
  ctx.participants.accounts.push(payment.senderId, payment.beneficiaryId);
  return payment;
}

export async function changeStatus(
  ctx: Context,
  payment: Payment,
  status: PaymentStatus,
  actor: Hex | undefined,
  changes: Partial<Payment> = {},
): Promise<void> {
  await ctx.update(Payment, payment, { status, ...changes });
  await ctx.append(PaymentChange, { paymentId: payment.id, status, previousStatus: payment.status, actorId: actor });
  ctx.participants.accounts.push(payment.senderId, payment.beneficiaryId);
}

/** Counts a payout. The chain lets a finished payment be paid again. */
export async function payOut(
  ctx: Context,
  payment: Payment,
  status: PaymentStatus,
  actor: Hex | undefined,
  changes: Partial<Payment> = {},
): Promise<void> {
  const payouts = typeof payment.payouts === 'number' ? payment.payouts + 1 : null;
  await changeStatus(ctx, payment, status, actor, { payouts, ...changes });
}

export async function chargeFees(ctx: Context, payment: Payment, { inDispute = false } = {}): Promise<void> {
  for (const fee of await ctx.find(PaymentFee, { paymentId: payment.id })) {
    const isCharged = fee.chargedInDisputes || !inDispute;
    if (isCharged && typeof fee.paid === 'bigint') await ctx.update(PaymentFee, fee, { paid: fee.paid + fee.amount });
  }
}

/** The chain may run the refund later than dueBlock, or fail to: only its own events settle a schedule. */
export async function scheduleRefund(
  ctx: Context,
  payment: Payment,
  terms: RefundTerms,
  status: RefundStatus = 'PENDING',
): Promise<void> {
  const { block: requestedBlock, at: requestedAt } = ctx.eventTime;
  const id = ctx.nextId(RefundSchedule);
  await ctx.save(RefundSchedule, { id, paymentId: payment.id, status, requestedBlock, requestedAt, ...terms });
}

/** Settles the refund that a payment waits for, if it does. `ranAt` is when the chain ran its task, if it did. */
export async function settleRefund(
  ctx: Context,
  payment: Payment,
  status: RefundStatus,
  ranAt?: Moments,
): Promise<void> {
  if (payment.status !== 'REFUND_REQUESTED') return;
  for (const schedule of await ctx.find(RefundSchedule, { paymentId: payment.id }))
    await settleSchedule(ctx, schedule, { status }, ranAt);
}

export async function settleSchedule(
  ctx: Context,
  schedule: RefundSchedule,
  ending: Pick<RefundSchedule, 'status' | 'error'>,
  ranAt?: Moments,
): Promise<void> {
  if (schedule.status !== 'PENDING') return;
  const moment = ranAt?.[schedule.clock];
  const lag = moment === undefined ? null : moment - schedule.dueBlock;
  await ctx.update(RefundSchedule, schedule, { ...ending, settledBlock: ctx.height, settledAt: ctx.timestamp, lag });
}

/** Makes a payment agree with storage. How a finished one ended is history's to say. */
export async function upsertPayment(
  ctx: Context,
  known: Payment | undefined,
  terms: Terms,
  refund: StoredRefund | undefined,
): Promise<void> {
  const payment = known ? await correctPayment(ctx, known, terms) : await addPayment(ctx, terms);
  if (!refund) return;
  const { isQueued, ...due } = refund;
  const schedules =
    known?.status === 'REFUND_REQUESTED' ? await ctx.find(RefundSchedule, { paymentId: payment.id }) : [];
  const schedule = schedules.at(-1);
  if (!schedule) return scheduleRefund(ctx, payment, due, isQueued === false ? 'FAILED' : 'PENDING');
  // A task that has left its queue while the payment still waits has failed.
  if (isQueued === false) return settleSchedule(ctx, schedule, { status: 'FAILED' });
  if (schedule.status !== 'PENDING' && !isQueued) return;
  const unsettled = { status: 'PENDING', settledBlock: null, settledAt: null, lag: null, error: null } as const;
  await ctx.update(RefundSchedule, schedule, { ...unsettled, ...due });
}

/** For a payment that storage has lost with no event. One that was paid out keeps the status that says how. */
export async function endPayment(payment: Payment, ctx: Context): Promise<void> {
  const gone = { goneBlock: ctx.height };
  await settleRefund(ctx, payment, 'CLOSED');
  if (isOpen(payment)) await changeStatus(ctx, payment, 'GONE', undefined, gone);
  else await ctx.update(Payment, payment, gone);
}

async function correctPayment(
  ctx: Context,
  known: Payment,
  { asset, fees, status, ...columns }: Terms,
): Promise<Payment> {
  const changes: Partial<Payment> = columns;
  const { pallet, localId } = await ctx.require(Asset, known.assetId);
  // An asset that was destroyed since is still the one that the payment was in.
  if (pallet !== asset.pallet || localId !== asset.localId) changes.assetId = await assetIdOf(ctx, asset);
  if (known.beneficiaryId !== columns.beneficiaryId)
    changes.beneficiaryCommunityId = await ctx.communityOf(columns.beneficiaryId);
  const storedStatus = PAID_OUT.includes(known.status) ? 'FINISHED' : known.status;
  const isPaidUnseen = status === 'FINISHED' && storedStatus !== status;
  if (isPaidUnseen) changes.payouts = null;
  const payment = await ctx.update(Payment, known, changes);
  await correctFees(ctx, payment, fees, isPaidUnseen);
  if (status === storedStatus) return payment;
  await settleRefund(ctx, payment, status === 'DISPUTED' ? 'DISPUTED' : 'CLOSED');
  await changeStatus(ctx, payment, status, undefined);
  return payment;
}

async function correctFees(ctx: Context, payment: Payment, fees: Fee[], isPaidUnseen: boolean): Promise<void> {
  const rows = await ctx.find(PaymentFee, { paymentId: payment.id });
  const left = new Map(rows.map((row) => [row.id, row]));
  for (const [position, fee] of fees.entries()) {
    const row = left.get(feeId(payment, position));
    left.delete(feeId(payment, position));
    if (row) await ctx.update(PaymentFee, row, { ...fee, paid: isPaidUnseen ? null : row.paid });
    else await addFee(ctx, payment, position, fee);
  }
  for (const id of left.keys()) await ctx.remove(PaymentFee, id);
}

async function addFee(ctx: Context, payment: Payment, position: number, fee: Fee): Promise<void> {
  const paid = payment.direct ? fee.amount : 0n;
  const row = { id: feeId(payment, position), paymentId: payment.id, ...fee };
  await ctx.save(PaymentFee, { ...row, paid: typeof payment.payouts === 'number' ? paid : null });
}

function feeId(payment: Payment, position: number): string {
  return `${payment.id}-${position}`;
}

export function percentOf(amount: bigint, percent: number): bigint {
  return (amount * BigInt(Math.min(percent, 100))) / 100n;
}
