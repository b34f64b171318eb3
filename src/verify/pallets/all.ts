import type { Runtime } from '../../chain/runtime/runtime.js';
import type { Description } from '../sources.js';
import { describeAssets } from './assets.js';
import { describeCommodities } from './commodities.js';
import { communitiesPallet, describeCommunities } from './communities.js';
import { describeEarlyCommunities } from './early-communities.js';
import { describeKitties } from './kitties.js';
import { catalogPallet, describeMarket } from './market.js';
import { describeMultiAssets } from './multi-assets.js';
import { describeMultiTokens } from './multi-tokens.js';
import { palletNfts } from './nfts.js';
import { describePayments } from './payments.js';
import { describeProposals } from './proposals.js';
import { nftPallets } from './recognise.js';
import { describeUniques } from './uniques.js';

/** Recognises pallets by their storage, apart from the mappings, so that a mistake there is not made here too. */
export function describePallets(runtime: Runtime): Description[] {
  const catalog = catalogPallet(runtime);
  return [
    ...describeCommunities(runtime),
    ...describeEarlyCommunities(runtime),
    ...describeProposals(runtime, communitiesPallet(runtime)),
    ...describePayments(runtime),
    ...describeAssets(runtime),
    ...nftPallets(runtime).map((pallet) => palletNfts(runtime, pallet, pallet === catalog)),
    ...describeMarket(runtime),
    ...describeUniques(runtime),
    ...describeKitties(runtime),
    ...describeCommodities(runtime),
    ...describeMultiAssets(runtime),
    ...describeMultiTokens(runtime),
  ];
}
