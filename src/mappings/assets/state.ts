import type { Storage } from '../../chain/storage.js';
import { localIdOf, toText } from '../../chain/values.js';
import type { Hex, Integer, Variant } from '../../chain/values.js';
import { enumName } from '../engine/columns.js';
import type { AssetPallets, Layout } from '../engine/layout.js';
import type { Scope } from '../engine/scope.js';
import { account, anything, boolean, bytes, integer, listOf, smallInteger, struct } from '../engine/shapes.js';
import { ifPresent, map, required } from '../engine/storage-shapes.js';
import type { StorageNeed } from '../engine/storage-shapes.js';
import { upsertAsset, upsertBalance, keepOnlyAssets } from './rows.js';
import type { AssetRef, AssetState, BalanceState } from './rows.js';

interface AssetDetails {
  owner: Hex;
  issuer: Hex;
  admin: Hex;
  freezer: Hex;
  supply: Integer;
  min_balance: Integer;
  is_sufficient: boolean;
  status?: Variant;
  is_frozen?: boolean;
}

interface AssetAccount {
  balance: Integer;
  status?: Variant;
  is_frozen?: boolean;
}

export function assetStorage({ assets, holder, freezer }: AssetPallets): StorageNeed[] {
  const team = { owner: account, issuer: account, admin: account, freezer: account };
  const details = struct({ ...team, supply: integer, min_balance: integer, is_sufficient: boolean });
  const amountOfAccount = map([anything, account], integer);
  return [
    ...required(assets.name, {
      Asset: map([anything], details),
      Account: map([anything, account], struct({ balance: integer })),
      Metadata: map([anything], struct({ name: bytes, symbol: bytes, decimals: smallInteger })),
    }),
    ...ifPresent(assets.name, { Holds: map([account, anything], listOf(struct({ amount: integer }))) }),
    ...required(holder?.name, { BalancesOnHold: amountOfAccount }),
    ...required(freezer?.name, { FrozenBalances: amountOfAccount }),
  ];
}

export function assetRef({ assets }: AssetPallets, id: unknown): AssetRef {
  return { pallet: assets.name, localId: localIdOf(id) };
}

/** An asset of the instance that votes and payments use. */
export function currencyRef({ currency }: Layout, id: unknown): AssetRef {
  return { pallet: currency?.assets.name ?? 'Assets', localId: localIdOf(id) };
}

export function refreshAsset(scope: Scope, pallets: AssetPallets, id: unknown): AssetRef {
  const ref = assetRef(pallets, id);
  scope.atEnd('assets', `${ref.pallet} ${ref.localId}`, async () => {
    const state = await readAsset(scope.block.storage, ref.pallet, id);
    return state && ((ctx) => upsertAsset(ctx, ref, state));
  });
  return ref;
}

export function touchBalances(
  scope: Scope,
  pallets: AssetPallets | undefined,
  id: unknown,
  accounts: Iterable<Hex | undefined>,
): void {
  if (!pallets) return;
  const ref = refreshAsset(scope, pallets, id);
  for (const who of accounts) {
    if (!who) continue;
    scope.atEnd('balances', `${ref.pallet} ${ref.localId} ${who}`, async () => {
      const state = await readBalance(scope.block.storage, pallets, id, who);
      return (ctx) => upsertBalance(ctx, ref, who, state, scope.isStart);
    });
  }
}

/** For a change whose event does not say whom it reached. */
export async function refreshAllHolders(scope: Scope, pallets: AssetPallets, id: unknown): Promise<void> {
  const { previous, storage } = scope.block;
  const scan = async (state: Storage): Promise<Hex[]> =>
    (await state.entries<[unknown, Hex], unknown>(pallets.assets.name, 'Account', id)).map(({ keys }) => keys[1]);
  const key = `holders ${pallets.assets.name} ${localIdOf(id)}`;
  touchBalances(scope, pallets, id, (await scope.once(key, () => Promise.all([scan(previous), scan(storage)]))).flat());
}

export async function loadAssets(scope: Scope, pallets: AssetPallets): Promise<void> {
  const { storage } = scope.block;
  const { name } = pallets.assets;
  const [assets, accounts, holds] = await Promise.all([
    storage.entries<[unknown], unknown>(name, 'Asset'),
    storage.entries<[unknown, Hex], unknown>(name, 'Account'),
    holdKeys(storage, pallets),
  ]);
  const holders = new Map(assets.map(({ keys: [id] }) => [localIdOf(id), new Set<Hex>()]));
  for (const { keys } of assets) refreshAsset(scope, pallets, keys[0]);
  for (const [id, who] of [...accounts.map(({ keys }) => keys), ...holds]) {
    holders.get(localIdOf(id))?.add(who);
    touchBalances(scope, pallets, id, [who]);
  }
  scope.atEnd('removals', name, () => (ctx) => keepOnlyAssets(ctx, name, holders));
}

/** Holds are kept apart from accounts, so one whose only units are in escrow may have no entry in `Account`. */
async function holdKeys(storage: Storage, { assets, holder }: AssetPallets): Promise<[id: unknown, who: Hex][]> {
  if (holder)
    return (await storage.entries<[unknown, Hex], unknown>(holder.name, 'BalancesOnHold')).map(({ keys }) => keys);
  const holds = await storage.entries<[Hex, unknown], unknown>(assets.name, 'Holds');
  return holds.map(({ keys: [who, id] }) => [id, who]);
}

async function readAsset(storage: Storage, pallet: string, id: unknown): Promise<AssetState | undefined> {
  const [details, metadata] = await Promise.all([
    storage.get<AssetDetails>(pallet, 'Asset', id),
    storage.get<{ name: Uint8Array; symbol: Uint8Array; decimals: number }>(pallet, 'Metadata', id),
  ]);
  if (!details) return undefined;
  // Absent metadata reads as empty, and its zero is not the asset's decimals.
  const isSet = metadata && metadata.name.length + metadata.symbol.length + metadata.decimals > 0;
  return {
    ...(isSet && { name: toText(metadata.name), symbol: toText(metadata.symbol), decimals: metadata.decimals }),
    supply: BigInt(details.supply),
    minimumBalance: BigInt(details.min_balance),
    sufficient: details.is_sufficient,
    ownerId: details.owner,
    issuerId: details.issuer,
    adminId: details.admin,
    freezerId: details.freezer,
    status: details.status
      ? enumName(details.status, ['LIVE', 'FROZEN', 'DESTROYING'])
      : details.is_frozen
        ? 'FROZEN'
        : 'LIVE',
  };
}

async function readBalance(
  storage: Storage,
  { assets, holder, freezer }: AssetPallets,
  id: unknown,
  who: Hex,
): Promise<BalanceState> {
  const [stored, onHold, ownHolds, frozen] = await Promise.all([
    storage.get<AssetAccount>(assets.name, 'Account', id, who),
    holder && storage.get<Integer>(holder.name, 'BalancesOnHold', id, who),
    // Before there was a pallet for holds, Kreivo's fork of pallet-assets kept them itself.
    holder ? undefined : storage.get<{ amount: Integer }[]>(assets.name, 'Holds', who, id),
    freezer && storage.get<Integer>(freezer.name, 'FrozenBalances', id, who),
  ]);
  return {
    free: BigInt(stored?.balance ?? 0),
    held: (ownHolds ?? []).reduce((sum, { amount }) => sum + BigInt(amount), BigInt(onHold ?? 0)),
    frozen: BigInt(frozen ?? 0),
    status: stored?.status
      ? enumName(stored.status, ['LIQUID', 'FROZEN', 'BLOCKED'])
      : stored?.is_frozen
        ? 'FROZEN'
        : 'LIQUID',
  };
}
