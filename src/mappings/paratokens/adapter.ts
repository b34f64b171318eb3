// Finds the pallets of the Paratoken family, and tells their generations apart.
import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import type { Adapter } from '../engine/adapter.js';
import { draftAdapters } from './draft/adapter.js';
import { multiAssetsAdapters } from './multi-assets/adapter.js';
import { multiTokensAdapter } from './multi-tokens/adapter.js';

const OPERATOR_CALLS = ['approve_for_all', 'approve_asset', 'approve_token'];

export function paratokenAdapters(runtime: Runtime): Adapter[][] {
  const { pallets } = runtime;
  const paratokens = pallets.filter((pallet) => pallet.hasEvents('AssetCreated', 'TokensMinted', 'TransferredSingle'));
  const groups = paratokens.flatMap((pallet) => {
    const operator = operatorOf(pallet, runtime, paratokens.length === 1);
    const isMultiAssets = pallet.hasStorage('Assets', 'FungibleBalances', 'NonFungibleBalances', 'NextLocalAssetId');
    return isMultiAssets
      ? multiAssetsAdapters({ assets: pallet.name, operator })
      : draftAdapters(pallet.name, operator);
  });
  for (const pallet of pallets) {
    const isMultiTokens = pallet.hasStorage('Collections', 'Tokens', 'TokenAccounts', 'CollectionAccounts');
    if (isMultiTokens) groups.push([multiTokensAdapter(runtime, pallet.name)]);
  }
  return groups;
}

/** The pallet that keeps another's approvals, which may be that one itself. */
function operatorOf(pallet: Pallet, { pallets }: Runtime, isOnlyInstance: boolean): string | undefined {
  const candidates = [pallet, ...pallets].filter(({ name }) => isOnlyInstance || name.startsWith(pallet.name));
  return candidates.find(({ calls }) => OPERATOR_CALLS.every((call) => call in calls))?.name;
}
