import { Community, Listing, Order } from '../../model/entities.js';
import type { Context } from '../engine/context.js';
import { handleItemTransferred, type ItemTransferred } from '../nfts/handlers.js';
import type { TokenKey } from '../nfts/rows.js';
import { newestToken, type Price } from '../nfts/tokens.js';
import { newestPaymentId } from '../payments/rows.js';
import { endListing } from './state.js';

export interface GoodsTransferred extends ItemTransferred {
  /** Set when an order pays for the item. `localId` is the chain's id of that payment. */
  payment: (Price & { localId: string }) | undefined;
}

/** Paying an order hands each item over at once, and that transfer is its sale. */
export async function handleGoodsTransferred({ payment, ...transfer }: GoodsTransferred, ctx: Context): Promise<void> {
  if (!payment) return handleItemTransferred(transfer, ctx);
  const paymentId = await newestPaymentId(ctx, payment.localId);
  await handleItemTransferred({ ...transfer, sale: { asset: payment.asset, amount: payment.amount, paymentId } }, ctx);
}

/** It ends here and not with the block, by when the item's id may be another token's. */
export async function handleGoodsBurned({ token: ref }: TokenKey, ctx: Context): Promise<void> {
  const token = await newestToken(ctx, ref);
  const listing = token && (await ctx.get(Listing, token.id));
  if (listing) await endListing(listing, ctx);
}

/** The catalog's storage tells what changed. The event is an activity of the merchant. */
export async function handleMerchantNamed({ merchant }: { merchant: string }, ctx: Context): Promise<void> {
  const community = await ctx.get(Community, merchant);
  ctx.participants.communityId = community?.id;
}

/** Storage tells what changed. The event is an activity of the order's owner. */
export async function handleOrderChanged({ orderId }: { orderId: string }, ctx: Context): Promise<void> {
  const order = await ctx.get(Order, orderId);
  if (order) ctx.participants.accounts.push(order.ownerId);
}
