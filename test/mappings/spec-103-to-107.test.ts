import { beforeAll, describe, expect, it } from 'vitest';
import { call } from '../support/made-up-encoder.js';
import { balanceOf, Ledger, USD, USD_ID } from '../support/kreivo/ledger.js';
import { setTally, submit } from '../support/kreivo/referenda.js';
import { ALICE, BOB, CAROL, communityAccount, kreivoChain, kreivoMetadata } from '../support/kreivo/runtime.js';
import { signedBy, storeCommunity, throughXcm } from '../support/kreivo/runtime.js';

const ID = 3;
const POLL = 0;

/** No metadata of these specs survives, so this is spec 111 with the communities of that time. */
const asSpec = (spec) => (metadata) => {
  metadata.removePallets(/^CommunitiesManager$/);
  metadata.setEvent('Communities.MetadataSet', { id: 'u16', name: metadata.option('bytes') });
  metadata.setStorage('Communities.Metadata', ['u16'], { name: 'bytes', description: 'bytes', main_url: 'bytes' });
  metadata.setStorage(
    'Communities.CommunityVotes',
    ['AccountId32', 'u32'],
    metadata.valueTypeOf('Communities.CommunityVoteLocks'),
  );
  metadata.removeStorage('Communities.CommunityVoteLocks');
  metadata.setVariant('DecisionMethod', 'CommunityAsset', ['FungibleAssetLocation']);
  if (spec < 106) metadata.setVariant('FungibleAssetLocation', 'Sibling', { id: 'u16', pallet: 'u8', index: 'u32' });
};

function story(spec) {
  const chain = kreivoChain(spec, kreivoMetadata(111, asSpec(spec)));
  const ledger = new Ledger(chain, [BOB, CAROL]);
  const describeAs = (name, description) => {
    chain.put('Communities.Metadata', [ID], { name: 'Makers', description, main_url: 'makers.example' });
    chain.emit('Communities.MetadataSet', { id: ID, name });
  };
  const vote = (who, membership_id, [aye, amount], heldBefore, tally) => {
    const choice = { AssetBalance: [aye, USD, amount] };
    chain.signed(who, call('Communities.vote', { membership_id, poll_index: POLL, vote: choice }), () => {
      ledger.hold(who, amount - heldBefore);
      chain.put('Communities.CommunityVotes', [who, POLL], choice);
      setTally(chain, POLL, tally);
      chain.emit('Communities.VoteCasted', { who, poll_index: POLL, vote: choice });
    });
  };

  chain.block(() =>
    throughXcm(chain, () => {
      storeCommunity(chain, ID, ALICE);
      chain.emit('Communities.CommunityCreated', { id: ID, origin: signedBy(ALICE) });
      describeAs('Makers', 'We make');
    }),
  );
  chain.block(() => {
    describeAs(undefined, 'We make things');
    const method = { CommunityAsset: USD };
    chain.signed(ALICE, call('Communities.set_decision_method', { community_id: ID, decision_method: method }), () => {
      chain.put('Communities.CommunityDecisionMethod', [ID], method);
      chain.emit('Communities.DecisionMethodSet', { id: ID });
    });
    submit(chain, {
      index: POLL,
      track: ID,
      who: BOB,
      proposal: { Inline: chain.encoder.call(call('System.remark')) },
    });
  });
  chain.block(() => {
    vote(BOB, 1, [true, 100], 0, { ayes: 100, bare_ayes: 100 });
    vote(CAROL, 2, [true, 70], 0, { ayes: 170, bare_ayes: 170 });
  });
  // With another membership, which on these specs gives no second vote.
  chain.block(() => vote(BOB, 9, [false, 300], 100, { ayes: 70, nays: 300, bare_ayes: 70 }));
  chain.block(() =>
    chain.signed(CAROL, call('Communities.remove_vote', { membership_id: 2, poll_index: POLL }), () => {
      ledger.release(CAROL, 70);
      chain.remove('Communities.CommunityVotes', [CAROL, POLL]);
      setTally(chain, POLL, { nays: 300 });
      chain.emit('Communities.VoteRemoved', { who: CAROL, poll_index: POLL });
    }),
  );
  return chain;
}

describe.each([103, 107])('communities on spec %i', (spec) => {
  const community = {
    id: '3',
    name: 'Makers',
    description: 'We make things',
    urls: ['makers.example'],
    admin_id: ALICE,
    treasury_id: communityAccount(ID),
    decision_method: 'COMMUNITY_ASSET',
    voting_asset_id: USD_ID,
    minimum_vote: null,
  };
  const votesIn = async (rows) =>
    (await rows('SELECT voter_id, aye, weight::int, status FROM plaza.votes ORDER BY voter_id, id')).map(Object.values);
  let chain, rows;
  beforeAll(async () => {
    chain = story(spec);
    ({ rows } = await chain.index());
  });

  it('reads a community from CommunityCreated, its metadata and a method with no minimum', async () => {
    expect(await rows('SELECT * FROM plaza.communities')).toMatchObject([{ ...community, created_block: 1 }]);
  });

  it('keeps one vote for each account', async () => {
    expect(await votesIn(rows)).toEqual([
      [BOB, true, 100, 'REPLACED'],
      [BOB, false, 300, 'ACTIVE'],
      [CAROL, true, 70, 'REMOVED'],
    ]);
    const tally = 'SELECT ayes, nays, electorate FROM plaza.tally_snapshots ORDER BY id DESC LIMIT 1';
    expect(await rows(tally)).toEqual([{ ayes: '0', nays: '300', electorate: '20000000' }]);
  });

  it("follows the votes' holds, which have no event", async () => {
    expect(await balanceOf(rows, BOB)).toMatchObject({ free: 9_999_700, held: 300 });
    expect(await balanceOf(rows, CAROL)).toMatchObject({ free: 10_000_000, held: 0 });
  });

  it('loads the community and its votes at a later start', async () => {
    const later = await chain.index({ from: 5 });
    expect(await later.rows('SELECT * FROM plaza.communities')).toMatchObject([{ ...community, created_block: null }]);
    expect(await votesIn(later.rows)).toEqual([
      [BOB, false, 300, 'ACTIVE'],
      [CAROL, true, 70, 'REMOVED'],
    ]);
  });
});
