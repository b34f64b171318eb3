import type { Hex } from '../../chain/values.js';
import { Payment, PaymentChange, PaymentFee } from '../../model/entities.js';
import type { PaymentStatus } from '../../model/entities.js';
import type { Context } from '../engine/context.js';
import { assetIdOf } from '../assets/rows.js';
import type { AssetRef } from '../assets/rows.js';
import { recordMovement } from '../assets/treasury.js';

/** As much as the chain tells of which payment an event is about. */
export interface PaymentRef {
  localId: string | undefined;
  sender: Hex | undefined;
  beneficiary?: Hex;
}

export type Fee = Pick<PaymentFee, 'payer' | 'recipientId' | 'amount' | 'chargedInDisputes'>;

export interface NewPayment extends Pick<
  Payment,
  'localId' | 'senderId' | 'beneficiaryId' | 'amount' | 'incentive' | 'status' | 'direct' | 'remark' | 'remarkRaw'
> {
  asset: AssetRef;
  fees: Fee[];
}

/** The chain has deleted these. One that was paid out stays in storage, and can be paid again. */
const DELETED: PaymentStatus[] = ['CANCELLED', 'REFUNDED', 'SUPERSEDED'];
const PAID_OUT: PaymentStatus[] = ['RELEASED', 'COMPLETED', 'RESOLVED', 'FINISHED'];

export async function storedPayment(
  ctx: Context,
  { localId, sender, beneficiary }: PaymentRef,
): Promise<Payment | undefined> {
  const where = localId === undefined ? { senderId: sender, beneficiaryId: beneficiary } : { localId };
  const rows = (await ctx.find(Payment, where)).filter(
    (row) =>
      !DELETED.includes(row.status) &&
      !row.direct &&
      row.senderId === (sender ?? row.senderId) &&
      row.beneficiaryId === (beneficiary ?? row.beneficiaryId),
  );
  return (localId === undefined ? rows.find(({ status }) => !PAID_OUT.includes(status)) : undefined) ?? rows.at(-1);
}

export async function newestPaymentId(ctx: Context, localId: string): Promise<string> {
  const payment = (await ctx.find(Payment, { localId })).at(-1);
  if (!payment) throw new Error(`the index has no payment ${localId}`);
  return payment.id;
}

export async function paymentCreated(ctx: Context, payment: NewPayment, actor: Hex | undefined): Promise<void> {
  const { localId, senderId: from, beneficiaryId: to, amount, status } = payment;
  const overwritten = localId && !payment.direct ? await storedPayment(ctx, { localId, sender: from }) : undefined;
  if (overwritten?.status === 'REQUESTED') await statusChanged(ctx, overwritten, 'SUPERSEDED', actor);
  const { id: paymentId, assetId } = await paymentAdded(ctx, payment);
  await ctx.append(PaymentChange, { paymentId, status, actorId: actor });
  // The amount moves into the beneficiary's hold with no asset event.
  if (status === 'CREATED') await recordMovement(ctx, { assetId, kind: 'PAYMENT', from, to, amount, paymentId });
}

export async function paymentAdded(ctx: Context, { asset, fees, ...fields }: NewPayment): Promise<Payment> {
  const isFinished = fields.status === 'FINISHED';
  const payment = await ctx.save(Payment, {
    id: ctx.nextId(Payment),
    assetId: await assetIdOf(ctx, asset),
    senderCommunityId: await ctx.communityOf(fields.senderId),
    beneficiaryCommunityId: await ctx.communityOf(fields.beneficiaryId),
    direct: false,
    payouts: isFinished ? null : fields.direct ? 1 : 0,
    createdBlock: ctx.eventTime.block,
    createdAt: ctx.eventTime.at,
    ...fields,
  });
  for (const [position, fee] of fees.entries()) {
    await ctx.save(PaymentFee, {
      id: `${payment.id}-${position}`,
      paymentId: payment.id,
      ...fee,
      paid: isFinished ? null : fields.direct ? fee.amount : 0n,
    });
  }
  ctx.participants.accounts.push(payment.senderId, payment.beneficiaryId);
  return payment;
}

export async function statusChanged(
  ctx: Context,
  payment: Payment,
  status: PaymentStatus,
  actor: Hex | undefined,
  changes: Partial<Payment> = {},
): Promise<void> {
  const isPayout = PAID_OUT.includes(status);
  const payouts = isPayout && typeof payment.payouts === 'number' ? payment.payouts + 1 : payment.payouts;
  await ctx.update(Payment, payment, { status, payouts, ...changes });
  await ctx.append(PaymentChange, { paymentId: payment.id, status, previousStatus: payment.status, actorId: actor });
  ctx.participants.accounts.push(payment.senderId, payment.beneficiaryId);
  for (const fee of isPayout ? await ctx.find(PaymentFee, { paymentId: payment.id }) : []) {
    const isCharged = status !== 'RESOLVED' || fee.chargedInDisputes;
    if (isCharged && typeof fee.paid === 'bigint') await ctx.update(PaymentFee, fee, { paid: fee.paid + fee.amount });
  }
}
