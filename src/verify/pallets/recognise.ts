import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { describeType, type Type } from '../../chain/runtime/types.js';
import { keyOf } from '../rows.js';

export function withStorage({ pallets }: Runtime, ...items: string[]): Pallet[] {
  return pallets.filter((pallet) => pallet.hasStorage(...items));
}

export function keyTypes(pallet: Pallet | undefined, item: string): Type[] {
  return pallet?.item(item)?.keyTypes ?? [];
}

/** The pallets whose map `item` has this type for its first key. */
export function keyedBy(pallets: Pallet[], item: string, type: Type | undefined): Pallet[] {
  return pallets.filter((pallet) => {
    const [first] = keyTypes(pallet, item);
    return first && type && describeType(first) === describeType(type);
  });
}

export function nativePallet({ pallets }: Runtime): Pallet | undefined {
  return pallets.find((pallet) => pallet.item('TotalIssuance')?.keyTypes.length === 0 && pallet.hasEvents('Transfer'));
}

export const assetPallets = (runtime: Runtime): Pallet[] => withStorage(runtime, 'Asset', 'Account', 'Metadata');
export const nftPallets = (runtime: Runtime): Pallet[] => withStorage(runtime, 'Collection', 'Item', 'ItemConfigOf');

export function ormlPallets(runtime: Runtime): Pallet[] {
  return withStorage(runtime, 'Accounts').filter((pallet) => keyTypes(pallet, 'TotalIssuance').length === 1);
}

export function nativeKey(runtime: Runtime): string {
  return keyOf(nativePallet(runtime)?.name ?? 'Balances', 'native');
}

/** The pallet of an asset that another pallet refers to: the first whose ids have that type. */
export function assetPalletFor(runtime: Runtime, idType?: Type): Pallet | undefined {
  const [assets, orml] = [assetPallets(runtime), ormlPallets(runtime)];
  return [...keyedBy(orml, 'TotalIssuance', idType), ...keyedBy(assets, 'Asset', idType), ...assets][0];
}

export function assetNamer(runtime: Runtime, idType?: Type): (id: unknown) => string {
  const name = assetPalletFor(runtime, idType)?.name ?? 'Assets';
  return (id) => keyOf(name, id);
}
