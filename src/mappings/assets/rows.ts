import { Asset, Balance } from '../../model/entities.js';
import type { Context } from '../engine/context.js';
import { currentIncarnation } from '../engine/incarnations.js';
import type { Incarnation } from '../engine/incarnations.js';
import { followAsset, followReusedId } from './community-tokens.js';
import { accountForRemainder } from './treasury.js';

export interface AssetRef {
  pallet: string;
  localId: string;
}

export type AssetState = Omit<Asset, 'id' | 'pallet' | 'localId' | 'destroyed'>;
export type BalanceState = Pick<Balance, 'free' | 'held' | 'frozen' | 'status'>;

const EMPTY: BalanceState = { free: 0n, held: 0n, frozen: 0n, status: 'LIQUID' };

function assetIncarnation(ctx: Context, { pallet, localId }: AssetRef): Promise<Incarnation<Asset>> {
  return currentIncarnation(ctx, Asset, `${pallet}-${localId}`, (asset) => asset.destroyed);
}

/** The id of the asset's row. A price or a request may name an asset that the chain has not created. */
export async function assetIdOf(ctx: Context, ref: AssetRef): Promise<string> {
  const { id, row } = await assetIncarnation(ctx, ref);
  if (!row) await upsertAsset(ctx, ref, { supply: 0n, status: 'ABSENT' });
  return id;
}

export async function upsertAsset(ctx: Context, ref: AssetRef, state: AssetState): Promise<void> {
  const { id, row, ended } = await assetIncarnation(ctx, ref);
  const asset = await ctx.save(Asset, { id, pallet: ref.pallet, localId: ref.localId, ...state, destroyed: false });
  if (!row && ended) await followReusedId(ctx, ended, id);
  await followAsset(ctx, row, asset);
}

export async function endAsset(ctx: Context, ref: AssetRef): Promise<void> {
  const asset = await ctx.require(Asset, await assetIdOf(ctx, ref));
  for (const { accountId } of await ctx.find(Balance, { assetId: asset.id }))
    await upsertBalance(ctx, ref, accountId, EMPTY);
  const ending = { supply: 0n, status: 'DESTROYED', destroyed: true, economicTokenOfId: null } as const;
  await followAsset(ctx, asset, await ctx.update(Asset, asset, ending));
}

export async function upsertBalance(
  ctx: Context,
  ref: AssetRef,
  accountId: string,
  state: BalanceState,
  opening = false,
): Promise<void> {
  const { id: assetId, row: asset } = await assetIncarnation(ctx, ref);
  if (!asset || asset.status === 'ABSENT') return;
  const id = `${assetId}-${accountId}`;
  const known = await ctx.get(Balance, id);
  const { free, held, frozen, status } = state;
  if (!known && free + held + frozen === 0n && status === 'LIQUID') return;
  const { communityId, received, spent } = known ?? {};
  const balance = await ctx.save(Balance, {
    id,
    assetId,
    accountId,
    free,
    held,
    frozen,
    status,
    communityId,
    received,
    spent,
  });
  if (ctx.mayBeTreasury(accountId)) await accountForRemainder(ctx, balance, opening ? 'OPENING' : 'UNREPORTED');
}

/** Ends the pallet's assets, and empties the balances, that storage no longer has. */
export async function keepOnlyAssets(ctx: Context, pallet: string, holders: Map<string, Set<string>>): Promise<void> {
  for (const asset of await ctx.find(Asset, {})) {
    if (asset.pallet !== pallet || asset.destroyed || asset.status === 'ABSENT') continue;
    const accounts = holders.get(asset.localId);
    if (!accounts) await endAsset(ctx, asset);
    for (const { accountId } of accounts ? await ctx.find(Balance, { assetId: asset.id }) : []) {
      if (!accounts?.has(accountId)) await upsertBalance(ctx, asset, accountId, EMPTY);
    }
  }
}
