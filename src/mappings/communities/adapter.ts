import type { ChainEvent } from '../../chain/block.js';
import type { Variant } from '../../chain/values.js';
import { each, on, withoutEffect } from '../engine/adapter.js';
import type { Adapter } from '../engine/adapter.js';
import type { Layout } from '../engine/layout.js';
import { anything, smallInteger } from '../engine/shapes.js';
import type { Shape } from '../engine/shapes.js';
import { voteRules } from '../proposals/vote-adapter.js';
import { adminSet, methodSet } from './rows.js';
import { communityStorage, readMethod, refreshAdmins, refreshCommunity, toAdmin, toMethod } from './state.js';
import { concernsMembership, membershipAdapter } from './membership-adapter.js';
import { membershipPallet } from './memberships.js';
import { trackRef } from './tracks.js';

const TOLD_BY_NFT = "The membership NFT's own events tell the same, and with the right account and rank.";
const id = smallInteger;

export function communityAdapters(layout: Layout): Adapter[][] {
  const { communities, manager, tracks, referenda, memberships, currency } = layout;
  if (!communities) return [];
  const pallet = communities.name;
  const needs = [communities, manager, tracks, referenda, memberships, currency?.assets].map((other) => other?.name);
  const changed = on({ id }, (e, scope) => refreshCommunity(scope, e.id));
  const votes = voteRules(communities);

  const own: Adapter = {
    pallet,
    needs,
    events: {
      ...each(
        'CommunityCreated AdminOriginSet',
        on({ id, origin: anything as Shape<Variant> }, async (e, scope) => {
          refreshAdmins(scope, pallet);
          const ensure = await refreshCommunity(scope, e.id);
          return (ctx) => ensure(ctx).then(() => adminSet(ctx, String(e.id), toAdmin(e.origin)));
        }),
      ),
      ...each('MetadataSet TransferPolicySet', changed),
      // The method can change twice in a block, with votes between, so the call comes before storage.
      DecisionMethodSet: on({ id }, async (e, scope, event) => {
        const ensure = await refreshCommunity(scope, e.id);
        const method = toMethod(scope, methodInCall(event) ?? (await readMethod(scope, scope.block.storage, e.id)));
        return (ctx) => ensure(ctx).then(() => methodSet(ctx, String(e.id), method));
      }),
      ...each(
        'MemberAdded MemberRemoved MembershipRankUpdated MembershipTransferred',
        withoutEffect(TOLD_BY_NFT, concernsMembership),
      ),
      ...votes.events,
    },
    storage: [...communityStorage(layout), ...votes.storage],
    onCall: votes.onCall,
    async loadState(scope) {
      refreshAdmins(scope, pallet);
      const stored = await scope.block.storage.entries<[number], unknown>(pallet, 'Info');
      await Promise.all([votes.loadState(scope), ...stored.map(({ keys }) => refreshCommunity(scope, keys[0]))]);
    },
  };
  const nfts = membershipPallet(layout);
  const groups = [[own, ...(nfts ? [membershipAdapter(nfts)] : [])]];
  if (tracks) groups.push([{ pallet: tracks.name, needs, events: TRACK_EVENTS }]);
  if (manager) groups.push([{ pallet: manager.name, needs, events: managerEvents(pallet) }]);
  return groups;
}

const TRACK_EVENTS: Adapter['events'] = {
  ...each(
    'Created Updated Removed',
    on({ id }, (e, scope) => refreshCommunity(scope, trackRef(scope.layout, scope.block.runtime, e.id).community)),
  ),
  GroupRemoved: on({ group: id }, (e, scope) => refreshCommunity(scope, e.group)),
};

function managerEvents(communities: string): Adapter['events'] {
  const concernsCommunity = on({ community: id }, (e, scope) => refreshCommunity(scope, e.community));
  return {
    CommunityRegistered: on({ id }, (e, scope) => {
      refreshAdmins(scope, communities);
      return refreshCommunity(scope, e.id);
    }),
    MembershipsCreated: withoutEffect('Each of the NFTs has its own Issued and ItemPriceSet.'),
    ...each(
      'MembershipsIssued MembershipsRetiring RetirementCompleted',
      withoutEffect('Each of the NFTs has its own Issued, Transferred or Burned.', concernsCommunity),
    ),
  };
}

function methodInCall({ call, fields }: ChainEvent): Variant | undefined {
  if (call?.args.community_id !== (fields as { id: number }).id) return undefined;
  return (call.args.decision_method ?? call.args.maybe_decision_method) as Variant | undefined;
}
