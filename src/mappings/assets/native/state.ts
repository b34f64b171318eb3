import { cleanText, type Hex, type Integer } from '../../../chain/values.js';
import type { Asset, Balance } from '../../../model/entities.js';
import type { Layout } from '../../engine/layout.js';
import { anything, integer } from '../../engine/shapes.js';
import { type KeyMapping, rowsIn, type Scope, type State } from '../../engine/state.js';
import { ifPresent, map, plain, required, type StorageNeed } from '../../engine/storage-shapes.js';
import {
  type AssetKey,
  type AssetRef,
  assetRows,
  type BalanceKey,
  balanceRows,
  type StoredAsset,
  type StoredBalance,
} from '../rows.js';

interface AccountInfo {
  data: { free: Integer; reserved: Integer; frozen?: Integer; misc_frozen?: Integer; fee_frozen?: Integer };
}

const assetState: State<AssetKey, StoredAsset, Asset> = { ...assetRows, read: readAsset };
const balanceState: State<BalanceKey, StoredBalance, Balance> = {
  ...balanceRows,
  idOf: ({ who }) => who,
  read: readBalance,
};

export function nativeAsset({ native }: Layout): AssetRef {
  return { pallet: native?.name ?? 'Balances', localId: 'native' };
}

export function nativeStorage({ pallet }: AssetRef): StorageNeed[] {
  return [
    ...required(pallet, { TotalIssuance: plain(integer) }),
    ...ifPresent('System', { Account: map([anything], anything) }),
  ];
}

export function nativeKeys(asset: AssetRef): KeyMapping[] {
  return [
    rowsIn(asset.pallet, 'TotalIssuance', assetState, () => [{ asset }]),
    rowsIn('System', 'Account', balanceState, ({ keys: [who] }) => [{ asset, who: who as Hex }]),
  ];
}

export function touchNativeAsset(scope: Scope): void {
  scope.touch(assetState, { asset: nativeAsset(scope.layout) });
}

export function touchNativeBalance(scope: Scope, who: Hex | undefined): void {
  if (who) scope.touch(balanceState, { asset: nativeAsset(scope.layout), who });
}

async function readAsset({ asset }: AssetKey, { block, layout }: Scope): Promise<StoredAsset> {
  const [symbol] = [block.properties.tokenSymbol ?? []].flat().map(cleanText);
  const [decimals] = [block.properties.tokenDecimals ?? []].flat();
  const supply = await block.storage.get<Integer>(asset.pallet, 'TotalIssuance');
  const minimum = layout.native?.constant('ExistentialDeposit') as Integer | undefined;
  return {
    name: symbol,
    symbol,
    decimals,
    supply: BigInt(supply ?? 0),
    minimumBalance: BigInt(minimum ?? 0),
    sufficient: true,
    status: 'LIVE',
  };
}

async function readBalance({ who }: BalanceKey, { block }: Scope): Promise<StoredBalance | undefined> {
  const info = await block.storage.get<AccountInfo>('System', 'Account', who);
  if (info?.data?.free === undefined) return undefined;
  const { free, reserved, frozen, misc_frozen: misc = 0, fee_frozen: fee = 0 } = info.data;
  const largerLock = misc > fee ? misc : fee;
  return { free: BigInt(free), held: BigInt(reserved), frozen: BigInt(frozen ?? largerLock), status: 'LIQUID' };
}
