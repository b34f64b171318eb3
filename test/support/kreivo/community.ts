import { compact, littleEndian, toHex } from '../made-up-encoder.js';
import { communityAccount, communityOrigin, storeCommunity } from './runtime.js';

const RETIREMENT_ACCOUNT = toHex('memberships/retiring_memberships');
const WHOLE = 1_000_000_000;
export const DECISION_PERIOD = 1000;

const keyOf = (name) => toHex(compact(name.length), name);
const [RANK, MEMBER_TOTAL] = ['membership_member_rank', 'membership_member_total'].map(keyOf);

/** What a community's track and memberships emit and store from spec 135. */
export class Community {
  private members = 0;

  /** The approval that its track asks for falls from all to half. It asks for no support. */
  constructor(
    private chain,
    readonly id,
    name,
    admin,
  ) {
    this.account = communityAccount(id);
    this.track = id * 65_536;
    storeCommunity(chain, id, admin);
    chain.put('CommunityTracks.OriginToTrackId', [communityOrigin(id)], this.track);
    chain.put('CommunityTracks.Tracks', [id, 0], {
      name,
      decision_period: DECISION_PERIOD,
      confirm_period: 1,
      min_approval: { LinearDecreasing: { length: WHOLE, floor: WHOLE / 2, ceil: WHOLE } },
      min_support: { LinearDecreasing: { length: WHOLE, floor: 0, ceil: 0 } },
    });
    chain.put('CommunityMemberships.Collection', [id], { owner: this.account, items: 0 });
  }

  issue(...items) {
    const { chain, id, account } = this;
    for (const item of items) {
      chain.put('CommunityMemberships.Item', [id, item], { owner: account });
      chain.emit('CommunityMemberships.Issued', { collection: id, item, owner: account });
    }
    const collection = chain.get('CommunityMemberships.Collection', [id]);
    chain.put('CommunityMemberships.Collection', [id], { ...collection, items: collection.items + items.length });
    chain.emit('CommunitiesManager.MembershipsIssued', { community: id, first: items[0], amount: items.length });
  }

  addMember(who, item) {
    this.transfer(item, who);
    this.setAttribute(item, RANK, '0x00');
    this.setAttribute(undefined, MEMBER_TOTAL, littleEndian(++this.members, 4));
    this.chain.emit('Communities.MemberAdded', { who, membership_id: item });
  }

  promote(item) {
    this.setAttribute(item, RANK, '0x01');
    this.chain.emit('Communities.MembershipRankUpdated', { membership_id: item, rank: 1 });
  }

  /** An attribute of the community's collection, such as 'membership_rank_total'. */
  setOwnAttribute(name, value) {
    this.setAttribute(undefined, keyOf(name), value);
  }

  removeMember(who, item) {
    const { chain, id } = this;
    chain.remove('CommunityMemberships.Attribute', [id, item, 'Pallet', RANK]);
    chain.emit('CommunityMemberships.AttributeCleared', { collection: id, maybe_item: item, key: RANK });
    this.setAttribute(undefined, MEMBER_TOTAL, littleEndian(--this.members, 4));
    this.transfer(item, this.account);
    chain.emit('Communities.MemberRemoved', { who, membership_id: item });
  }

  retire(item) {
    this.transfer(item, RETIREMENT_ACCOUNT);
    this.chain.put('CommunitiesManager.Retiring', [[this.id, item]], 0);
    this.chain.emit('CommunitiesManager.MembershipsRetiring', { community: this.id, amount: 1 });
  }

  private transfer(item, to) {
    const { chain, id } = this;
    const from = chain.get('CommunityMemberships.Item', [id, item]).owner;
    chain.put('CommunityMemberships.Item', [id, item], { owner: to });
    chain.emit('CommunityMemberships.Transferred', { collection: id, item, from, to });
  }

  private setAttribute(item, key, value) {
    const { chain, id } = this;
    chain.put('CommunityMemberships.Attribute', [id, item, 'Pallet', key], [value]);
    chain.emit('CommunityMemberships.AttributeSet', { collection: id, maybe_item: item, key, value });
  }
}
