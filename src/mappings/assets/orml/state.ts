import { type Hex, type Integer, localIdOf } from '../../../chain/values.js';
import type { Asset, Balance } from '../../../model/entities.js';
import { account, anything, integer, struct } from '../../engine/shapes.js';
import { type KeyMapping, rowsIn, type Scope, type State } from '../../engine/state.js';
import { map, required, type StorageNeed } from '../../engine/storage-shapes.js';
import { type AssetRef, assetRows, balanceRows, type StoredAsset, type StoredBalance } from '../rows.js';

interface Key {
  asset: AssetRef;
  currency: unknown;
}

interface HolderKey extends Key {
  who: Hex;
}

type AccountData = Record<'free' | 'reserved' | 'frozen', Integer>;

const assetState: State<Key, StoredAsset, Asset> = { ...assetRows, read: readAsset };
const balanceState: State<HolderKey, StoredBalance, Balance> = { ...balanceRows, read: readBalance };

export function ormlAsset(pallet: string, currency: unknown): AssetRef {
  return { pallet, localId: localIdOf(currency) };
}

export function ormlStorage(pallet: string): StorageNeed[] {
  return required(pallet, {
    TotalIssuance: map([anything], integer),
    Accounts: map([account, anything], struct({ free: integer, reserved: integer, frozen: integer })),
  });
}

export function ormlKeys(pallet: string): KeyMapping[] {
  const key = (currency: unknown): Key => ({ asset: ormlAsset(pallet, currency), currency });
  return [
    rowsIn(pallet, 'TotalIssuance', assetState, ({ keys: [currency] }) => [key(currency)]),
    rowsIn(pallet, 'Accounts', balanceState, ({ keys: [who, currency] }) => [{ ...key(currency), who: who as Hex }]),
  ];
}

/** Touches a currency, and these accounts' balances of it. */
export function touchOrmlBalances(
  scope: Scope,
  pallet: string,
  currency: unknown,
  accounts: Iterable<Hex | undefined>,
): void {
  const asset = ormlAsset(pallet, currency);
  scope.touch(assetState, { asset, currency });
  for (const who of accounts) if (who) scope.touch(balanceState, { asset, currency, who });
}

async function readAsset({ asset, currency }: Key, { block }: Scope): Promise<StoredAsset> {
  const supply = await block.storage.get<Integer>(asset.pallet, 'TotalIssuance', currency);
  return { supply: BigInt(supply ?? 0), status: 'LIVE' };
}

async function readBalance({ asset, currency, who }: HolderKey, { block }: Scope): Promise<StoredBalance> {
  const data = await block.storage.get<AccountData>(asset.pallet, 'Accounts', who, currency);
  const { free = 0, reserved = 0, frozen = 0 } = data ?? {};
  return { free: BigInt(free), held: BigInt(reserved), frozen: BigInt(frozen), status: 'LIQUID' };
}
