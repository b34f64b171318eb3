import type { Hex } from '../../chain/values.js';
import { Transfer } from '../../model/entities.js';
import type { Context } from '../engine/context.js';
import { assetIdOf, type AssetKey, type AssetRef, endAsset } from './rows.js';
import { recordMovement } from './treasury.js';

export interface Transferred {
  asset: AssetRef;
  from: Hex;
  to: Hex;
  amount: bigint;
}

/** Money that appears, disappears or changes hands with no transfer: a mint, a burn, a fee, a slash. */
export interface BalanceChanged {
  asset: AssetRef;
  from?: Hex;
  to?: Hex;
  amount: bigint;
}

/** The row is made here, so that an asset which is destroyed in the same block has one. Storage fills it. */
export async function handleAssetCreated({ asset }: AssetKey, ctx: Context): Promise<void> {
  await assetIdOf(ctx, asset);
}

export async function handleAssetDestroyed({ asset }: AssetKey, ctx: Context): Promise<void> {
  await endAsset(ctx, asset);
}

export async function handleTransferred({ asset, from, to, amount }: Transferred, ctx: Context): Promise<void> {
  const assetId = await assetIdOf(ctx, asset);
  await ctx.append(Transfer, { assetId, fromId: from, toId: to, amount });
  await recordMovement(ctx, { assetId, kind: 'TRANSFER', from, to, amount });
}

/** It is no Transfer row, and so matters only to a treasury. */
export async function handleBalanceChanged({ asset, from, to, amount }: BalanceChanged, ctx: Context): Promise<void> {
  const assetId = await assetIdOf(ctx, asset);
  const oneSided = to ? 'CREDIT' : 'DEBIT';
  await recordMovement(ctx, { assetId, kind: from && to ? 'TRANSFER' : oneSided, from, to, amount });
}
