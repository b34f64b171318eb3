import { lookUpAccount } from '../../../chain/accounts.js';
import type { Call, ChainEvent } from '../../../chain/block.js';
import { localIdOf, toHex, toText } from '../../../chain/values.js';
import type { Bytes, Hex, Integer } from '../../../chain/values.js';
import type { PaymentStatus } from '../../../model/entities.js';
import { argumentsOf } from '../../engine/adapter.js';
import type { Step } from '../../engine/context.js';
import type { Scope } from '../../engine/scope.js';
import { percentOf } from '../disputes.js';
import { paymentAdded, paymentCreated } from '../rows.js';
import type { NewPayment } from '../rows.js';
import { refundScheduled } from '../refunds.js';
import { openPayment, requestEnded } from './handlers.js';
import { samePair } from './state.js';
import type { Pair, PairPallet, StoredPayment } from './state.js';

interface Terms {
  asset: unknown;
  amount: Integer;
  remark?: Bytes;
}

const STATUSES: Record<string, PaymentStatus> = {
  PaymentRequested: 'REQUESTED',
  Created: 'CREATED',
  RefundRequested: 'REFUND_REQUESTED',
  NeedsReview: 'DISPUTED',
};

/** The pair that a call opens or cancels a payment of. */
export function pairOfCall({ block }: Scope, { name, args, origin }: Call): (Hex | undefined)[] | undefined {
  // The first version misspelt the argument.
  const other = lookUpAccount(block.runtime, args.recipient ?? args.recipent ?? args.from ?? args.creator);
  if (['pay', 'pay_with_remark', 'create'].includes(name)) return [origin.account, other];
  return name === 'request_payment' || name === 'cancel' ? [other, origin.account] : undefined;
}

export async function readPayment(
  pallet: PairPallet,
  scope: Scope,
  event: ChainEvent,
  from: Hex,
  terms: Terms,
): Promise<Step> {
  const call = event.call?.pallet === pallet.name ? event.call : undefined;
  const to = (call && pairOfCall(scope, call)?.[1]) ?? (await newRecipient(pallet, scope, event, from, terms));
  if (!to) throw new Error('neither its call nor storage names the recipient');
  pallet.touchBalances(scope, terms.asset, [from, to]);
  const remark = terms.remark ?? (call?.args.remark as Bytes | undefined);
  return created(pallet, scope, event, [from, to], { ...terms, remark }, 'CREATED');
}

export async function readRequest(pallet: PairPallet, scope: Scope, event: ChainEvent, pair: Pair): Promise<Step> {
  const terms = argumentsOf<Terms>(event, 'request_payment') ?? (await pallet.payment(scope.block.storage, pair));
  if (!terms) throw new Error('neither its call nor storage gives the amount');
  return created(pallet, scope, event, pair, { asset: terms.asset, amount: terms.amount }, 'REQUESTED');
}

async function created(
  pallet: PairPallet,
  scope: Scope,
  event: ChainEvent,
  pair: Pair,
  terms: Terms,
  status: PaymentStatus,
): Promise<Step> {
  const atEnd = await pallet.payment(scope.block.storage, pair);
  const isRequest = status === 'REQUESTED';
  // By the block's end the payment may be gone, or the pair may have a later one.
  const stored =
    atEnd && hasTerms(atEnd, terms) && (atEnd.state.type === 'PaymentRequested') === isRequest ? atEnd : undefined;
  const percent = isRequest ? 0 : Number(pallet.pallet.constant('IncentivePercentage') ?? 0);
  const details = stored ?? { ...terms, incentive_amount: percentOf(BigInt(terms.amount), percent) };
  const { remark } = terms;
  const payment = {
    ...toPayment(pallet, pair, details, status),
    remark: remark && toText(remark),
    remarkRaw: remark && toHex(remark),
  };
  const { calls } = scope.block;
  const earlier = calls.slice(0, event.call ? calls.indexOf(event.call) : 0);
  const last = earlier.findLast(
    (call) => call.succeeded && call.pallet === pallet.name && samePair(pairOfCall(scope, call), pair),
  );
  const actor = event.call?.origin.account;
  return async (ctx) => {
    await (last?.name === 'cancel'
      ? requestEnded(ctx, pair, 'CANCELLED', pair[1])
      : requestEnded(ctx, pair, 'SUPERSEDED', actor));
    await paymentCreated(ctx, payment, actor);
  };
}

export async function loadPairPayments(pallet: PairPallet, scope: Scope): Promise<void> {
  const { storage } = scope.block;
  const [payments, tasks] = await Promise.all([
    storage.entries<Pair, StoredPayment>(pallet.name, 'Payment'),
    pallet.tasks(storage),
  ]);
  for (const { keys: pair, value } of payments) {
    // The first versions kept ended payments, until the pair was used again.
    if (['Released', 'Cancelled'].includes(value.state.type)) continue;
    const status = STATUSES[value.state.type];
    if (!status) throw new Error(`a payment has the unknown state ${value.state.type}`);
    const due = typeof value.state.value === 'object' ? value.state.value.cancel_block : value.state.value;
    const hasFailed = pallet.pallet.hasStorage('ScheduledTasks') && !tasks.some((task) => samePair(task.pair, pair));
    scope.atEnd('payments', `${pallet.name} ${pair.join()} found`, () => async (ctx) => {
      if (await openPayment(ctx, pair)) return;
      const payment = await paymentAdded(ctx, toPayment(pallet, pair, value, status));
      if (due === undefined) return;
      const dueBlock = Number(due);
      await refundScheduled(ctx, payment, { dueBlock, clock: 'LOCAL', task: null }, hasFailed ? 'FAILED' : 'PENDING');
    });
  }
}

function toPayment(
  pallet: PairPallet,
  pair: Pair,
  stored: Omit<StoredPayment, 'state'>,
  status: PaymentStatus,
): NewPayment & { resolverId?: Hex } {
  const { fee_detail: fee } = stored;
  return {
    senderId: pair[0],
    beneficiaryId: pair[1],
    asset: pallet.asset(stored.asset),
    amount: BigInt(stored.amount),
    incentive: BigInt(stored.incentive_amount ?? 0),
    resolverId: stored.resolver_account,
    status,
    fees: fee ? [{ payer: 'SENDER', recipientId: fee[0], amount: BigInt(fee[1]), chargedInDisputes: true }] : [],
  };
}

function hasTerms(stored: StoredPayment, { asset, amount }: Terms): boolean {
  return BigInt(stored.amount) === BigInt(amount) && localIdOf(stored.asset) === localIdOf(asset);
}

/** The event names no recipient. Without the call, it is the one whose payment with these terms is new in storage. */
async function newRecipient(
  pallet: PairPallet,
  { block }: Scope,
  event: ChainEvent,
  from: Hex,
  terms: Terms,
): Promise<Hex | undefined> {
  const sent = await block.storage.entries<Pair, StoredPayment>(pallet.name, 'Payment', from);
  const matching = sent.filter(({ value }) => hasTerms(value, terms) && value.state.type !== 'PaymentRequested');
  const before = await Promise.all(matching.map(({ keys }) => pallet.payment(block.previous, keys)));
  const fresh = matching.filter(
    (_, i) => !before[i] || before[i].state.type === 'PaymentRequested' || !hasTerms(before[i], terms),
  );
  const twins = block.events
    .slice(0, event.index)
    .filter((other) => !other.call && other.name === event.name && localIdOf(other.fields) === localIdOf(event.fields));
  return (fresh[twins.length] ?? matching[0])?.keys[1];
}
