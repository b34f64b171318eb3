import { ensureRoot, ensureSigned, fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import {
  accountAt,
  type AccountId,
  type Address,
  type AssetId,
  larger,
  type Origin,
  variant,
  type Variant,
} from '../runtime/values.js';
import { addReference } from './system.js';

type AssetDetails = Record<'owner' | 'issuer' | 'admin' | 'freezer', AccountId> &
  Record<'supply' | 'deposit' | 'min_balance', bigint> &
  Record<'accounts' | 'sufficients' | 'approvals', number> & { is_sufficient: boolean; status: Variant };
type Holding = [AssetId, AccountId];

interface Description {
  name: Uint8Array;
  symbol: Uint8Array;
  decimals: number;
}

export const ASSETS = new StorageItem<[AssetId], AssetDetails>('Assets', 'Asset');
export const ASSET_ACCOUNTS = new StorageItem<Holding, { balance: bigint; status: Variant; reason: Variant }>(
  'Assets',
  'Account',
);
export const ASSET_METADATA = new StorageItem<[AssetId], Description & { deposit: bigint; is_frozen: boolean }>(
  'Assets',
  'Metadata',
);
export const ON_HOLD = new StorageItem<Holding, bigint>('AssetsHolder', 'BalancesOnHold');
export const FROZEN = new StorageItem<Holding, bigint>('AssetsFreezer', 'FrozenBalances');

const HOLD_REASON = variant('Payments', variant('TransferPayment'));

export const assetOf = (state: State, id: AssetId): AssetDetails =>
  state.get(ASSETS, [id]) ?? fail('Assets', 'Unknown');
export const freeBalance = (state: State, id: AssetId, who: AccountId): bigint =>
  state.get(ASSET_ACCOUNTS, [id, who])?.balance ?? 0n;
const heldBalance = (state: State, id: AssetId, who: AccountId): bigint => state.get(ON_HOLD, [id, who]) ?? 0n;

/** Accounts always keep the asset's minimum, so none is ever reaped. */
function debit(state: State, id: AssetId, who: AccountId, amount: bigint): void {
  const account = state.get(ASSET_ACCOUNTS, [id, who]);
  const frozen = (state.get(FROZEN, [id, who]) ?? 0n) - heldBalance(state, id, who);
  const floor = larger(assetOf(state, id).min_balance, frozen);
  if (!account || account.balance - amount < floor) fail('Token', 'FundsUnavailable');
  state.set(ASSET_ACCOUNTS, [id, who], { ...account, balance: account.balance - amount });
}

function credit(state: State, id: AssetId, who: AccountId, amount: bigint): void {
  const account = state.get(ASSET_ACCOUNTS, [id, who]);
  if (account) return state.set(ASSET_ACCOUNTS, [id, who], { ...account, balance: account.balance + amount });

  const asset = assetOf(state, id);
  if (amount < asset.min_balance) fail('Token', 'BelowMinimum');
  addReference(state, who, asset.is_sufficient ? 'sufficients' : 'consumers');
  const sufficients = asset.sufficients + Number(asset.is_sufficient);
  state.set(ASSETS, [id], { ...asset, accounts: asset.accounts + 1, sufficients });
  const reason = variant(asset.is_sufficient ? 'Sufficient' : 'Consumer');
  state.set(ASSET_ACCOUNTS, [id, who], { balance: amount, status: variant('Liquid'), reason });
}

export function transferAsset(state: State, id: AssetId, from: AccountId, to: AccountId, amount: bigint): void {
  debit(state, id, from, amount);
  credit(state, id, to, amount);
  state.emit('Assets', 'Transferred', { asset_id: id, from, to, amount });
}

/** No event reports this move, on Kreivo either. */
export function transferIntoHold(state: State, id: AssetId, from: AccountId, to: AccountId, amount: bigint): void {
  if (freeBalance(state, id, to) === 0n) fail('Token', 'BelowMinimum');
  debit(state, id, from, amount);
  state.set(ON_HOLD, [id, to], heldBalance(state, id, to) + amount);
}

export function hold(state: State, id: AssetId, who: AccountId, amount: bigint): void {
  transferIntoHold(state, id, who, who, amount);
  state.emit('AssetsHolder', 'Held', { who, asset_id: id, reason: HOLD_REASON, amount });
}

export function releaseHold(state: State, id: AssetId, who: AccountId, amount: bigint): void {
  state.set(ON_HOLD, [id, who], heldBalance(state, id, who) - amount);
  credit(state, id, who, amount);
  state.emit('AssetsHolder', 'Released', { who, asset_id: id, reason: HOLD_REASON, amount });
}

export function freezeAsset(state: State, id: AssetId, who: AccountId, amount: bigint): void {
  const frozen = state.get(FROZEN, [id, who]) ?? 0n;
  if (amount > freeBalance(state, id, who) + heldBalance(state, id, who)) fail('Token', 'FundsUnavailable');
  state.set(FROZEN, [id, who], amount > 0n ? amount : undefined);
  if (amount > frozen) state.emit('AssetsFreezer', 'Frozen', { who, asset_id: id, amount: amount - frozen });
  if (amount < frozen) state.emit('AssetsFreezer', 'Thawed', { who, asset_id: id, amount: frozen - amount });
}

function ownedAsset(state: State, origin: Origin, id: AssetId): AssetDetails {
  const asset = assetOf(state, id);
  return asset.owner === ensureSigned(origin) ? asset : fail('Assets', 'NoPermission');
}

export const assetCalls = {
  force_create(
    state: State,
    origin: Origin,
    args: { id: AssetId; owner: Address; is_sufficient: boolean; min_balance: bigint },
  ): void {
    const { id, is_sufficient, min_balance } = args;
    ensureRoot(origin);
    if (state.get(ASSETS, [id])) fail('Assets', 'InUse');
    const owner = accountAt(args.owner);
    const roles = { owner, issuer: owner, admin: owner, freezer: owner };
    const counts = { supply: 0n, deposit: 0n, accounts: 0, sufficients: 0, approvals: 0 };
    state.set(ASSETS, [id], { ...roles, ...counts, is_sufficient, min_balance, status: variant('Live') });
    state.emit('Assets', 'ForceCreated', { asset_id: id, owner });
  },

  mint(state: State, origin: Origin, args: { id: AssetId; beneficiary: Address; amount: bigint }): void {
    const { id, amount } = args;
    const asset = ownedAsset(state, origin, id);
    const owner = accountAt(args.beneficiary);
    state.set(ASSETS, [id], { ...asset, supply: asset.supply + amount });
    credit(state, id, owner, amount);
    state.emit('Assets', 'Issued', { asset_id: id, owner, amount });
  },

  transfer_keep_alive(state: State, origin: Origin, args: { id: AssetId; target: Address; amount: bigint }): void {
    transferAsset(state, args.id, ensureSigned(origin), accountAt(args.target), args.amount);
  },

  set_metadata(state: State, origin: Origin, { id, ...description }: Description & { id: AssetId }): void {
    ownedAsset(state, origin, id);
    state.set(ASSET_METADATA, [id], { ...description, deposit: 0n, is_frozen: false });
    state.emit('Assets', 'MetadataSet', { asset_id: id, ...description, is_frozen: false });
  },
};
