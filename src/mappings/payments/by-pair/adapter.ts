import type { ChainEvent } from '../../../chain/block.js';
import { endsTransaction, isEvent } from '../../../chain/events.js';
import type { Runtime } from '../../../chain/runtime/runtime.js';
import type { Hex, Variant } from '../../../chain/values.js';
import type { Payment } from '../../../model/entities.js';
import { on } from '../../engine/adapter.js';
import type { Adapter, EventRule } from '../../engine/adapter.js';
import type { Context, Step } from '../../engine/context.js';
import type { Layout } from '../../engine/layout.js';
import type { Scope } from '../../engine/scope.js';
import { account, anything, integer, smallInteger } from '../../engine/shapes.js';
import type { Fields } from '../../engine/shapes.js';
import { statusChanged } from '../rows.js';
import { refundSettled } from '../refunds.js';
import { loadPairPayments, pairOfCall, readPayment, readRequest } from './creation.js';
import { cancelled, openPayment, refundFailed, refundRequested, requestEnded, resolved } from './handlers.js';
import { PairPallet, samePair } from './state.js';
import type { Pair } from './state.js';

type Handler = (
  ctx: Context,
  payment: Payment,
  event: ChainEvent<Record<string, number>>,
  actor: Hex | undefined,
) => Promise<void>;

const parties = { from: account, to: account };

export function pairPaymentAdapters(runtime: Runtime, layout: Layout): Adapter[][] {
  return PairPallet.find(runtime, layout).map((pallet) => [pairPayments(pallet)]);
}

function pairPayments(pallet: PairPallet): Adapter {
  const about = (fields: Fields, handler: Handler): EventRule[] => [
    on({ ...parties, ...fields }, (e, scope, event) => readEvent(pallet, scope, event, [e.from, e.to], handler)),
    ...(Object.keys(fields).length > 0
      ? []
      : [on({ 0: account, 1: account }, (e, scope, event) => readEvent(pallet, scope, event, [e[0], e[1]], handler))]),
  ];
  return {
    pallet: pallet.name,
    needs: [pallet.currencyPallet],
    storage: pallet.needs,
    events: {
      PaymentCreated: [
        on({ from: account, asset: anything, amount: integer }, (e, scope, event) =>
          readPayment(pallet, scope, event, e.from, e),
        ),
        on({ 0: account, 1: anything, 2: integer }, (e, scope, event) =>
          readPayment(pallet, scope, event, e[0], { asset: e[1], amount: e[2] }),
        ),
      ],
      PaymentRequestCreated: on(parties, (e, scope, event) => readRequest(pallet, scope, event, [e.from, e.to])),
      PaymentReleased: about({}, ended),
      PaymentCancelled: about({}, ended),
      PaymentRequestCompleted: about({}, (ctx, payment, _, actor) => statusChanged(ctx, payment, 'COMPLETED', actor)),
      PaymentResolved: about({ recipient_share: smallInteger }, (ctx, payment, { fields }, actor) =>
        resolved(ctx, payment, Number(fields.recipient_share), actor),
      ),
      PaymentCreatorRequestedRefund: about({ expiry: integer }, (ctx, payment, { fields }, actor) =>
        refundRequested(ctx, payment, Number(fields.expiry), actor),
      ),
      PaymentRefundDisputed: about({}, async (ctx, payment, _, actor) => {
        await refundSettled(ctx, payment, 'DISPUTED');
        await statusChanged(ctx, payment, 'DISPUTED', actor);
      }),
    },
    onCall(call, scope) {
      const [from, to] =
        (call.pallet === pallet.name && call.name === 'cancel' ? pairOfCall(scope, call) : undefined) ?? [];
      if (!from || !to) return;
      scope.atEnd('payments', `${pallet.name} ${from},${to} cancelled`, async () =>
        (await pallet.payment(scope.block.storage, [from, to]))
          ? undefined
          : (ctx) => requestEnded(ctx, [from, to], 'CANCELLED', to),
      );
    },
    onBlock: (scope) => findFailedRefunds(pallet, scope),
    // A task runs when it is due, or if that block is full, in the first one after it that is not.
    alarms: {
      after: ({ height, events }) => [
        ...(events.some(endsTransaction) ? [height + 1] : []),
        ...events
          .filter((event) => isEvent(event, pallet.name, 'PaymentCreatorRequestedRefund'))
          .map(({ fields }) => Number((fields as { expiry: number }).expiry)),
      ],
      stored: async ({ storage, height }) =>
        (await pallet.tasks(storage)).map(({ when }) => Math.max(when, height + 1)),
    },
    loadState: (scope) => loadPairPayments(pallet, scope),
  };
}

/** Before PaymentResolved, a resolver's verdict was a plain release or cancel. The very first version called both a release. */
const ended: Handler = (ctx, payment, { name, phase, call, pallet }, actor) => {
  const own = call?.pallet === pallet ? call : undefined;
  const isCancel =
    name === 'PaymentCancelled' ||
    own?.name === 'cancel' ||
    (own?.args.new_state as Variant | undefined)?.type === 'Cancelled';
  if (own?.name.startsWith('resolve')) return resolved(ctx, payment, isCancel ? 0 : 100, actor);
  return isCancel
    ? cancelled(ctx, payment, phase === 'Finalization', actor)
    : statusChanged(ctx, payment, 'RELEASED', actor);
};

async function readEvent(
  pallet: PairPallet,
  scope: Scope,
  event: ChainEvent,
  pair: Pair,
  handler: Handler,
): Promise<Step> {
  const { previous, storage } = scope.block;
  const isTask = event.phase === 'Finalization';
  const [before, after] = await Promise.all([
    pallet.payment(previous, pair),
    isTask ? pallet.payment(storage, pair) : undefined,
  ]);
  // Early versions of orml-tokens reserve and release with no event.
  if (before)
    pallet.touchBalances(scope, before.asset, [...pair, ...(before.fee_detail ? [before.fee_detail[0]] : [])]);
  return async (ctx) => {
    const payment = await openPayment(ctx, pair);
    // One version announced a refund even when it failed, and then again and again until the block was full.
    if (isTask && (!payment || after)) return;
    if (!payment) throw new Error(`the index has no open payment from ${pair[0]} to ${pair[1]}`);
    await handler(ctx, payment, event as ChainEvent<Record<string, number>>, event.call?.origin.account);
  };
}

/** A refund that fails drops its task and emits nothing. */
async function findFailedRefunds(pallet: PairPallet, scope: Scope): Promise<void> {
  const { previous, storage, height } = scope.block;
  const due = (await pallet.tasks(previous)).filter(({ when }) => when <= height);
  const left = due.length > 0 ? await pallet.tasks(storage) : [];
  for (const { pair } of due.filter((task) => !left.some((other) => samePair(other.pair, task.pair)))) {
    scope.atEnd('payments', `${pallet.name} ${pair.join()} failed`, () => (ctx) => refundFailed(ctx, pair));
  }
}
