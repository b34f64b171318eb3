import { RefundSchedule } from '../../model/entities.js';
import type { Payment, RefundStatus } from '../../model/entities.js';
import type { Moments } from '../engine/clock.js';
import type { Context } from '../engine/context.js';
import type { TaskOutcome } from '../engine/scheduler.js';

export type RefundTerms = Pick<RefundSchedule, 'dueBlock' | 'clock' | 'task'>;

/** The chain may run the refund later than dueBlock, or fail to: only its own events settle a schedule. */
export async function refundScheduled(
  ctx: Context,
  payment: Payment,
  terms: RefundTerms,
  status: RefundStatus = 'PENDING',
): Promise<void> {
  const { block: requestedBlock, at: requestedAt } = ctx.eventTime;
  await ctx.save(RefundSchedule, {
    id: ctx.nextId(RefundSchedule),
    paymentId: payment.id,
    status,
    requestedBlock,
    requestedAt,
    ...terms,
  });
}

/** An upgrade that changes the scheduler's clock moves its tasks, with no event. */
export async function refundMoved(ctx: Context, payment: Payment, { dueBlock, clock }: RefundTerms): Promise<void> {
  for (const schedule of await ctx.find(RefundSchedule, { paymentId: payment.id })) {
    if (schedule.status === 'PENDING') await ctx.update(RefundSchedule, schedule, { dueBlock, clock });
  }
}

/** `now` is needed only for the lag of a task that ran on the relay chain's clock. */
export async function refundSettled(
  ctx: Context,
  payment: Payment,
  status: RefundStatus,
  now: Moments = { LOCAL: ctx.height, RELAY: undefined },
): Promise<void> {
  if (payment.status !== 'REFUND_REQUESTED') return;
  for (const schedule of await ctx.find(RefundSchedule, { paymentId: payment.id }))
    await settle(ctx, schedule, { status }, now);
}

/**
 * A refund that works has settled its schedule by now, so one that still waits has failed.
 * The task of a payment that ended early also runs and fails, and finds nothing waiting.
 */
export async function refundTaskEnded(ctx: Context, { task, error }: TaskOutcome, now: Moments): Promise<void> {
  for (const schedule of await ctx.find(RefundSchedule, { task }))
    await settle(ctx, schedule, { status: 'FAILED', error }, now);
}

async function settle(
  ctx: Context,
  schedule: RefundSchedule,
  ending: Pick<RefundSchedule, 'status' | 'error'>,
  now: Moments,
): Promise<void> {
  if (schedule.status !== 'PENDING') return;
  const hasRun = ending.status === 'EXECUTED' || ending.status === 'FAILED';
  const ranAt = hasRun ? now[schedule.clock] : undefined;
  const lag = ranAt === undefined ? null : ranAt - schedule.dueBlock;
  await ctx.update(RefundSchedule, schedule, { ...ending, settledBlock: ctx.height, settledAt: ctx.timestamp, lag });
}
