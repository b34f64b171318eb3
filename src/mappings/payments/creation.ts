import { compact } from '@polkadot-api/substrate-bindings';
import type { ChainEvent } from '../../chain/block.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import { decodeUntrusted } from '../../chain/runtime/decoding.js';
import { localIdOf, toBuffer, toHex, toText } from '../../chain/values.js';
import type { Bytes, Integer } from '../../chain/values.js';
import type { Payment } from '../../model/entities.js';
import { argumentsOf } from '../engine/adapter.js';
import type { Step } from '../engine/context.js';
import type { Scope } from '../engine/scope.js';
import { orderSales } from '../shop/order-sales.js';
import { paymentAsset, refreshParties } from './currency.js';
import { percentOf } from './disputes.js';
import { keySchemeOf } from './key-scheme.js';
import { feesOf, readPayment } from './state.js';
import { paymentCreated } from './rows.js';

interface Terms {
  asset: unknown;
  amount: Integer;
  remark?: Bytes;
}

/** A payment or a request, put together from its event, its call and storage, since none of them always has it all. */
export async function readCreation(pallet: Pallet, scope: Scope, event: ChainEvent): Promise<Step> {
  const isRequest = event.name === 'PaymentRequestCreated';
  const key = await keySchemeOf(pallet).ofNew(scope, event);
  const atEnd = await readPayment(scope.block.storage, pallet, key);
  const terms = (isRequest ? argumentsOf<Terms>(event, 'request_payment') : (event.fields as Terms)) ?? atEnd;
  const { sender, beneficiary } = key;
  if (!sender || !beneficiary || !terms)
    throw new Error('neither the block nor its state gives the parties and the amount');
  const amount = BigInt(terms.amount);
  // By the block's end the payment may be cancelled, or its key may hold a later one.
  const stored =
    atEnd && BigInt(atEnd.amount) === amount && localIdOf(atEnd.asset) === localIdOf(terms.asset) ? atEnd : undefined;
  if (!isRequest) refreshParties(scope, terms.asset, [sender, beneficiary]);
  const payment = {
    localId: key.id?.toString(),
    senderId: sender,
    beneficiaryId: beneficiary,
    asset: paymentAsset(scope, terms.asset),
    amount,
    incentive: stored
      ? BigInt(stored.incentive_amount)
      : percentOf(amount, Number(pallet.constant('IncentivePercentage') ?? 0)),
    status: isRequest ? 'REQUESTED' : 'CREATED',
    fees: stored ? feesOf(stored) : [],
    ...(await readRemark(pallet, scope, event)),
  } as const;
  return (ctx) => paymentCreated(ctx, payment, event.call?.origin.account);
}

async function readRemark(
  pallet: Pallet,
  scope: Scope,
  event: ChainEvent,
): Promise<Pick<Payment, 'remark' | 'remarkRaw'>> {
  const { remark: announced } = event.fields as Terms;
  if (!announced) return {};
  if ((await orderSales(scope)).some(({ payment }) => payment === event.fields)) return { remarkRaw: toHex(announced) };
  // The event's copy can be cut short, so the call's comes first.
  const remark = argumentsOf<Terms>(event, 'pay')?.remark ?? withoutSecondEncoding(pallet, scope, toBuffer(announced));
  return { remark: toText(remark), remarkRaw: toHex(remark) };
}

/** Since the release that added orders, the pallet encodes a remark once more and then cuts it to the limit. */
function withoutSecondEncoding(pallet: Pallet, { layout }: Scope, remark: Buffer): Bytes {
  const length = layout.orders && decodeUntrusted(compact.dec, remark);
  if (length === undefined) return remark;
  const rest = remark.subarray(compact.enc(length).length);
  const wasCut = length > rest.length && remark.length === pallet.constant('MaxRemarkLength');
  return length === rest.length || wasCut ? rest : remark;
}
