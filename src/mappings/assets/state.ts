// pallet-assets, with the pallets that keep its holds and freezes.
import { type Hex, type Integer, localIdOf, toText, type Variant } from '../../chain/values.js';
import type { Asset, Balance } from '../../model/entities.js';
import { enumName } from '../engine/columns.js';
import type { AssetPallets, Layout } from '../engine/layout.js';
import { account, anything, boolean, bytes, integer, listOf, smallInteger, struct } from '../engine/shapes.js';
import { columnsIn, type KeyMapping, rowsIn, type Scope, type State } from '../engine/state.js';
import { ifPresent, map, required, type StorageNeed } from '../engine/storage-shapes.js';
import { type AssetRef, assetRows, balanceRows, type StoredAsset, type StoredBalance } from './rows.js';

interface Key {
  pallets: AssetPallets;
  /** As the chain has it. */
  id: unknown;
  asset: AssetRef;
}

interface HolderKey extends Key {
  who: Hex;
}

/** Early versions have a flag where later ones have a status. */
interface Freezable {
  status?: Variant;
  is_frozen?: boolean;
}

interface AssetDetails extends Freezable {
  owner: Hex;
  issuer: Hex;
  admin: Hex;
  freezer: Hex;
  supply: Integer;
  min_balance: Integer;
  is_sufficient: boolean;
}

const assetState: State<Key, StoredAsset, Asset> = { ...assetRows, read: readAsset };
const balanceState: State<HolderKey, StoredBalance, Balance> = { ...balanceRows, read: readBalance };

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

export function assetKeys(pallets: AssetPallets): KeyMapping[] {
  const { assets, holder, freezer } = pallets;
  const asset = (id: unknown): Key[] => [{ pallets, id, asset: assetRef(pallets, id) }];
  const balance = (id: unknown, who: unknown): HolderKey[] => [
    { pallets, id, asset: assetRef(pallets, id), who: who as Hex },
  ];
  return [
    rowsIn(assets.name, 'Asset', assetState, ({ keys: [id] }) => asset(id)),
    columnsIn(assets.name, 'Metadata', assetState, ({ keys: [id] }) => asset(id)),
    rowsIn(assets.name, 'Account', balanceState, ({ keys: [id, who] }) => balance(id, who)),
    // An account whose only units are in escrow may have no entry in `Account`.
    holder
      ? rowsIn(holder.name, 'BalancesOnHold', balanceState, ({ keys: [id, who] }) => balance(id, who))
      : rowsIn(assets.name, 'Holds', balanceState, ({ keys: [who, id] }) => balance(id, who)),
    columnsIn(freezer?.name, 'FrozenBalances', balanceState, ({ keys: [id, who] }) => balance(id, who)),
  ];
}

export function assetRef({ assets }: AssetPallets, id: unknown): AssetRef {
  return { pallet: assets.name, localId: localIdOf(id) };
}

/** An asset of the instance that votes and payments use. */
export function currencyRef({ currency }: Layout, id: unknown): AssetRef {
  return { pallet: currency?.assets.name ?? 'Assets', localId: localIdOf(id) };
}

/** Touches an asset, and these accounts' balances of it. */
export function touchBalances(
  scope: Scope,
  pallets: AssetPallets | undefined,
  id: unknown,
  accounts: Iterable<Hex | undefined>,
): void {
  if (!pallets) return;
  const asset = assetRef(pallets, id);
  scope.touch(assetState, { pallets, id, asset });
  for (const who of accounts) if (who) scope.touch(balanceState, { pallets, id, asset, who });
}

async function readAsset({ asset, id }: Key, { block: { storage } }: Scope): Promise<StoredAsset | undefined> {
  const [details, metadata] = await Promise.all([
    storage.get<AssetDetails>(asset.pallet, 'Asset', id),
    storage.get<{ name: Uint8Array; symbol: Uint8Array; decimals: number }>(asset.pallet, 'Metadata', id),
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
    status: statusOf(details, ['LIVE', 'FROZEN', 'DESTROYING']),
  };
}

async function readBalance({ pallets, id, who }: HolderKey, { block: { storage } }: Scope): Promise<StoredBalance> {
  const { assets, holder, freezer } = pallets;
  const [stored, onHold, ownHolds, frozen] = await Promise.all([
    storage.get<Freezable & { balance: Integer }>(assets.name, 'Account', id, who),
    holder && storage.get<Integer>(holder.name, 'BalancesOnHold', id, who),
    // Before there was a pallet for holds, Kreivo's fork of pallet-assets kept them itself.
    holder ? undefined : storage.get<{ amount: Integer }[]>(assets.name, 'Holds', who, id),
    freezer && storage.get<Integer>(freezer.name, 'FrozenBalances', id, who),
  ]);
  return {
    free: BigInt(stored?.balance ?? 0),
    held: (ownHolds ?? []).reduce((sum, { amount }) => sum + BigInt(amount), BigInt(onHold ?? 0)),
    frozen: BigInt(frozen ?? 0),
    status: statusOf(stored, ['LIQUID', 'FROZEN', 'BLOCKED']),
  };
}

function statusOf<Name extends string>(
  stored: Freezable | undefined,
  names: [usual: Name, frozen: Name, other: Name],
): Name {
  if (stored?.status) return enumName(stored.status, names);
  return stored?.is_frozen ? names[1] : names[0];
}
