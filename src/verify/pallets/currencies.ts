import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import type { Type } from '../../chain/runtime/types.js';
import { type Hex, type Integer, localIdOf, type Variant } from '../../chain/values.js';
import type { ChainState } from '../chain-state.js';
import { assetNamer, assetPalletFor, nativeKey, nativePallet } from './recognise.js';

const FIRST_KREIVO_WITH_NATIVE_PAYMENTS = 135;

export interface Escrow {
  asset: unknown;
  assetType: Type | undefined;
  beneficiary: Hex;
  amount: Integer;
}

/** Names the asset of a payment or a price. No type shows that Kreivo's Here(0) came to mean KSM in these. */
export function currencyNamer(runtime: Runtime, idType: Type | undefined): (id: unknown) => string {
  const { specName, specVersion } = runtime.version;
  const hasNativeAlias = specName === 'kreivo-parachain' && specVersion >= FIRST_KREIVO_WITH_NATIVE_PAYMENTS;
  const assetName = assetNamer(runtime, idType);
  return (id) => (hasNativeAlias && localIdOf(id) === 'Here-0' ? nativeKey(runtime) : assetName(id));
}

/** True if the chain has no asset of that id, and `payments` holds the amount in the native token. It needs no spec. */
export async function isEscrowedNatively(state: ChainState, payments: Pallet, escrow: Escrow): Promise<boolean> {
  const { runtime } = state;
  const assets = assetPalletFor(runtime, escrow.assetType);
  if (!assets?.hasStorage('Asset')) return false;
  const [asset, holds = []] = await Promise.all([
    state.get(assets, 'Asset', escrow.asset),
    state.get<{ id?: Variant; amount: Integer }[]>(nativePallet(runtime), 'Holds', escrow.beneficiary),
  ]);
  return !asset && holds.some(({ id, amount }) => id?.type === payments.name && amount >= escrow.amount);
}
