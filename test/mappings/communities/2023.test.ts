import { beforeAll, describe, expect, it } from 'vitest';
import { account, MadeUpChain } from '../../support/made-up-chain.js';
import { call } from '../../support/made-up-encoder.js';
import { editMetadata, runtimeMetadata } from '../../support/made-up-metadata.js';
import { seeded } from '../../support/random.js';
import { allTables } from '../../support/tables.js';
import { communityAccount } from '../../support/kreivo/runtime.js';

const [ANN, BEN, CAT] = ['ann', 'ben', 'cat'].map(account);
const ID = 7;
/** The resolution 9 cell of H3's own documentation, in San Francisco. */
const CELL = 0x8928308280fffffn;
const origin = { system: { Signed: communityAccount(ID) } };
const remark = (text) => call('System.remark', { remark: text });

/** No runtime had this pallet, so this is spec 111 with the pallet's shapes of that time. */
function earlyChain({ prefix = '', cell = 'u64' } = {}) {
  const metadata = editMetadata(runtimeMetadata('kreivo-111'), (edit) => {
    edit.removePallets(/^Communit(?!ies$)/);
    for (const state of ['Awaiting', 'Frozen']) edit.setVariant('CommunityState', state, []);
    const strategy = edit.add('Enum', { members: [] });
    edit.setVariant(strategy, 'AdminBased', ['AccountId32']);
    edit.setVariant(strategy, 'RankedWeighedPoll', { num: 'u32', denum: 'u32' });
    const listOf = (type) => edit.add('Sequence', { typeParam: edit.type(type) });
    for (const item of ['Info', 'CommunityIdFor', 'CommunityDecisionMethod']) edit.removeStorage(`Communities.${item}`);
    edit.setStorage(
      `Communities.${prefix}Info`,
      ['u16'],
      prefix ? { admin: 'AccountId32', state: 'CommunityState' } : { state: 'CommunityState' },
    );
    edit.setStorage(`Communities.${prefix}Metadata`, ['u16'], {
      name: 'bytes',
      description: 'bytes',
      urls: listOf('bytes'),
      locations: listOf(cell),
    });
    edit.setStorage(`Communities.${prefix}Members`, ['u16', 'AccountId32'], 'u8');
    edit.setStorage('Communities.MemberRanks', ['u16', 'AccountId32'], 'u8');
    edit.setStorage('Communities.GovernanceStrategy', ['u16'], strategy);
    edit.setStorage(
      'Communities.Proposals',
      ['u16'],
      listOf({ proposer: 'AccountId32', call: 'Bounded', origin: 'OriginCaller' }),
    );
    edit.setStorage('Communities.Poll', ['u16'], { ayes: 'u32', nays: 'u32' });
    edit.setEvent('Communities.CommunityCreated', { id: 'u16', who: 'AccountId32' });
    edit.setEvent('Communities.MetadataSet', { id: 'u16' });
    edit.setEvent('Communities.ProposalEnqueued', { community_id: 'u16', proposer: 'AccountId32' });
    for (const name of ['add_member', 'remove_member', 'promote_member'])
      edit.setCall(`Communities.${name}`, { community_id: 'u16', who: 'MultiAddress' });
    for (const name of ['open_proposal', 'execute'])
      edit.setCall(`Communities.${name}`, { community_id: 'u16', call_origin: 'OriginCaller', call: 'RuntimeCall' });
  });
  const chain = new MadeUpChain({ metadata, specVersion: 1 });
  /** With no rank, the member is removed. */
  const setMember = (name, who, rank) =>
    chain.signed(ANN, call(`Communities.${name}`, { community_id: ID, who: { Id: who } }), () => {
      for (const item of ['Members', 'MemberRanks'])
        chain[rank === undefined ? 'remove' : 'put'](`Communities.${item}`, [ID, who], rank);
    });
  return { chain, setMember };
}

function story() {
  const { chain, setMember } = earlyChain();
  const enqueue = (name, proposer, text, queue, effects = () => {}) =>
    chain.signed(
      proposer,
      call(`Communities.${name}`, { community_id: ID, call_origin: origin, call: remark(text) }),
      () => {
        chain.put(
          'Communities.Proposals',
          [ID],
          queue.map(([who, waiting]) => ({
            proposer: who,
            origin,
            call: { Inline: chain.encoder.call(remark(waiting)) },
          })),
        );
        chain.emit('Communities.ProposalEnqueued', { community_id: ID, proposer });
        effects();
      },
    );
  const asset = (id, admin, is_sufficient) => {
    chain.put('Assets.Asset', [{ Here: id }], {
      owner: ANN,
      issuer: ANN,
      admin,
      freezer: ANN,
      is_sufficient,
      status: 'Live',
    });
    chain.emit('Assets.AssetStatusChanged', { asset_id: { Here: id } });
  };
  chain.block(() => {
    chain.put('Communities.Info', [ID], { state: 'Awaiting' });
    chain.put('Communities.GovernanceStrategy', [ID], { AdminBased: ANN });
    chain.put('Communities.Members', [ID, ANN], 0);
    chain.emit('Communities.CommunityCreated', { id: ID, who: ANN });
  });
  chain.block(() => {
    chain.put('Communities.Info', [ID], { state: 'Active' });
    chain.put('Communities.Metadata', [ID], {
      name: 'Barrio',
      description: 'Ours',
      urls: ['a.example', 'b.example'],
      locations: [CELL, 2n ** 63n],
    });
    chain.emit('Communities.MetadataSet', { id: ID });
    setMember('add_member', BEN, 0);
    [false, true, true].forEach((isSufficient, id) => asset(id, communityAccount(ID), isSufficient));
  });
  chain.block(() => {
    setMember('promote_member', BEN, 1);
    enqueue('open_proposal', BEN, 'a', [[BEN, 'a']]);
    asset(2, CAT, true);
  });
  chain.block(() => {
    setMember('remove_member', BEN);
    enqueue('execute', ANN, 'b', [[ANN, 'b']], () => {
      chain.put('Communities.Poll', [ID], { ayes: 1, nays: 0 });
      chain.emit('Scheduler.Scheduled', { when: 5, index: 0 });
    });
  });
  chain.block();
  return chain;
}

describe('the communities of 2023', () => {
  let rows;
  beforeAll(async () => void ({ rows } = await story().index()));

  it('have a status, a description, URLs and an admin', async () => {
    expect(await rows('SELECT DISTINCT status FROM plaza_history.communities WHERE _block = 1')).toEqual([
      { status: 'AWAITING' },
    ]);
    expect(await rows('SELECT * FROM plaza.communities')).toMatchObject([
      {
        id: '7',
        status: 'ACTIVE',
        name: 'Barrio',
        description: 'Ours',
        urls: ['a.example', 'b.example'],
        admin_id: ANN,
        treasury_id: communityAccount(ID),
        created_block: 1,
        member_count: 1,
      },
    ]);
  });

  it('have coordinates for a real cell only', async () => {
    expect(await rows('SELECT cell, h3, latitude, longitude FROM plaza.community_locations ORDER BY id')).toEqual([
      {
        cell: `${CELL}`,
        h3: '8928308280fffff',
        latitude: expect.closeTo(37.7767, 3),
        longitude: expect.closeTo(-122.4185, 3),
      },
      { cell: `${2n ** 63n}`, h3: null, latitude: null, longitude: null },
    ]);
  });

  it('have a history of members, though no event tells it', async () => {
    const changes = await rows('SELECT block_number, kind, account_id, rank FROM plaza.membership_changes ORDER BY id');
    expect(changes.map(Object.values)).toEqual([
      [1, 'JOINED', ANN, 0],
      [2, 'JOINED', BEN, 0],
      [3, 'PROMOTED', BEN, 1],
      [4, 'LEFT', BEN, 1],
    ]);
  });

  it('close the head of the queue when the admin executes', async () => {
    expect(await rows('SELECT * FROM plaza.proposals ORDER BY id')).toMatchObject([
      {
        community_id: '7',
        proposer_id: BEN,
        call_name: 'System.remark',
        call_arguments: { remark: '0x61' },
        status: 'APPROVED',
        queued: false,
        ayes: '1',
        ended_block: 4,
      },
      { proposer_id: ANN, call_arguments: { remark: '0x62' }, status: 'SUBMITTED', queued: true },
    ]);
  });

  it('have the tokens that their treasury administers', async () => {
    expect(await rows('SELECT governance_token_id FROM plaza.communities')).toEqual([
      { governance_token_id: 'Assets-Here-0' },
    ]);
    expect(await rows("SELECT id FROM plaza.assets WHERE economic_token_of_id = '7'")).toEqual([
      { id: 'Assets-Here-1' },
    ]);
  });

  it('are loaded from storage by a later start', async () => {
    const later = await story().index({ from: 4 });
    for (const state of [
      'SELECT name, urls, admin_id, member_count, governance_token_id FROM plaza.communities',
      'SELECT account_id, rank, active FROM plaza.memberships ORDER BY id',
      'SELECT proposer_id, call_data, origin, status FROM plaza.proposals ORDER BY id',
    ]) {
      expect(await later.rows(state)).toEqual(await rows(state));
    }
  });

  it("keep the first version's 32-bit cells raw", async () => {
    const { chain } = earlyChain({ prefix: 'Community', cell: 'u32' });
    chain.put('Communities.CommunityInfo', [ID], { admin: CAT, state: 'Frozen' });
    chain.put('Communities.CommunityMetadata', [ID], {
      name: 'Old',
      description: '',
      urls: [],
      locations: [0x80fffff],
    });
    chain.block();
    const { rows: read } = await chain.index();
    expect(await read('SELECT admin_id, status, cell, h3 FROM plaza.communities, plaza.community_locations')).toEqual([
      { admin_id: CAT, status: 'FROZEN', cell: `${0x80fffff}`, h3: null },
    ]);
  });

  it('follow random members, whatever the batch size', async () => {
    const { below, pick } = seeded(1);
    const { chain, setMember } = earlyChain();
    const ranks = new Map();
    chain.put('Communities.Info', [ID], { state: 'Active' });
    for (let blocks = 0; blocks < 40; blocks++) {
      chain.block(() => {
        for (let calls = below(4); calls > 0; calls--) {
          const who = pick([ANN, BEN, CAT]);
          const [name, rank] =
            ranks.get(who) === undefined
              ? ['add_member', 0]
              : pick([['remove_member'], ['promote_member', ranks.get(who) + 1]]);
          setMember(name, who, ranks.set(who, rank).get(who));
        }
      });
    }
    const [single, whole] = [await chain.index({ blocksPerCommit: 1 }), await chain.index({ blocksPerCommit: 1000 })];
    const members = [...ranks].filter(([, rank]) => rank !== undefined).sort();
    expect(
      (await whole.rows('SELECT account_id, rank FROM plaza.memberships WHERE active ORDER BY 1')).map(Object.values),
    ).toEqual(members);
    expect(await whole.rows('SELECT member_count FROM plaza.communities')).toEqual([{ member_count: members.length }]);
    expect(await allTables(single)).toEqual(await allTables(whole));
  });
});
