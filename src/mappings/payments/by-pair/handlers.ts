import type { Hex } from '../../../chain/values.js';
import type { Payment } from '../../../model/entities.js';
import type { Moments } from '../../engine/clock.js';
import type { Context } from '../../engine/context.js';
import { handlePaymentCreated as createPayment, type PaymentCreated, type PaymentEvent } from '../handlers.js';
import {
  changeStatus,
  chargeFees,
  findPayment,
  type PaymentRef,
  payOut,
  percentOf,
  requirePayment,
  scheduleRefund,
  settleRefund,
} from '../rows.js';

/** The first versions tell every ending by two events, so the call says which it was. */
export interface PaymentEnded extends PaymentEvent {
  how: 'released' | 'cancelled' | 'resolved' | 'refunded by task';
  /** What a resolver gave the recipient. */
  recipientPercent: number;
}

export interface RefundRequested extends PaymentEvent {
  dueBlock: number;
}

/** A new payment overwrites the pair's request, with no event for that. */
export async function handlePaymentCreated(event: PaymentCreated, ctx: Context): Promise<void> {
  const { senderId: sender, beneficiaryId: beneficiary } = event.payment;
  const request = await findPayment(ctx, { localId: null, sender, beneficiary });
  if (request?.status === 'REQUESTED') await changeStatus(ctx, request, 'SUPERSEDED', event.actor);
  await createPayment(event, ctx);
}

/** Cancelling a request has no event. */
export async function handleCancelCalled({ ref, actor }: PaymentEvent, ctx: Context): Promise<void> {
  const request = await findPayment(ctx, ref);
  if (request?.status === 'REQUESTED') await changeStatus(ctx, request, 'CANCELLED', actor);
}

export async function handleRefundRequested({ ref, actor, dueBlock }: RefundRequested, ctx: Context): Promise<void> {
  const payment = await requirePayment(ctx, ref);
  // Early versions let a sender ask again, which replaces the task.
  await settleRefund(ctx, payment, 'CLOSED');
  await changeStatus(ctx, payment, 'REFUND_REQUESTED', actor);
  await scheduleRefund(ctx, payment, { dueBlock, clock: 'LOCAL', task: null });
}

export async function handlePaymentEnded(event: PaymentEnded, ctx: Context): Promise<void> {
  const { ref, actor, how, recipientPercent } = event;
  const isByTask = how === 'refunded by task';
  // One version announced a refund again and again, until the block was full.
  if (isByTask && !(await findPayment(ctx, ref))) return;
  const payment = await requirePayment(ctx, ref);
  if (isByTask) await settleRefund(ctx, payment, 'EXECUTED', now(ctx));
  else await settleRefund(ctx, payment, 'CLOSED');
  if (how === 'resolved') return resolve(ctx, payment, recipientPercent, actor);
  if (how === 'released') {
    await payOut(ctx, payment, 'RELEASED', actor);
    return chargeFees(ctx, payment);
  }
  await changeStatus(ctx, payment, payment.status === 'REFUND_REQUESTED' ? 'REFUNDED' : 'CANCELLED', actor);
}

/** A refund that fails drops its task and emits nothing. */
export async function handleRefundTasksDropped(refs: PaymentRef[], ctx: Context): Promise<void> {
  for (const ref of refs) {
    const payment = await findPayment(ctx, ref);
    if (payment) await settleRefund(ctx, payment, 'FAILED', now(ctx));
  }
}

async function resolve(
  ctx: Context,
  payment: Payment,
  recipientPercent: number,
  actor: Hex | undefined,
): Promise<void> {
  const beneficiaryShare = percentOf(payment.amount, recipientPercent);
  const senderShare = payment.amount - beneficiaryShare;
  await payOut(ctx, payment, 'RESOLVED', actor, { beneficiaryShare, senderShare });
  // The fee is waived when the recipient gets nothing.
  if (recipientPercent > 0) await chargeFees(ctx, payment);
}

function now({ height }: Context): Moments {
  return { LOCAL: height, RELAY: undefined };
}
