import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import type { Adapter } from '../engine/adapter.js';
import { draftAdapter } from './draft/adapter.js';
import { multiAssetsAdapter } from './multi-assets/adapter.js';
import { operatorAdapter } from './multi-assets/operator.js';
import { multiTokensAdapter } from './multi-tokens/adapter.js';

export const paratokenAdapters = (runtime: Runtime): Adapter[][] => {
  const paratokens = runtime.pallets.filter((pallet) =>
    pallet.hasEvents('AssetCreated', 'TokensMinted', 'TransferredSingle'),
  );
  const multiTokens = runtime.pallets.filter((pallet) =>
    pallet.hasStorage('Collections', 'Tokens', 'TokenAccounts', 'CollectionAccounts'),
  );
  return [
    ...paratokens.flatMap((pallet) => paratokenGroups(runtime, pallet, paratokens.length === 1)),
    ...multiTokens.map((pallet) => [multiTokensAdapter(pallet.name)]),
  ];
};

function paratokenGroups(runtime: Runtime, pallet: Pallet, isOnlyInstance: boolean): Adapter[][] {
  const operator = [pallet, ...runtime.pallets].find(
    ({ name, calls }) =>
      ['approve_for_all', 'approve_asset', 'approve_token'].every((call) => call in calls) &&
      (isOnlyInstance || name.startsWith(pallet.name)),
  );
  if (!pallet.hasStorage('Assets', 'FungibleBalances', 'NonFungibleBalances', 'NextLocalAssetId'))
    return [[draftAdapter(pallet.name, operator?.name)]];
  const pallets = { assets: pallet.name, operator: operator?.name };
  return [[multiAssetsAdapter(pallets)], ...(operator ? [[operatorAdapter(pallets, operator.name)]] : [])];
}
