import type { ChainEvent } from '../../chain/block.js';
import type { Variant } from '../../chain/values.js';
import { each, on, withoutEffect } from '../core/adapter.js';
import type { Adapter } from '../core/adapter.js';
import type { Layout } from '../core/layout.js';
import { anything, smallInteger } from '../core/shapes.js';
import type { Shape } from '../core/shapes.js';
import { voteRules } from '../proposals/vote-adapter.js';
import { adminSet, methodSet } from './communities.js';
import { readMethod, refreshAdmins, refreshCommunity, toAdmin, toMethod } from './community-storage.js';
import { concernsMembership, membershipAdapter } from './membership-adapter.js';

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
      MetadataSet: changed,
      // The method can change twice in a block, with votes between, so the call comes before storage.
      DecisionMethodSet: on({ id }, async (e, scope, event) => {
        const ensure = await refreshCommunity(scope, e.id);
        const method = toMethod(scope, methodInCall(event) ?? (await readMethod(scope, scope.block.storage, e.id)));
        return (ctx) => ensure(ctx).then(() => methodSet(ctx, String(e.id), method));
      }),
      ...each('MemberAdded MemberRemoved MembershipRankUpdated', withoutEffect(TOLD_BY_NFT, concernsMembership)),
      ...votes.events,
    },
    onCall: votes.onCall,
    async loadState(scope) {
      refreshAdmins(scope, pallet);
      const stored = await scope.block.storage.entries<[number], unknown>(pallet, 'Info');
      await Promise.all([votes.loadState(scope), ...stored.map(({ keys }) => refreshCommunity(scope, keys[0]))]);
    },
  };
  const groups = [[own, ...(memberships ? [membershipAdapter(memberships.name)] : [])]];
  if (tracks) groups.push([{ pallet: tracks.name, needs, events: each('Created Updated Removed', changed) }]);
  if (manager) {
    const CommunityRegistered = on({ id }, (e, scope) => {
      refreshAdmins(scope, pallet);
      return refreshCommunity(scope, e.id);
    });
    const MembershipsCreated = withoutEffect('Each of the NFTs has its own Issued and ItemPriceSet.');
    groups.push([{ pallet: manager.name, needs, events: { CommunityRegistered, MembershipsCreated } }]);
  }
  return groups;
}

function methodInCall({ call, fields }: ChainEvent): Variant | undefined {
  if (call?.args.community_id !== (fields as { id: number }).id) return undefined;
  return (call.args.decision_method ?? call.args.maybe_decision_method) as Variant | undefined;
}
