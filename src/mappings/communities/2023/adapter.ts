// The communities pallet as it was designed in 2023, before memberships were NFTs and proposals were referenda.
import type { Call } from '../../../chain/block.js';
import type { Runtime } from '../../../chain/runtime/runtime.js';
import { type Adapter, each, NO_EFFECT, on, rule } from '../../engine/adapter.js';
import type { Layout } from '../../engine/layout.js';
import { anything } from '../../engine/shapes.js';
import { handleCommunityChanged } from '../handlers.js';
import { communityKeys, communityState, communityStorage, findEarlyCommunities } from './state.js';

export function earlyCommunityAdapters(runtime: Runtime, layout: Layout): Adapter[][] {
  const pallet = findEarlyCommunities(runtime);
  if (!pallet) return [];
  const changed = on(
    { id: anything },
    ({ id }, scope) => {
      scope.touch(communityState, { pallet, id });
      return communityState.read({ pallet, id }, scope);
    },
    handleCommunityChanged,
  );
  // Members and ranks change with no event.
  const called = rule<Call>(({ args: { community_id: id } }, scope) => {
    if (id !== undefined) scope.touch(communityState, { pallet, id });
  });
  const adapter: Adapter = {
    pallet: pallet.name,
    needs: [layout.currency?.assets.name],
    // The proposals have an adapter for the queue.
    events: { CommunityCreated: changed, MetadataSet: changed, ProposalEnqueued: NO_EFFECT },
    calls: each(Object.keys(pallet.calls), called),
    storage: communityStorage(pallet),
    keys: communityKeys(pallet),
  };
  return [[adapter]];
}
