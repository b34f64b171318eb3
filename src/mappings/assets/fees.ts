import type { Pallet } from '../../chain/runtime/pallet.js';
import { describeType, fieldsOf } from '../../chain/runtime/types.js';
import { type Hex, localIdOf } from '../../chain/values.js';
import { accountsIn } from '../engine/activity.js';
import { type Adapter, on } from '../engine/adapter.js';
import type { AssetPallets, Layout } from '../engine/layout.js';
import { anything, listOf } from '../engine/shapes.js';
import type { Scope } from '../engine/state.js';
import { ifPresent, plain } from '../engine/storage-shapes.js';
import { touchBalances } from './state.js';

const MOST_HOLDERS_TO_READ = 1000;

/** Before pallet-assets had Withdrawn and Deposited, a fee paid in an asset named neither its payer's debit nor its receiver. */
export function feeAdapters(pallets: AssetPallets, { assetFees }: Layout): Adapter[] {
  if (!assetFees || pallets.assets.hasEvents('Deposited')) return [];
  const paid = on({ asset_id: anything }, async (e, scope) => {
    const id = e.asset_id === undefined ? undefined : feeAssetIn(pallets, assetFees, scope, e.asset_id);
    if (id !== undefined) await touchFeeParties(scope, pallets, id);
  });
  const storage = ifPresent('Session', { Validators: plain(listOf(anything)) });
  return [{ pallet: assetFees.name, auxiliary: true, events: { AssetTxFeePaid: paid }, storage }];
}

/** The id in this instance of the asset that a fee is paid in. Asset Hub names even its own assets by location. */
function feeAssetIn(pallets: AssetPallets, fees: Pallet, { block, layout }: Scope, named: unknown): unknown {
  const field = fieldsOf(fees.events.AssetTxFeePaid).asset_id;
  const type = field?.type === 'option' ? field.value : field;
  const isKeyOf = ({ assets }: AssetPallets): boolean => assets.item('Asset')?.keyTypes[0]?.id === type?.id;
  const local = /^0-X2-PalletInstance-(\d+)-GeneralIndex-(\d+)$/.exec(localIdOf(named));
  if (!local) return pallets === (layout.assets.find(isKeyOf) ?? layout.currency) ? named : undefined;
  const instance = block.runtime.metadata.pallets.find(({ index }) => index === Number(local[1]));
  const isWide = /^u(64|128)$/.test(describeType(pallets.assets.item('Asset')?.keyTypes[0] ?? { type: 'void' }));
  return instance?.name === pallets.assets.name ? (isWide ? BigInt : Number)(local[2] ?? 0) : undefined;
}

/** With too many holders to read them all for each fee, the receiver is the block's author or an account that it names. */
async function touchFeeParties(scope: Scope, pallets: AssetPallets, id: unknown): Promise<void> {
  const { storage, previous, runtime, events } = scope.block;
  const asset = await storage.get<{ accounts: number }>(pallets.assets.name, 'Asset', id);
  if ((asset?.accounts ?? 0) <= MOST_HOLDERS_TO_READ) {
    const holders = await scope.once(`holders ${pallets.assets.name} ${localIdOf(id)}`, () =>
      readHolders(scope, pallets, id),
    );
    return touchBalances(scope, pallets, id, holders);
  }
  const authors = await Promise.all([previous, storage].map((state) => state.get<Hex[]>('Session', 'Validators')));
  const named = scope.once('named accounts', () => events.flatMap((event) => accountsIn(runtime, event)));
  touchBalances(scope, pallets, id, [...named, ...authors.flat()]);
}

/** Every block that pays a fee needs these, so they are read ahead, where `touchAll` would wait for its turn. */
async function readHolders({ block }: Scope, { assets }: AssetPallets, id: unknown): Promise<Hex[]> {
  const states = [block.previous, block.storage];
  const entries = await Promise.all(
    states.map((state) => state.entries<[unknown, Hex], unknown>(assets.name, 'Account', id)),
  );
  return entries.flat().map(({ keys }) => keys[1]);
}
