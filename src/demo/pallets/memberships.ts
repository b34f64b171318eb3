import { str, u32, u8 } from '@polkadot-api/substrate-bindings';
import { padded, utf8 } from '../bytes.js';
import { fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import {
  accountAt,
  type AccountId,
  type Address,
  type Call,
  communityAccount,
  type Origin,
  signed,
} from '../runtime/values.js';
import { administeredBy, STOCK } from './communities.js';
import { MEMBERSHIPS } from './nfts.js';

export interface Member {
  membership_id: number;
  who: AccountId;
}

const RANK = str.enc('membership_member_rank');
const TOTALS = { members: str.enc('membership_member_total'), ranks: str.enc('membership_rank_total') };
const PARKING = padded(32, utf8('memberships/assigned_memberships'));
const MAX_RANK = 100;

export function membersOf(state: State, community: number): Member[] {
  const items = state.entries(MEMBERSHIPS.items).filter(([[collection]]) => collection === community);
  return items.map(([[, membership_id], { owner }]) => ({ membership_id, who: owner }));
}

export const rankOf = (state: State, community: number, membership: number): number =>
  MEMBERSHIPS.attribute(state, community, membership, RANK)?.[0] ?? 0;

export function totalOf(state: State, community: number, total: keyof typeof TOTALS): number {
  const stored = MEMBERSHIPS.attribute(state, community, undefined, TOTALS[total]);
  return stored ? u32.dec(stored) : 0;
}

function addToTotal(state: State, community: number, total: keyof typeof TOTALS, change: number): void {
  const value = u32.enc(totalOf(state, community, total) + change);
  MEMBERSHIPS.setAttribute(state, community, undefined, TOTALS[total], value);
}

/** Returns the rank before and after. */
function shiftRank(state: State, community: number, membership: number, change: number): [number, number] {
  if (!MEMBERSHIPS.ownerOf(state, community, membership)) fail('Communities', 'NotAMember');
  const before = rankOf(state, community, membership);
  const after = Math.min(Math.max(before + change, 0), MAX_RANK);
  MEMBERSHIPS.setAttribute(state, community, membership, RANK, u8.enc(after));
  addToTotal(state, community, 'ranks', after - before);
  return [before, after];
}

export const membershipCalls = {
  add_member(state: State, origin: Origin, args: { who: Address }): void {
    const community = administeredBy(state, origin);
    const who = accountAt(args.who);
    const treasury = communityAccount(community);
    const spare = membersOf(state, STOCK).find((item) => item.who === treasury);
    const { membership_id } = spare ?? fail('Communities', 'CommunityAtCapacity');
    MEMBERSHIPS.transfer(state, STOCK, membership_id, PARKING);
    MEMBERSHIPS.mint(state, community, membership_id, who);
    MEMBERSHIPS.setAttribute(state, community, membership_id, RANK, u8.enc(0));
    addToTotal(state, community, 'members', 1);
    state.emit('Communities', 'MemberAdded', { who, membership_id });
  },

  remove_member(state: State, origin: Origin, { who, membership_id }: { who: Address; membership_id: number }): void {
    const community = administeredBy(state, origin);
    shiftRank(state, community, membership_id, -MAX_RANK);
    MEMBERSHIPS.burn(state, community, membership_id);
    addToTotal(state, community, 'members', -1);
    MEMBERSHIPS.transfer(state, STOCK, membership_id, communityAccount(community));
    state.emit('Communities', 'MemberRemoved', { who: accountAt(who), membership_id });
  },

  promote(state: State, origin: Origin, { membership_id }: { membership_id: number }): void {
    const [, rank] = shiftRank(state, administeredBy(state, origin), membership_id, 1);
    state.emit('Communities', 'MembershipRankUpdated', { membership_id, rank });
  },

  /** As on Kreivo, the event reports the rank before the demotion. */
  demote(state: State, origin: Origin, { membership_id }: { membership_id: number }): void {
    const [rank] = shiftRank(state, administeredBy(state, origin), membership_id, -1);
    state.emit('Communities', 'MembershipRankUpdated', { membership_id, rank });
  },

  dispatch_as_account(state: State, origin: Origin, { call }: { call: Call }): void {
    state.dispatch(signed(communityAccount(administeredBy(state, origin))), call);
  },
};
