import type { Hex } from '../../../chain/values.js';
import { Payment, PaymentFee } from '../../../model/entities.js';
import type { PaymentStatus } from '../../../model/entities.js';
import type { Context } from '../../engine/context.js';
import { percentOf } from '../disputes.js';
import { statusChanged } from '../rows.js';
import { refundScheduled, refundSettled } from '../refunds.js';
import type { Pair } from './state.js';

const OPEN: PaymentStatus[] = ['REQUESTED', 'CREATED', 'REFUND_REQUESTED', 'DISPUTED'];

/** A pair is reused as soon as its payment ends, so at most one is open. */
export async function openPayment(ctx: Context, [senderId, beneficiaryId]: Pair): Promise<Payment | undefined> {
  return (await ctx.find(Payment, { senderId, beneficiaryId })).findLast(
    ({ localId, status }) => !localId && OPEN.includes(status),
  );
}

/** A request ends with no event: its recipient cancels it, or a new payment of the pair overwrites it. */
export async function requestEnded(
  ctx: Context,
  pair: Pair,
  status: 'CANCELLED' | 'SUPERSEDED',
  actor: Hex | undefined,
): Promise<void> {
  const payment = await openPayment(ctx, pair);
  if (payment?.status === 'REQUESTED') await statusChanged(ctx, payment, status, actor);
}

export async function refundRequested(
  ctx: Context,
  payment: Payment,
  dueBlock: number,
  actor: Hex | undefined,
): Promise<void> {
  // Early versions let a sender ask again, which replaces the task.
  await refundSettled(ctx, payment, 'CLOSED');
  await statusChanged(ctx, payment, 'REFUND_REQUESTED', actor);
  await refundScheduled(ctx, payment, { dueBlock, clock: 'LOCAL', task: null });
}

/** The same event is a cancel by the recipient, and the refund of a payment that waits for one. */
export async function cancelled(
  ctx: Context,
  payment: Payment,
  byTask: boolean,
  actor: Hex | undefined,
): Promise<void> {
  await refundSettled(ctx, payment, byTask ? 'EXECUTED' : 'CLOSED');
  await statusChanged(ctx, payment, payment.status === 'REFUND_REQUESTED' ? 'REFUNDED' : 'CANCELLED', actor);
}

export async function resolved(
  ctx: Context,
  payment: Payment,
  recipientPercent: number,
  actor: Hex | undefined,
): Promise<void> {
  const beneficiaryShare = percentOf(payment.amount, recipientPercent);
  await refundSettled(ctx, payment, 'CLOSED');
  await statusChanged(ctx, payment, 'RESOLVED', actor, {
    beneficiaryShare,
    senderShare: payment.amount - beneficiaryShare,
  });
  if (recipientPercent > 0) return;
  // The fee is waived when the recipient gets nothing.
  for (const fee of await ctx.find(PaymentFee, { paymentId: payment.id }))
    await ctx.update(PaymentFee, fee, { paid: 0n });
}

export async function refundFailed(ctx: Context, pair: Pair): Promise<void> {
  const payment = await openPayment(ctx, pair);
  if (payment) await refundSettled(ctx, payment, 'FAILED');
}
