import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { cleanText, type Hex, type Integer, toText, type Variant } from '../../chain/values.js';
import type { ChainState } from '../chain-state.js';
import { constantOf, type Expected } from '../rows.js';
import { type Description, fromMap, fromValues, type Source } from '../sources.js';
import { assetPallets, keyedBy, keyTypes, nativePallet, ormlPallets, withStorage } from './recognise.js';

type Amounts = Partial<Record<'free' | 'reserved' | 'frozen' | 'misc_frozen' | 'fee_frozen', Integer>>;
type Freezable = { status?: Variant; is_frozen?: boolean };
type AssetAccount = Freezable & { balance: Integer };

export interface AssetDetails extends Freezable, Record<'owner' | 'issuer' | 'admin' | 'freezer', Hex> {
  supply: Integer;
  min_balance: Integer;
  is_sufficient: boolean;
}

export function describeAssets(runtime: Runtime): Description[] {
  const native = nativePallet(runtime);
  return [
    ...(native ? [nativeToken(runtime, native)] : []),
    ...assetPallets(runtime).map((pallet) => palletAssets(runtime, pallet)),
    ...ormlPallets(runtime).map(ormlTokens),
  ];
}

/** An empty balance needs no row. */
export function balance(key: unknown[], amounts: Amounts, status = 'LIQUID'): Expected | undefined {
  const { free = 0, reserved: held = 0, misc_frozen: misc = 0, fee_frozen: fee = 0 } = amounts;
  const frozen = amounts.frozen ?? (misc > fee ? misc : fee);
  return free || held || frozen || status !== 'LIQUID' ? { key, free, held, frozen, status } : undefined;
}

function nativeToken(runtime: Runtime, pallet: Pallet): Description {
  const key = [pallet.name, 'native'];
  const sources = [
    fromValues('Asset', async (state) => {
      const { tokenSymbol, tokenDecimals } = state.node.properties;
      return {
        key,
        supply: (await state.get(pallet, 'TotalIssuance')) ?? 0,
        minimumBalance: pallet.constant('ExistentialDeposit') ?? 0,
        status: 'LIVE',
        symbol: [tokenSymbol ?? []].flat().map(cleanText)[0],
        decimals: [tokenDecimals].flat()[0],
      };
    }),
    fromMap('Balance', runtime.pallet('System'), 'Account', ([who]: [Hex], { data }: { data?: Amounts }) =>
      balance([...key, who], data ?? {}),
    ),
  ];
  return { pallet, sources };
}

function ormlTokens(pallet: Pallet): Description {
  const sources = [
    fromMap('Asset', pallet, 'TotalIssuance', ([id]: [unknown], supply: Integer) =>
      supply ? { key: [pallet.name, id], supply, status: 'LIVE' } : undefined,
    ),
    fromMap('Balance', pallet, 'Accounts', ([who, id]: [Hex, unknown], amounts: Amounts) =>
      balance([pallet.name, id, who], amounts),
    ),
  ];
  return { pallet, sources };
}

function palletAssets(runtime: Runtime, pallet: Pallet): Description {
  const assets = fromMap('Asset', pallet, 'Asset', async ([id]: [unknown], asset: AssetDetails, state) => {
    const metadata = await state.get<{ name: Uint8Array; symbol: Uint8Array; decimals: number }>(
      pallet,
      'Metadata',
      id,
    );
    const set = metadata?.name.length || metadata?.symbol.length || metadata?.decimals ? metadata : undefined;
    return {
      key: [pallet.name, id],
      name: set && toText(set.name),
      symbol: set && toText(set.symbol),
      decimals: set?.decimals,
      supply: asset.supply,
      minimumBalance: asset.min_balance,
      sufficient: asset.is_sufficient,
      ownerId: asset.owner,
      issuerId: asset.issuer,
      adminId: asset.admin,
      freezerId: asset.freezer,
      status: statusOf(asset) ?? 'LIVE',
    };
  });
  return { pallet, sources: [assets, ...assetBalances(runtime, pallet)] };
}

function assetBalances(runtime: Runtime, pallet: Pallet): Source[] {
  const [holder, freezer] = ['BalancesOnHold', 'FrozenBalances'].map((item) => companion(runtime, pallet, item));
  async function read(state: ChainState, id: unknown, who: Hex, account?: AssetAccount): Promise<Expected | undefined> {
    const [asset, onHold, ownHolds = [], frozen] = await Promise.all([
      state.get(pallet, 'Asset', id),
      state.get<Integer>(holder, 'BalancesOnHold', id, who),
      holder ? undefined : state.get<{ amount: Integer }[]>(pallet, 'Holds', who, id),
      state.get<Integer>(freezer, 'FrozenBalances', id, who),
    ]);
    const reserved = ownHolds.reduce((sum, { amount }) => sum + BigInt(amount), BigInt(onHold ?? 0));
    if (!asset) return undefined;
    return balance([pallet.name, id, who], { free: account?.balance, reserved, frozen }, account && statusOf(account));
  }
  const withoutAccount = async (state: ChainState, id: unknown, who: Hex): Promise<Expected | undefined> =>
    (await state.get(pallet, 'Account', id, who)) ? undefined : read(state, id, who);
  return [
    fromMap('Balance', pallet, 'Account', ([id, who]: [unknown, Hex], account: AssetAccount, state) =>
      read(state, id, who, account),
    ),
    // A hold can outlive its account.
    holder
      ? fromMap('Balance', holder, 'BalancesOnHold', ([id, who]: [unknown, Hex], _, state) =>
          withoutAccount(state, id, who),
        )
      : fromMap('Balance', pallet, 'Holds', ([who, id]: [Hex, unknown], _, state) => withoutAccount(state, id, who)),
  ];
}

function statusOf({ status, is_frozen }: Freezable): string | undefined {
  return constantOf(status) ?? (is_frozen ? 'FROZEN' : undefined);
}

/** The pallet that keeps an instance's holds or freezes. Among instances with one id type, its name tells whose it is. */
function companion(runtime: Runtime, pallet: Pallet, item: string): Pallet | undefined {
  const [idType] = keyTypes(pallet, 'Asset');
  const candidates = keyedBy(withStorage(runtime, item), item, idType);
  const isOnlyInstance = keyedBy(assetPallets(runtime), 'Asset', idType).length === 1;
  return candidates.find(({ name }) => name.startsWith(pallet.name)) ?? (isOnlyInstance ? candidates[0] : undefined);
}
