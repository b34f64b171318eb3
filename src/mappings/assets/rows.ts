// The rows of assets and balances, whichever pallet keeps them.
import type { Hex } from '../../chain/values.js';
import { Account, Asset, Balance } from '../../model/entities.js';
import type { Context } from '../engine/context.js';
import { currentIncarnation, type Incarnation } from '../engine/incarnations.js';
import type { State } from '../engine/state.js';
import { followAsset, followReusedId } from './community-tokens.js';
import { accountForRemainder } from './treasury.js';

export interface AssetRef {
  pallet: string;
  localId: string;
}

export interface AssetKey {
  asset: AssetRef;
}

export interface BalanceKey extends AssetKey {
  who: Hex;
}

export type StoredAsset = Omit<Asset, 'id' | 'pallet' | 'localId' | 'destroyed'>;
export type StoredBalance = Pick<Balance, 'free' | 'held' | 'frozen' | 'status'>;

const EMPTY: StoredBalance = { free: 0n, held: 0n, frozen: 0n, status: 'LIQUID' };

/** All of an asset's state but `read`, which is each pallet's own. */
export const assetRows: Omit<State<AssetKey, StoredAsset, Asset>, 'read'> = {
  entity: Asset,
  idOf: ({ asset }) => `${asset.pallet} ${asset.localId}`,
  find: ({ asset }, ctx) => liveAsset(ctx, asset),
  write: ({ asset }, stored, ctx) => upsertAsset(ctx, asset, stored),
  owns: (row, pallet) => row.pallet === pallet && isLive(row),
  end: (row, ctx) => endAsset(ctx, row),
};

/** The same for a balance, which keeps its row when it is empty. */
export const balanceRows: Omit<State<BalanceKey, StoredBalance, Balance>, 'read'> = {
  entity: Balance,
  idOf: ({ asset, who }) => `${asset.pallet} ${asset.localId} ${who}`,
  async find({ asset, who }, ctx) {
    const { id } = await assetIncarnation(ctx, asset);
    const balance = await ctx.get(Balance, `${id}-${who}`);
    // A new balance needs its account. Asked for here, a page's accounts come in one query.
    if (!balance) await ctx.get(Account, who);
    return balance;
  },
  write: ({ asset, who }, stored, ctx) => upsertBalance(ctx, asset, who, stored),
  async owns(row, pallet, ctx) {
    const asset = await ctx.require(Asset, row.assetId);
    return asset.pallet === pallet && isLive(asset);
  },
  async end(row, ctx) {
    const asset = await ctx.require(Asset, row.assetId);
    await upsertBalance(ctx, asset, row.accountId, EMPTY);
  },
};

/** The id of the asset's row. A price or a request may name an asset that the chain has not created. */
export async function assetIdOf(ctx: Context, ref: AssetRef): Promise<string> {
  const { id, row } = await assetIncarnation(ctx, ref);
  if (!row) await upsertAsset(ctx, ref, { supply: 0n, status: 'ABSENT' });
  return id;
}

export async function upsertAsset(ctx: Context, ref: AssetRef, stored: StoredAsset): Promise<void> {
  const { id, row, ended } = await assetIncarnation(ctx, ref);
  const asset = await ctx.save(Asset, { id, pallet: ref.pallet, localId: ref.localId, ...stored, destroyed: false });
  if (!row && ended) await followReusedId(ctx, ended, id);
  await followAsset(ctx, row, asset);
}

export async function endAsset(ctx: Context, ref: AssetRef): Promise<void> {
  const assetId = await assetIdOf(ctx, ref);
  for await (const { accountId } of ctx.scan(Balance, { assetId })) await upsertBalance(ctx, ref, accountId, EMPTY);
  const asset = await ctx.require(Asset, assetId);
  const ending = { supply: 0n, status: 'DESTROYED', destroyed: true, economicTokenOfId: null } as const;
  const ended = await ctx.update(Asset, asset, ending);
  await followAsset(ctx, asset, ended);
}

export async function upsertBalance(ctx: Context, ref: AssetRef, accountId: Hex, stored: StoredBalance): Promise<void> {
  const { id: assetId, row: asset } = await assetIncarnation(ctx, ref);
  if (!asset || !isLive(asset)) return;
  const id = `${assetId}-${accountId}`;
  const known = await ctx.get(Balance, id);
  const { free, held, frozen, status } = stored;
  if (!known && free + held + frozen === 0n && status === 'LIQUID') return;
  const { communityId, received, spent } = known ?? {};
  const row = { id, assetId, accountId, free, held, frozen, status, communityId, received, spent };
  // Most balances that a block touches are as they were.
  const isSame = known?.free === free && known.held === held && known.frozen === frozen && known.status === status;
  if (!isSame) await ctx.save(Balance, row);
  if (ctx.mayBeTreasury(accountId)) await accountForRemainder(ctx, row, ctx.isStart ? 'OPENING' : 'UNREPORTED');
}

async function liveAsset(ctx: Context, ref: AssetRef): Promise<Asset | undefined> {
  const { row } = await assetIncarnation(ctx, ref);
  return row && isLive(row) ? row : undefined;
}

function isLive({ destroyed, status }: Asset): boolean {
  return !destroyed && status !== 'ABSENT';
}

function assetIncarnation(ctx: Context, { pallet, localId }: AssetRef): Promise<Incarnation<Asset>> {
  return currentIncarnation(ctx, Asset, `${pallet}-${localId}`, (asset) => asset.destroyed);
}
