// The communities pallet, with those of its manager, its tracks and its membership NFTs.
import type { Block, ChainEvent } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import type { Variant } from '../../chain/values.js';
import { type Adapter, each, NO_EFFECT, on } from '../engine/adapter.js';
import type { Layout } from '../engine/layout.js';
import { anyEnum, anything, bytes, optional, smallInteger } from '../engine/shapes.js';
import type { Scope } from '../engine/state.js';
import { tokenRef } from '../nfts/tokens.js';
import {
  type AdminSet,
  type CommunityChanged,
  type DecisionMethodSet,
  handleAdminSet,
  handleCollectionCreated,
  handleCommunityChanged,
  handleDecisionMethodSet,
  handleMemberChanged,
  handleTokenChanged,
  type MemberChanged,
} from './handlers.js';
import { isAttribute, membershipPallet, type MembershipPallet, RANK_KEY } from './memberships.js';
import {
  communityKeys,
  communityStorage,
  membershipKeys,
  readCommunity,
  readMethod,
  toAdmin,
  toMethod,
  touchAdmins,
  touchCommunity,
  trackRef,
} from './state.js';

/** More events than adding, ranking or removing a member emits. */
const LONGEST_MEMBER_CALL = 32;

const id = smallInteger;
const collection = anything;

const COMMUNITY_EVENTS = {
  ...each(['CommunityCreated', 'AdminOriginSet'], on({ id, origin: anyEnum }, adminSet, handleAdminSet)),
  ...each(['MetadataSet', 'TransferPolicySet'], on({ id }, changed, handleCommunityChanged)),
  DecisionMethodSet: on({ id }, decisionMethodSet, handleDecisionMethodSet),
  ...each(
    ['MemberAdded', 'MemberRemoved', 'MembershipRankUpdated', 'MembershipTransferred'],
    on({ membership_id: id }, memberChanged, handleMemberChanged),
  ),
  // The proposals have an adapter for these.
  ...each(['VoteCasted', 'VoteRemoved'], NO_EFFECT),
};

const TRACK_EVENTS = {
  ...each(['Created', 'Updated', 'Removed'], on({ id }, trackChanged, handleCommunityChanged)),
  GroupRemoved: on({ group: id }, (e, scope) => changed({ id: e.group }, scope), handleCommunityChanged),
};

const MANAGER_EVENTS = {
  CommunityRegistered: on({ id }, registered, handleCommunityChanged),
  // Each of the NFTs has events of its own.
  MembershipsCreated: NO_EFFECT,
  ...each(
    ['MembershipsIssued', 'MembershipsRetiring', 'RetirementCompleted'],
    on({ community: id }, (e, scope) => changed({ id: e.community }, scope), handleCommunityChanged),
  ),
};

export function communityAdapters(layout: Layout): Adapter[][] {
  const { communities, manager, tracks, referenda, memberships, currency } = layout;
  if (!communities) return [];
  const needs = [communities, manager, tracks, referenda, memberships, currency?.assets].map((other) => other?.name);
  const own: Adapter = {
    pallet: communities.name,
    needs,
    events: COMMUNITY_EVENTS,
    storage: communityStorage(layout),
    keys: communityKeys(layout),
  };
  const nfts = membershipPallet(layout);
  const groups = [nfts ? [own, membershipAdapter(nfts)] : [own]];
  if (tracks) groups.push([{ pallet: tracks.name, needs, events: TRACK_EVENTS }]);
  if (manager) groups.push([{ pallet: manager.name, needs, events: MANAGER_EVENTS }]);
  return groups;
}

/** Runs after the NFT pallet's own adapter, whose tokens and attributes its handlers read. */
function membershipAdapter(pallet: MembershipPallet): Adapter {
  const created = on({ collection }, (e) => ({ pallet, collection: e.collection }), handleCollectionCreated);
  const moved = on({ collection, item: anything }, (e) => ({ pallet, ...e }), handleTokenChanged);
  const ranked = on(
    { collection, maybe_item: optional(anything), key: bytes },
    (e, { block }, event) => {
      if (e.maybe_item === undefined || !isAttribute(e.key, RANK_KEY) || precedesHandover(block, event)) return;
      return { pallet, collection: e.collection, item: e.maybe_item };
    },
    handleTokenChanged,
  );
  const events = {
    ...each(['Created', 'ForceCreated'], created),
    ...each(['Issued', 'Transferred', 'Burned'], moved),
    ...each(['AttributeSet', 'AttributeCleared'], ranked),
  };
  return { pallet: pallet.name, auxiliary: true, events, keys: membershipKeys(pallet) };
}

async function changed(e: { id: number }, scope: Scope): Promise<CommunityChanged> {
  touchCommunity(scope, e.id);
  return { community: await readCommunity(e.id, scope) };
}

function registered(e: { id: number }, scope: Scope): Promise<CommunityChanged> {
  touchAdmins(scope);
  return changed(e, scope);
}

function trackChanged(e: { id: number }, scope: Scope): Promise<CommunityChanged> {
  return changed({ id: trackRef(scope.layout, scope.block.runtime, e.id).community }, scope);
}

async function adminSet(e: { id: number; origin: Variant }, scope: Scope): Promise<AdminSet> {
  return { ...(await registered(e, scope)), admin: toAdmin(e.origin) };
}

/** The method can change twice in a block, with votes between, so the call comes before storage. */
async function decisionMethodSet(e: { id: number }, scope: Scope, { call }: ChainEvent): Promise<DecisionMethodSet> {
  const { community } = await changed(e, scope);
  const args = call?.args.community_id === e.id ? call.args : {};
  const inCall = (args.decision_method ?? args.maybe_decision_method) as Variant | undefined;
  const method = inCall ?? (await readMethod(scope.layout, scope.block.storage, e.id));
  return { community, method: toMethod(scope.layout, method) };
}

function memberChanged(e: { membership_id: number }, { block, layout }: Scope, { index }: ChainEvent): MemberChanged {
  const pallet = layout.memberships?.name ?? '';
  const tokens = block.events
    .slice(Math.max(index - LONGEST_MEMBER_CALL, 0), index)
    .filter((other) => isEvent(other, pallet, 'Issued', 'Transferred', 'Burned', 'AttributeSet'))
    .filter((other) => itemOf(other) === e.membership_id)
    .map(({ fields }) => tokenRef(pallet, (fields as { collection: unknown }).collection, e.membership_id));
  return { tokens: tokens.reverse() };
}

/** Removing a member, or a transfer by a policy that says so, first resets the rank. That reset is no demotion. */
function precedesHandover({ events }: Block, reset: ChainEvent): boolean {
  for (const next of events.slice(reset.index + 1, reset.index + LONGEST_MEMBER_CALL)) {
    if (next.pallet !== reset.pallet || next.call !== reset.call) return false;
    if (next.name === 'Burned' || next.name === 'Transferred') return itemOf(next) === itemOf(reset);
  }
  return false;
}

function itemOf({ fields }: ChainEvent): unknown {
  const { item, maybe_item } = fields as Record<string, unknown>;
  return item ?? maybe_item;
}
