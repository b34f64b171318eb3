import { RefundSchedule } from '../../model/entities.js';
import type { Payment, RefundStatus } from '../../model/entities.js';
import type { Context } from '../core/context.js';
import type { TaskOutcome } from '../core/scheduler.js';

export type RefundTerms = Pick<RefundSchedule, 'dueBlock' | 'clock' | 'task'>;

/** The chain may run the refund later than dueBlock, or fail to: only its own events settle a schedule. */
export async function refundScheduled(
  ctx: Context,
  payment: Payment,
  terms: RefundTerms,
  status: RefundStatus = 'PENDING',
): Promise<void> {
  const { block: requestedBlock, at: requestedAt } = ctx.witnessed;
  await ctx.save(RefundSchedule, {
    id: ctx.nextId(RefundSchedule),
    paymentId: payment.id,
    status,
    requestedBlock,
    requestedAt,
    ...terms,
  });
}

/** `relayBlock` is needed only for the lag of a schedule on the relay chain's clock. */
export async function refundSettled(
  ctx: Context,
  payment: Payment,
  status: RefundStatus,
  relayBlock?: number,
): Promise<void> {
  if (payment.status !== 'REFUND_REQUESTED') return;
  for (const schedule of await ctx.find(RefundSchedule, { paymentId: payment.id }))
    await settle(ctx, schedule, { status }, relayBlock);
}

/**
 * A refund that works has settled its schedule by now, so one that still waits has failed.
 * The task of a payment that ended early also runs and fails, and finds nothing waiting.
 */
export async function refundTaskEnded(
  ctx: Context,
  { task, error }: TaskOutcome,
  relayBlock: number | undefined,
): Promise<void> {
  for (const schedule of await ctx.find(RefundSchedule, { task }))
    await settle(ctx, schedule, { status: 'FAILED', error }, relayBlock);
}

async function settle(
  ctx: Context,
  schedule: RefundSchedule,
  ending: Pick<RefundSchedule, 'status' | 'error'>,
  relayBlock: number | undefined,
): Promise<void> {
  if (schedule.status !== 'PENDING') return;
  const now = schedule.clock === 'LOCAL' ? ctx.height : relayBlock;
  const taskRan = ending.status === 'EXECUTED' || ending.status === 'FAILED';
  const lag = taskRan && now !== undefined ? now - schedule.dueBlock : null;
  await ctx.update(RefundSchedule, schedule, { ...ending, settledBlock: ctx.height, settledAt: ctx.timestamp, lag });
}
