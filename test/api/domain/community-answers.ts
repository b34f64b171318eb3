// For each query of the cookbook on communities and proposals, a check of its answer.
import { expect } from 'vitest';
import { membersOf, rankOf, totalOf } from '../../../src/demo/pallets/memberships.js';
import { MEMBERSHIPS } from '../../../src/demo/pallets/nfts.js';
import { REFERENDA, openPoll, trackOf } from '../../../src/demo/pallets/polls.js';
import { passingTest } from '../../../src/demo/pallets/tally.js';
import { VOTES } from '../../../src/demo/pallets/votes.js';
import { ASSET_ACCOUNTS, ON_HOLD } from '../../../src/demo/pallets/assets.js';
import { communityAccount } from '../../../src/demo/runtime/values.js';
import { DOLLAR } from '../../../src/demo/story/cast.js';
import { CHARTERS } from '../../../src/demo/story/charters.js';
import { proposalStories } from '../../demo/stories.js';
import { ME, descending, dollars, dollarsAt, native, sorted, timeOf } from './demo.js';

export const mine = (state, community) => membersOf(state, community).filter(({ who }) => who === ME);

/** Compares in any order, and refuses an empty expectation, which would prove nothing. */
export function expectSame(actual, expected) {
  expect(expected).not.toEqual([]);
  expect(sorted(actual)).toEqual(sorted(expected));
}

export const communityAnswers = {
  Communities({ communities }, { state }) {
    const expected = CHARTERS.map(({ id, name }) => ({ id: `${id}`, name, memberCount: membersOf(state, id).length }));
    expect(communities.nodes).toEqual(expected.sort((a, b) => a.name.localeCompare(b.name)));
  },

  Members({ memberships }, { state }) {
    expectSame(
      memberships.nodes,
      membersOf(state, 102).map(({ who, membership_id: id }) => ({
        localId: `${id}`,
        accountId: who,
        rank: rankOf(state, 102, id),
      })),
    );
  },

  FindCommunity({ searchCommunities }) {
    expect(searchCommunities.nodes).toEqual([{ id: '101', name: 'Harbour Food Co-op' }]);
  },

  MyCommunities({ communities }, { state }) {
    const joined = CHARTERS.filter(({ id }) => mine(state, id).length > 0);
    expectSame(
      communities.nodes,
      joined.map(({ id, name }) => ({ id: `${id}`, name })),
    );
  },

  MembershipOf({ memberships }, { state }) {
    expectSame(
      memberships.nodes,
      mine(state, 102).map(({ membership_id: id }) => ({ localId: `${id}`, rank: rankOf(state, 102, id) })),
    );
  },

  SpareMemberships({ community }, { state }) {
    const totalCount = membersOf(state, 0).filter(({ who }) => who === communityAccount(101)).length;
    expect(totalCount).toBeGreaterThan(0);
    expect(community).toEqual({
      memberCount: membersOf(state, 101).length,
      stock: { totalCount },
      retiringStock: { totalCount: 0 },
    });
  },

  CheapestMemberships({ tokens }, { state }) {
    const offers = state.entries(MEMBERSHIPS.prices).filter(([[collection]]) => collection === 0);
    const prices = new Map(offers.map(([[, item], [price]]) => [`${item}`, price]));
    const lowest = descending([...prices.values()], (price) => -price).slice(0, 5);
    expect(lowest).toHaveLength(5);
    expect(tokens.nodes.map(({ priceFormatted }) => priceFormatted)).toEqual(lowest.map(native));
    expect(tokens.nodes.map(({ localId }) => prices.get(localId))).toEqual(lowest);
  },

  Treasury({ community: { balances, income, spending } }, { chain, state, head }) {
    const treasury = communityAccount(101);
    const total = ({ timeSeries }, until = timeOf(head + 1)) =>
      timeSeries.filter(({ start }) => start < until).reduce((sum, bucket) => sum + BigInt(bucket.sum.amount), 0n);
    const owned =
      state.get(ASSET_ACCOUNTS, [DOLLAR, treasury]).balance + (state.get(ON_HOLD, [DOLLAR, treasury]) ?? 0n);
    expect(total(spending)).toBeGreaterThan(0n);
    expect(total(income) - total(spending)).toBe(owned);
    expect(balances.nodes).toMatchObject([
      { receivedFormatted: dollars(total(income)), spentFormatted: dollars(total(spending)) },
    ]);
    // Block 0 is a Monday's midnight, and a week is 168 blocks.
    for (const monday of [168, 336]) {
      const { free, held } = dollarsAt(chain, monday - 1, treasury);
      expect(total(income, timeOf(monday)) - total(spending, timeOf(monday))).toBe(free + held);
    }
  },

  OpenProposals({ proposals }, { state }) {
    const open = state.entries(REFERENDA).filter(([, { type, value }]) => type === 'Ongoing' && value.track === 103);
    expect(open.length).toBeGreaterThan(1);
    const newestFirst = descending(open, ([, { value }]) => value.submitted);
    expect(proposals.nodes.map(({ localId }) => localId)).toEqual(newestFirst.map(([[index]]) => `${index}`));
  },

  PastDecisions({ proposals }, { chain, state, events }) {
    const closed = proposalStories(chain, events).filter(([, community]) => community === 103);
    const expected = closed.reverse().map(([index, , , , ayes, nays, enactment]) => {
      const { type, value } = state.get(REFERENDA, [index]);
      const status = type === 'TimedOut' ? 'TIMED_OUT' : type.toUpperCase();
      return { localId: `${index}`, status, ayes: `${ayes}`, nays: `${nays}`, endedAt: timeOf(value[0]), enactment };
    });
    expect(expected.length).toBeGreaterThan(1);
    expect(proposals.nodes).toEqual(expected);
  },

  ProposalContent({ proposal }, { chain, events }) {
    const [, , metadata, callName] = proposalStories(chain, events).find(([index]) => index === 2);
    expect(proposal).toMatchObject({ metadata, callName });
  },

  Standing({ proposal: { standing } }, { state, head }) {
    const { tally, deciding } = openPoll(state, 37);
    const members = totalOf(state, 101, 'members');
    const elapsed = head - deciding.since;
    // Over 72 blocks, approval falls from all to half, and support from half to none.
    const fall = Math.floor(Math.floor((elapsed * 1e9) / 72) / 2);
    expect(standing).toMatchObject({
      electorate: `${members}`,
      approval: Math.floor((tally.ayes * 1e9) / (tally.ayes + tally.nays)),
      support: Math.floor((tally.bare_ayes * 1e9) / members),
      approvalThreshold: 1e9 - fall,
      supportThreshold: 5e8 - fall,
      passing: passingTest(state, 101, trackOf(state, 101), tally)(elapsed),
      estimatedEndAt: timeOf(standing.expectedEndBlock),
    });
  },

  Votes({ votes }, { state }) {
    const standing = state.entries(VOTES).filter(([[poll]]) => poll === 3);
    expectSame(
      votes.nodes.map(({ voterId, aye, amountFormatted }) => [voterId, aye, amountFormatted]),
      standing.map(([, [{ value }, voter]]) => [voter, value[0], native(value[1])]),
    );
  },
};
