// Old Virto's payments pallet, or orml-payments, which keep one payment for each ordered pair of accounts.
import { lookUpAccount } from '../../../chain/accounts.js';
import type { Block, Call, ChainEvent } from '../../../chain/block.js';
import { endsTransaction, isEvent } from '../../../chain/events.js';
import type { Pallet } from '../../../chain/runtime/pallet.js';
import type { Runtime } from '../../../chain/runtime/runtime.js';
import { type Bytes, type Hex, type Integer, localIdOf, toHex, toText, type Variant } from '../../../chain/values.js';
import { ormlTokenPallets } from '../../assets/orml/adapter.js';
import { type Adapter, argumentsOf, each, type EventRule, type Handler, on, rule } from '../../engine/adapter.js';
import type { Layout } from '../../engine/layout.js';
import { account, anything, integer, smallInteger } from '../../engine/shapes.js';
import type { Scope } from '../../engine/state.js';
import {
  handlePaymentRequestCompleted,
  handleRefundDisputed,
  type PaymentCreated,
  type PaymentEvent,
} from '../handlers.js';
import { type PaymentRef, percentOf } from '../rows.js';
import {
  handleCancelCalled,
  handlePaymentCreated,
  handlePaymentEnded,
  handleRefundRequested,
  handleRefundTasksDropped,
  type PaymentEnded,
  type RefundRequested,
} from './handlers.js';
import {
  type Pair,
  pairKeys,
  pairStorage,
  type PaymentEntry,
  readEntry,
  readTasks,
  refOf,
  samePair,
  termsOf,
  touchParties,
} from './state.js';

interface Offer {
  asset: unknown;
  amount: Integer;
  remark?: Bytes;
}

interface Parties {
  from: Hex;
  to: Hex;
}

type Reader<Event> = (parties: Parties, scope: Scope, event: ChainEvent) => Promise<Event | undefined>;

const parties = { from: account, to: account };

const EVENTS: Adapter['events'] = {
  PaymentCreated: [
    on({ from: account, asset: anything, amount: integer }, readCreated, handlePaymentCreated),
    on(
      { 0: account, 1: anything, 2: integer },
      (e, scope, event) => readCreated({ from: e[0], asset: e[1], amount: e[2] }, scope, event),
      handlePaymentCreated,
    ),
  ],
  PaymentRequestCreated: on(parties, readRequestCreated, handlePaymentCreated),
  PaymentRequestCompleted: onParties(readEvent, handlePaymentRequestCompleted),
  ...each(['PaymentReleased', 'PaymentCancelled'], onParties(readEnded, handlePaymentEnded)),
  PaymentResolved: on({ ...parties, recipient_share: smallInteger }, readResolved, handlePaymentEnded),
  PaymentCreatorRequestedRefund: on({ ...parties, expiry: integer }, readRefundRequested, handleRefundRequested),
  PaymentRefundDisputed: onParties(readEvent, handleRefundDisputed),
};

export function pairPaymentAdapters(runtime: Runtime, { currency }: Layout): Adapter[][] {
  return runtime.pallets.filter(isByPair).map(({ name: pallet }) => [
    {
      pallet,
      needs: [ormlTokenPallets(runtime)[0] ?? currency?.assets.name],
      events: EVENTS,
      calls: { cancel: rule(readCancelCalled, handleCancelCalled) },
      block: rule((block: Block) => readDroppedTasks(block, pallet), handleRefundTasksDropped),
      storage: pairStorage(pallet),
      keys: pairKeys(pallet),
      scheduledHeights: { after: (block) => dueAfter(block, pallet), stored: (block) => readDueHeights(block, pallet) },
    },
  ]);
}

function isByPair(pallet: Pallet): boolean {
  const keyTypes = pallet.item('Payment')?.keyTypes ?? [];
  const isPair = keyTypes.length === 2 && keyTypes.every(({ type }) => type === 'AccountId32');
  return isPair && pallet.hasEvents('PaymentCreated');
}

/** The first versions give the parties as a tuple. */
function onParties<Event>(read: Reader<NoInfer<Event>>, handler: Handler<Event>): EventRule[] {
  return [
    on(parties, read, handler),
    on({ 0: account, 1: account }, (e, scope, event) => read({ from: e[0], to: e[1] }, scope, event), handler),
  ];
}

async function readCreated(e: Offer & { from: Hex }, scope: Scope, event: ChainEvent): Promise<PaymentCreated> {
  const args = argumentsOf<Record<string, unknown>>(event, 'pay', 'pay_with_remark', 'create');
  // The first version misspelt the argument.
  const named = lookUpAccount(scope.block.runtime, args?.recipient ?? args?.recipent);
  const to = named ?? (await newRecipient(scope, event, e.from, e));
  if (!to) throw new Error('neither its call nor storage names the recipient');
  touchParties(scope, e.asset, [e.from, to]);
  const remark = e.remark ?? (args?.remark as Bytes | undefined);
  return readNewPayment(scope, event, [e.from, to], { ...e, remark }, 'CREATED');
}

async function readRequestCreated({ from, to }: Parties, scope: Scope, event: ChainEvent): Promise<PaymentCreated> {
  const offer =
    argumentsOf<Offer>(event, 'request_payment') ?? (await readEntry(scope.block.storage, event.pallet, [from, to]));
  if (!offer) throw new Error('neither its call nor storage gives the amount');
  return readNewPayment(scope, event, [from, to], { asset: offer.asset, amount: offer.amount }, 'REQUESTED');
}

async function readNewPayment(
  scope: Scope,
  event: ChainEvent,
  pair: Pair,
  offer: Offer,
  status: 'CREATED' | 'REQUESTED',
): Promise<PaymentCreated> {
  const { storage, runtime } = scope.block;
  const atEnd = await readEntry(storage, event.pallet, pair);
  const isRequest = status === 'REQUESTED';
  // By the block's end the payment may be gone, or the pair may have a later one.
  const isStored = atEnd && hasTerms(atEnd, offer) && isRequested(atEnd) === isRequest;
  const percent = isRequest ? 0 : Number(runtime.pallet(event.pallet)?.constant('IncentivePercentage') ?? 0);
  const entry = isStored ? atEnd : { ...offer, incentive_amount: percentOf(BigInt(offer.amount), percent) };
  const { remark } = offer;
  const remarks = { remark: remark && toText(remark), remarkRaw: remark && toHex(remark) };
  return { payment: { ...termsOf(scope, pair, entry, status), ...remarks }, actor: event.call?.origin.account };
}

/** The event names no recipient. Without the call, it is the one whose payment with these terms is new in storage. */
async function newRecipient({ block }: Scope, event: ChainEvent, from: Hex, offer: Offer): Promise<Hex | undefined> {
  const isOffered = (entry: PaymentEntry | undefined): boolean =>
    !!entry && hasTerms(entry, offer) && !isRequested(entry);
  const sent = await block.storage.entries<Pair, PaymentEntry>(event.pallet, 'Payment', from);
  const matching = sent.filter(({ value }) => isOffered(value));
  const before = await Promise.all(matching.map(({ keys }) => readEntry(block.previous, event.pallet, keys)));
  const fresh = matching.filter((_, position) => !isOffered(before[position]));
  const twins = block.events
    .slice(0, event.index)
    .filter((other) => !other.call && other.name === event.name && localIdOf(other.fields) === localIdOf(event.fields));
  return (fresh[twins.length] ?? matching[0])?.keys[1];
}

async function readEvent({ from, to }: Parties, scope: Scope, event: ChainEvent): Promise<PaymentEvent> {
  const before = await readEntry(scope.block.previous, event.pallet, [from, to]);
  // Early versions of orml-tokens reserve and release with no event.
  if (before) touchParties(scope, before.asset, [from, to, before.fee_detail?.[0]]);
  return { ref: refOf([from, to]), actor: event.call?.origin.account };
}

/** Before PaymentResolved, a resolver's verdict was a plain release or cancel. The very first version called both a release. */
async function readEnded(e: Parties, scope: Scope, event: ChainEvent): Promise<PaymentEnded | undefined> {
  const call = event.call?.pallet === event.pallet ? event.call : undefined;
  const verdict = call?.args.new_state as Variant | undefined;
  const isCancel = event.name === 'PaymentCancelled' || call?.name === 'cancel' || verdict?.type === 'Cancelled';
  const ended = { ...(await readEvent(e, scope, event)), recipientPercent: isCancel ? 0 : 100 };
  if (call?.name.startsWith('resolve')) return { ...ended, how: 'resolved' };
  if (event.phase !== 'Finalization') return { ...ended, how: isCancel ? 'cancelled' : 'released' };
  // One version announced a refund even when it failed.
  const hasFailed = await readEntry(scope.block.storage, event.pallet, [e.from, e.to]);
  return hasFailed ? undefined : { ...ended, how: 'refunded by task' };
}

async function readResolved(
  e: Parties & { recipient_share: number },
  scope: Scope,
  event: ChainEvent,
): Promise<PaymentEnded> {
  return { ...(await readEvent(e, scope, event)), how: 'resolved', recipientPercent: e.recipient_share };
}

async function readRefundRequested(
  e: Parties & { expiry: Integer },
  scope: Scope,
  event: ChainEvent,
): Promise<RefundRequested> {
  return { ...(await readEvent(e, scope, event)), dueBlock: Number(e.expiry) };
}

function readCancelCalled({ args, origin: { account: to } }: Call, { block }: Scope): PaymentEvent | undefined {
  const from = lookUpAccount(block.runtime, args.from ?? args.creator);
  return from && to ? { ref: refOf([from, to]), actor: to } : undefined;
}

async function readDroppedTasks(
  { previous, storage, height }: Block,
  pallet: string,
): Promise<PaymentRef[] | undefined> {
  const queued = await readTasks(previous, pallet);
  const due = queued.filter(({ when }) => when <= height);
  if (due.length === 0) return undefined;
  const left = await readTasks(storage, pallet);
  const dropped = due.filter((task) => !left.some((other) => samePair(other.pair, task.pair)));
  return dropped.map(({ pair }) => refOf(pair));
}

/** A task runs when it is due, or if that block is full, in the first one after it that is not. */
function dueAfter({ height, events }: Pick<Block, 'height' | 'events'>, pallet: string): number[] {
  const requests = events.filter((event) => isEvent(event, pallet, 'PaymentCreatorRequestedRefund'));
  const expiries = requests.map(({ fields }) => Number((fields as { expiry: Integer }).expiry));
  return events.some(endsTransaction) ? [height + 1, ...expiries] : expiries;
}

async function readDueHeights({ storage, height }: Block, pallet: string): Promise<number[]> {
  const tasks = await readTasks(storage, pallet);
  return tasks.map(({ when }) => Math.max(when, height + 1));
}

function hasTerms(entry: PaymentEntry, { asset, amount }: Offer): boolean {
  return BigInt(entry.amount) === BigInt(amount) && localIdOf(entry.asset) === localIdOf(asset);
}

function isRequested({ state }: PaymentEntry): boolean {
  return state.type === 'PaymentRequested';
}
