import type { ChainEvent } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import type { DispatchResult, Hex } from '../../chain/values.js';
import { Asset } from '../../model/entities.js';
import type { Payment, PaymentStatus } from '../../model/entities.js';
import { on, withoutEffect } from '../engine/adapter.js';
import type { Adapter, EventRule } from '../engine/adapter.js';
import { palletClock, readClockEvidence, readMoments } from '../engine/clock.js';
import type { Context, Step } from '../engine/context.js';
import type { Layout } from '../engine/layout.js';
import { namedTasks } from '../engine/scheduler.js';
import type { Scope } from '../engine/scope.js';
import { anything, bytes, integer, optional, smallInteger } from '../engine/shapes.js';
import { readCreation } from './creation.js';
import { refreshParties } from './currency.js';
import { paymentDirect } from './direct.js';
import { disputeOutcome } from './disputes.js';
import { isCreation, keySchemeOf } from './key-scheme.js';
import type { PaymentKey } from './key-scheme.js';
import { loadPayments, paymentStorage, readPayment, refundTask } from './state.js';
import { statusChanged, storedPayment } from './rows.js';
import { refundScheduled, refundSettled, refundTaskEnded } from './refunds.js';

type PaymentStep = (ctx: Context, payment: Payment) => Promise<void>;

export function paymentAdapters({ payments: pallet, currency, communities }: Layout): Adapter[][] {
  if (!pallet) return [];
  const { fields } = keySchemeOf(pallet);
  const ends = (status: PaymentStatus): EventRule =>
    on(fields, (_, scope, event) => ended(pallet, scope, event, status));
  const own: Adapter = {
    pallet: pallet.name,
    needs: [currency?.assets.name, communities?.name],
    events: {
      PaymentCreated: on({ ...fields, asset: anything, amount: integer, remark: optional(bytes) }, (_, scope, event) =>
        readCreation(pallet, scope, event),
      ),
      PaymentRequestCreated: on(fields, (_, scope, event) =>
        isCreation(event, pallet.name) ? readCreation(pallet, scope, event) : ended(pallet, scope, event, 'COMPLETED'),
      ),
      PaymentReleased: ends('RELEASED'),
      PaymentRequestCompleted: ends('COMPLETED'),
      PaymentCancelled: ends('CANCELLED'),
      PaymentCreatorRequestedRefund: on({ ...fields, expiry: smallInteger }, async ({ expiry }, scope, event) => {
        const requestedAt = expiry - Number(pallet.constant('CancelBufferBlockLength'));
        const [key, evidence] = await Promise.all([
          keyOf(pallet, scope, event),
          readClockEvidence(scope.block, event, requestedAt),
        ]);
        const task = refundTask(scope.block, pallet, key.id);
        return about(key, async (ctx, payment) => {
          const clock = await palletClock(ctx, 'paymentsClock', evidence);
          await statusChanged(ctx, payment, 'REFUND_REQUESTED', actorOf(event));
          await refundScheduled(ctx, payment, { dueBlock: expiry, clock, task });
        });
      }),
      PaymentRefunded: on(fields, async (_, scope, event) => {
        const key = await keyOf(pallet, scope, event);
        const byTask = taskAround(scope, event) === refundTask(scope.block, pallet, key.id);
        const now = byTask ? await readMoments(scope.block, event) : undefined;
        return about(key, async (ctx, payment) => {
          await refundSettled(ctx, payment, byTask ? 'EXECUTED' : 'CLOSED', now);
          await statusChanged(ctx, payment, 'REFUNDED', actorOf(event));
        });
      }),
      PaymentRefundDisputed: on(fields, async (_, scope, event) =>
        about(await keyOf(pallet, scope, event), async (ctx, payment) => {
          await refundSettled(ctx, payment, 'DISPUTED');
          await statusChanged(ctx, payment, 'DISPUTED', actorOf(event));
        }),
      ),
      PaymentDisputeResolved: on(fields, async (_, scope, event) =>
        about(await keyOf(pallet, scope, event), async (ctx, payment) => {
          const outcome = disputeOutcome(scope, event, payment, await ctx.require(Asset, payment.assetId));
          await statusChanged(ctx, payment, 'RESOLVED', actorOf(event), outcome);
        }),
      ),
      PaymentDirect: paymentDirect,
      PaymentResolved: withoutEffect('Declared, and emitted by no version of the pallet.'),
    },
    storage: paymentStorage(pallet),
    loadState: (scope) => loadPayments(scope, pallet),
  };
  const refundTasks = namedTasks(
    async (outcome, { block }, event) => {
      const now = await readMoments(block, event);
      return (ctx: Context) => refundTaskEnded(ctx, outcome, now);
    },
    (step: Step, ctx) => step(ctx),
  );
  return [[own, refundTasks]];
}

/** Accepting works in any state, so even that can end a payment that waits for its refund. */
async function ended(pallet: Pallet, scope: Scope, event: ChainEvent, status: PaymentStatus): Promise<Step> {
  return about(await keyOf(pallet, scope, event), async (ctx, payment) => {
    await refundSettled(ctx, payment, 'CLOSED');
    await statusChanged(ctx, payment, status, actorOf(event));
  });
}

/** Also reads the parties' balances again: holds begin and end with no event. */
async function keyOf(pallet: Pallet, scope: Scope, event: ChainEvent): Promise<PaymentKey> {
  const key = await keySchemeOf(pallet).ofExisting(scope, event);
  // A payment that is in neither state was made in this block, and its creation has asked for the same balances.
  const stored =
    (await readPayment(scope.block.storage, pallet, key)) ?? (await readPayment(scope.block.previous, pallet, key));
  if (stored) refreshParties(scope, stored.asset, [key.sender, key.beneficiary ?? stored.beneficiary]);
  return key;
}

function about({ id, sender, beneficiary }: PaymentKey, step: PaymentStep): Step {
  return async (ctx) => {
    const payment = await storedPayment(ctx, { localId: id?.toString(), sender, beneficiary });
    if (!payment) throw new Error(`the index has no payment ${id ?? `from ${String(sender)}`}`);
    await step(ctx, payment);
  };
}

function actorOf({ call }: ChainEvent): Hex | undefined {
  return call?.origin.account;
}

/** The name of the scheduled task that an event is part of. Dispatched follows the task's own events, and a failed task leaves none. */
function taskAround({ block }: Scope, event: ChainEvent): Hex | undefined {
  if (event.phase === 'ApplyExtrinsic') return undefined;
  const dispatched = block.events.find(
    (other) => other.index > event.index && isEvent(other, 'Scheduler', 'Dispatched'),
  );
  const { id, result } = (dispatched?.fields ?? {}) as { id?: Hex; result?: DispatchResult };
  return result?.success ? id : undefined;
}
