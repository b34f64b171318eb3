import type { Hex, Integer } from '../../chain/values.js';
import { Transfer } from '../../model/entities.js';
import type { Context, Step } from '../engine/context.js';
import { assetIdOf } from './rows.js';
import type { AssetRef } from './rows.js';
import { moneyMoved, PALLET_ACCOUNT_PREFIX } from './treasury.js';

export async function transferred(ctx: Context, asset: AssetRef, from: Hex, to: Hex, value: Integer): Promise<void> {
  const [assetId, amount] = [await assetIdOf(ctx, asset), BigInt(value)];
  await ctx.append(Transfer, { assetId, fromId: from, toId: to, amount });
  await moneyMoved(ctx, { assetId, kind: 'TRANSFER', from, to, amount });
}

/** A change that is no Transfer row, and so matters only to a treasury. Every fee causes some, so most need no step. */
export function treasuryStep(asset: AssetRef, sides: { from?: Hex; to?: Hex }, amount: Integer): Step | undefined {
  const { from, to } = sides;
  if (!from?.startsWith(PALLET_ACCOUNT_PREFIX) && !to?.startsWith(PALLET_ACCOUNT_PREFIX)) return undefined;
  const kind = from && to ? 'TRANSFER' : to ? 'CREDIT' : 'DEBIT';
  return async (ctx) =>
    moneyMoved(ctx, { assetId: await assetIdOf(ctx, asset), kind, from, to, amount: BigInt(amount) });
}
