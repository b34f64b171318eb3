import type { Hex } from '../../chain/values.js';
import { type Payment, PaymentChange, type PaymentParty, RefundSchedule } from '../../model/entities.js';
import { recordMovement } from '../assets/treasury.js';
import { type ClockEvidence, type Moments, palletClock } from '../engine/clock.js';
import type { Context } from '../engine/context.js';
import type { TaskOutcome } from '../engine/scheduler.js';
import type { AssetTransfer } from './currency.js';
import {
  addPayment,
  changeStatus,
  chargeFees,
  findPayment,
  type NewPayment,
  type PaymentRef,
  payOut,
  percentOf,
  requirePayment,
  scheduleRefund,
  settleRefund,
  settleSchedule,
} from './rows.js';

export interface PaymentCreated {
  payment: NewPayment;
  actor: Hex | undefined;
}

export interface PaymentEvent {
  ref: PaymentRef;
  actor: Hex | undefined;
}

export interface RefundRequested extends PaymentEvent {
  dueBlock: number;
  /** The scheduler's name for the refund. */
  task: Hex | null;
  evidence: ClockEvidence;
}

export interface PaymentRefunded extends PaymentEvent {
  /** When the scheduler ran the refund. Undefined if the beneficiary refunded it first. */
  ranAt: Moments | undefined;
}

export interface DisputeResolved extends PaymentEvent {
  /** From the resolver's call, which is not in the block when it comes by XCM. */
  verdict: { winner: PaymentParty; percent: number } | undefined;
  transfers: AssetTransfer[];
}

export interface RefundTaskEnded extends TaskOutcome {
  ranAt: Moments;
}

type Outcome = Pick<Payment, 'disputeWinner' | 'disputeWinnerPercent' | 'senderShare' | 'beneficiaryShare'>;

/** A payment into escrow, a request, or a direct payment. */
export async function handlePaymentCreated({ payment, actor }: PaymentCreated, ctx: Context): Promise<void> {
  const { localId, senderId: from, beneficiaryId: to, amount, status } = payment;
  const overwritten = localId && !payment.direct ? await findPayment(ctx, { localId, sender: from }) : undefined;
  if (overwritten?.status === 'REQUESTED') await changeStatus(ctx, overwritten, 'SUPERSEDED', actor);
  const { id: paymentId, assetId } = await addPayment(ctx, payment);
  await ctx.append(PaymentChange, { paymentId, status, actorId: actor });
  // The amount moves into the beneficiary's hold with no asset event.
  if (status === 'CREATED') await recordMovement(ctx, { assetId, kind: 'PAYMENT', from, to, amount, paymentId });
}

export async function handlePaymentReleased({ ref, actor }: PaymentEvent, ctx: Context): Promise<void> {
  const payment = await requirePayment(ctx, ref);
  await settleRefund(ctx, payment, 'CLOSED');
  await payOut(ctx, payment, 'RELEASED', actor);
  await chargeFees(ctx, payment);
}

/** Accepting works in any state, so it can even end a payment that waits for its refund. */
export async function handlePaymentRequestCompleted({ ref, actor }: PaymentEvent, ctx: Context): Promise<void> {
  const payment = await requirePayment(ctx, ref);
  await settleRefund(ctx, payment, 'CLOSED');
  await payOut(ctx, payment, 'COMPLETED', actor);
  await chargeFees(ctx, payment);
}

/** Up to spec 102, accepting a request announced a new one by mistake. */
export function handlePaymentRequestCreated(event: PaymentCreated | PaymentEvent, ctx: Context): Promise<void> {
  return 'payment' in event ? handlePaymentCreated(event, ctx) : handlePaymentRequestCompleted(event, ctx);
}

export async function handlePaymentCancelled({ ref, actor }: PaymentEvent, ctx: Context): Promise<void> {
  const payment = await requirePayment(ctx, ref);
  await settleRefund(ctx, payment, 'CLOSED');
  await changeStatus(ctx, payment, 'CANCELLED', actor);
}

export async function handleRefundRequested(event: RefundRequested, ctx: Context): Promise<void> {
  const { ref, actor, dueBlock, task, evidence } = event;
  const payment = await requirePayment(ctx, ref);
  const clock = await palletClock(ctx, 'paymentsClock', evidence);
  await changeStatus(ctx, payment, 'REFUND_REQUESTED', actor);
  await scheduleRefund(ctx, payment, { dueBlock, clock, task });
}

export async function handlePaymentRefunded({ ref, actor, ranAt }: PaymentRefunded, ctx: Context): Promise<void> {
  const payment = await requirePayment(ctx, ref);
  await settleRefund(ctx, payment, ranAt ? 'EXECUTED' : 'CLOSED', ranAt);
  await changeStatus(ctx, payment, 'REFUNDED', actor);
}

/**
 * A refund that works has settled its schedule by now, so one that still waits has failed.
 * The task of a payment that ended early also runs and fails, and finds nothing waiting.
 */
export async function handleRefundTaskEnded({ task, error, ranAt }: RefundTaskEnded, ctx: Context): Promise<void> {
  for (const schedule of await ctx.find(RefundSchedule, { task }))
    await settleSchedule(ctx, schedule, { status: 'FAILED', error }, ranAt);
}

export async function handleRefundDisputed({ ref, actor }: PaymentEvent, ctx: Context): Promise<void> {
  const payment = await requirePayment(ctx, ref);
  await settleRefund(ctx, payment, 'DISPUTED');
  await changeStatus(ctx, payment, 'DISPUTED', actor);
}

/** Neither the event nor storage keeps the outcome. The call has it; failing that, the transfers show it. */
export async function handleDisputeResolved(event: DisputeResolved, ctx: Context): Promise<void> {
  const { ref, actor, verdict, transfers } = event;
  const payment = await requirePayment(ctx, ref);
  const outcome = verdict ? outcomeOfVerdict(payment, verdict) : outcomeOfTransfers(payment, transfers);
  await payOut(ctx, payment, 'RESOLVED', actor, outcome);
  await chargeFees(ctx, payment, { inDispute: true });
}

function outcomeOfVerdict({ amount }: Payment, { winner, percent }: NonNullable<DisputeResolved['verdict']>): Outcome {
  const won = percentOf(amount, percent);
  const senderShare = winner === 'SENDER' ? won : amount - won;
  return { disputeWinner: winner, disputeWinnerPercent: percent, senderShare, beneficiaryShare: amount - senderShare };
}

/** The loser pays the incentive to the resolver, and then the sender's share returns. A zero amount has no event. */
function outcomeOfTransfers(payment: Payment, transfers: AssetTransfer[]): Outcome {
  const { amount, senderId, beneficiaryId, incentive } = payment;
  const last = transfers.at(-1);
  const returned = last?.from === beneficiaryId && last.to === senderId ? last : undefined;
  const forfeit = returned ? transfers.at(-2) : last;
  const loser = forfeit && BigInt(forfeit.amount) === incentive ? forfeit.from : undefined;
  const senderShare = BigInt(returned?.amount ?? 0);
  const shares = { senderShare, beneficiaryShare: amount - senderShare };
  if (loser === senderId) return { ...shares, disputeWinner: 'BENEFICIARY' };
  return { ...shares, disputeWinner: loser === beneficiaryId ? 'SENDER' : null };
}
