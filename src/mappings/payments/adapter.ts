import { compact } from '@polkadot-api/substrate-bindings';
import type { ChainEvent } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import { decodeUntrusted } from '../../chain/runtime/decoding.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import {
  type Bytes,
  type DispatchResult,
  type Hex,
  type Integer,
  localIdOf,
  toBuffer,
  toHex,
  toText,
  type Variant,
} from '../../chain/values.js';
import { type Adapter, argumentsOf, NO_EFFECT, on } from '../engine/adapter.js';
import { clockRule, readClockEvidence, readMoments } from '../engine/clock.js';
import { enumName } from '../engine/columns.js';
import type { Layout } from '../engine/layout.js';
import { namedTasks, type TaskOutcome } from '../engine/scheduler.js';
import { account, anything, bytes, integer, optional, smallInteger, type ValuesOf } from '../engine/shapes.js';
import type { Scope } from '../engine/state.js';
import { feesAmong, paymentAsset, touchParties, transfersBefore } from './currency.js';
import {
  type DisputeResolved,
  handleDisputeResolved,
  handlePaymentCancelled,
  handlePaymentCreated,
  handlePaymentRefunded,
  handlePaymentReleased,
  handlePaymentRequestCompleted,
  handlePaymentRequestCreated,
  handleRefundDisputed,
  handleRefundRequested,
  handleRefundTaskEnded,
  type PaymentCreated,
  type PaymentEvent,
  type PaymentRefunded,
  type RefundRequested,
  type RefundTaskEnded,
} from './handlers.js';
import { isCreation, keySchemeOf } from './key-scheme.js';
import { type NewPayment, percentOf } from './rows.js';
import { feesOf, paymentKeys, paymentStorage, readEntry, refundTask } from './state.js';

/** Whether a PaymentCreated is part of paying an order, whose remark is not text. */
export type IsOrderPayment = (scope: Scope, event: ChainEvent) => Promise<boolean>;

interface Offer {
  asset: unknown;
  amount: Integer;
  remark?: Bytes;
}

interface Resolution {
  dispute_result: { percent_beneficiary: number; in_favor_of: Variant };
}

const DIRECT = { id: integer, sender: account, beneficiary: account, asset: anything, amount: integer, fees: integer };

export function paymentAdapters(layout: Layout, isOrderPayment: IsOrderPayment): Adapter[][] {
  const { payments: pallet, currency, communities } = layout;
  if (!pallet) return [];
  const key = keySchemeOf(pallet).fields;
  const own: Adapter = {
    pallet: pallet.name,
    needs: [currency?.assets.name, communities?.name],
    events: {
      PaymentCreated: on(
        { ...key, asset: anything, amount: integer, remark: optional(bytes) },
        (offer, scope, event) => readCreated(offer, scope, event, isOrderPayment),
        handlePaymentCreated,
      ),
      PaymentRequestCreated: on(key, readRequestCreated, handlePaymentRequestCreated),
      PaymentDirect: on(DIRECT, readDirect, handlePaymentCreated),
      PaymentReleased: on(key, readEvent, handlePaymentReleased),
      PaymentRequestCompleted: on(key, readEvent, handlePaymentRequestCompleted),
      PaymentCancelled: on(key, readEvent, handlePaymentCancelled),
      PaymentCreatorRequestedRefund: on({ ...key, expiry: smallInteger }, readRefundRequested, handleRefundRequested),
      PaymentRefunded: on(key, readRefunded, handlePaymentRefunded),
      PaymentRefundDisputed: on(key, readEvent, handleRefundDisputed),
      PaymentDisputeResolved: on(key, readDisputeResolved, handleDisputeResolved),
      // Declared, and emitted by no version of the pallet.
      PaymentResolved: NO_EFFECT,
    },
    block: clockRule(pallet.name, 'paymentsClock'),
    storage: paymentStorage(pallet),
    keys: paymentKeys(pallet),
  };
  return [[own, namedTasks(readTaskEnded, handleRefundTaskEnded)]];
}

async function readCreated(
  offer: Offer,
  scope: Scope,
  event: ChainEvent,
  isOrderPayment: IsOrderPayment,
): Promise<PaymentCreated> {
  const payment = await readNewPayment(scope, event, offer, 'CREATED');
  touchParties(scope, offer.asset, [payment.senderId, payment.beneficiaryId]);
  if (offer.remark && (await isOrderPayment(scope, event))) {
    payment.remarkRaw = toHex(offer.remark);
  } else if (offer.remark) {
    // The event's copy can be cut short, so the call's comes first.
    const remark = argumentsOf<Offer>(event, 'pay')?.remark ?? withoutSecondEncoding(scope, toBuffer(offer.remark));
    payment.remark = toText(remark);
    payment.remarkRaw = toHex(remark);
  }
  return { payment, actor: actorOf(event) };
}

async function readRequestCreated(
  fields: unknown,
  scope: Scope,
  event: ChainEvent,
): Promise<PaymentCreated | PaymentEvent> {
  if (!isCreation(event, event.pallet)) return readEvent(fields, scope, event);
  const payment = await readNewPayment(scope, event, argumentsOf<Offer>(event, 'request_payment'), 'REQUESTED');
  return { payment, actor: actorOf(event) };
}

/** Puts a payment together from its event, its call and storage, since none of them always has it all. */
async function readNewPayment(
  scope: Scope,
  event: ChainEvent,
  offered: Offer | undefined,
  status: 'CREATED' | 'REQUESTED',
): Promise<NewPayment> {
  const pallet = palletOf(scope);
  const key = await keySchemeOf(pallet).ofNew(scope, event);
  const atEnd = await readEntry(scope.block.storage, pallet, key);
  const offer = offered ?? atEnd;
  if (!key.sender || !key.beneficiary || !offer)
    throw new Error('neither the block nor its state gives the parties and the amount');
  const amount = BigInt(offer.amount);
  // By the block's end the payment may be cancelled, or its key may hold a later one.
  const isStored = atEnd && BigInt(atEnd.amount) === amount && localIdOf(atEnd.asset) === localIdOf(offer.asset);
  const incentivePercent = Number(pallet.constant('IncentivePercentage') ?? 0);
  return {
    localId: key.id?.toString(),
    senderId: key.sender,
    beneficiaryId: key.beneficiary,
    asset: paymentAsset(scope, offer.asset),
    amount,
    incentive: isStored ? BigInt(atEnd.incentive_amount) : percentOf(amount, incentivePercent),
    status,
    fees: isStored ? feesOf(atEnd) : [],
  };
}

/** It has no escrow and no storage entry, and the transfers before it have moved the money. */
function readDirect(e: ValuesOf<typeof DIRECT>, scope: Scope, event: ChainEvent): PaymentCreated {
  const payment: NewPayment = {
    localId: e.id.toString(),
    senderId: e.sender,
    beneficiaryId: e.beneficiary,
    asset: paymentAsset(scope, e.asset),
    amount: BigInt(e.amount),
    incentive: 0n,
    status: 'COMPLETED',
    direct: true,
    fees: feesAmong(transfersBefore(scope, event, e.asset), e),
  };
  return { payment, actor: actorOf(event) };
}

/** Finds which payment an event is about. It also touches the parties' balances: holds begin and end with no event. */
async function readEvent(
  _: unknown,
  scope: Scope,
  event: ChainEvent,
): Promise<PaymentEvent & { id?: Integer; asset: unknown }> {
  const { storage, previous } = scope.block;
  const pallet = palletOf(scope);
  const key = await keySchemeOf(pallet).ofExisting(scope, event);
  const { id, sender, beneficiary } = key;
  // A payment that is in neither state was made in this block, and its creation has touched the same balances.
  const entry = (await readEntry(storage, pallet, key)) ?? (await readEntry(previous, pallet, key));
  if (entry) touchParties(scope, entry.asset, [sender, beneficiary ?? entry.beneficiary]);
  return { ref: { localId: id?.toString(), sender, beneficiary }, actor: actorOf(event), id, asset: entry?.asset };
}

async function readRefundRequested(
  fields: { expiry: number },
  scope: Scope,
  event: ChainEvent,
): Promise<RefundRequested> {
  const pallet = palletOf(scope);
  const requestedAt = fields.expiry - Number(pallet.constant('CancelBufferBlockLength'));
  const [{ ref, actor, id }, evidence] = await Promise.all([
    readEvent(fields, scope, event),
    readClockEvidence(scope.block, event, requestedAt),
  ]);
  return { ref, actor, dueBlock: fields.expiry, task: refundTask(scope.block, pallet, id), evidence };
}

async function readRefunded(fields: unknown, scope: Scope, event: ChainEvent): Promise<PaymentRefunded> {
  const { ref, actor, id } = await readEvent(fields, scope, event);
  const isByTask = taskAround(scope, event) === refundTask(scope.block, palletOf(scope), id);
  return { ref, actor, ranAt: isByTask ? await readMoments(scope.block, event) : undefined };
}

async function readDisputeResolved(fields: unknown, scope: Scope, event: ChainEvent): Promise<DisputeResolved> {
  const { ref, actor, asset } = await readEvent(fields, scope, event);
  const result = argumentsOf<Resolution>(event, 'resolve_dispute')?.dispute_result;
  const verdict = result && {
    winner: enumName(result.in_favor_of, ['SENDER', 'BENEFICIARY']),
    // Despite its name, this is the winner's share, whoever wins.
    percent: result.percent_beneficiary,
  };
  return { ref, actor, verdict, transfers: transfersBefore(scope, event, asset) };
}

async function readTaskEnded(outcome: TaskOutcome, { block }: Scope, event: ChainEvent): Promise<RefundTaskEnded> {
  return { ...outcome, ranAt: await readMoments(block, event) };
}

/** Since the release that added orders, the pallet encodes a remark once more and then cuts it to the limit. */
function withoutSecondEncoding(scope: Scope, remark: Buffer): Bytes {
  const length = scope.layout.orders && decodeUntrusted(compact.dec, remark);
  if (length === undefined) return remark;
  const rest = remark.subarray(compact.enc(length).length);
  const wasCut = length > rest.length && remark.length === palletOf(scope).constant('MaxRemarkLength');
  return length === rest.length || wasCut ? rest : remark;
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

function palletOf({ layout }: Scope): Pallet {
  return layout.payments as Pallet;
}

function actorOf({ call }: ChainEvent): Hex | undefined {
  return call?.origin.account;
}
