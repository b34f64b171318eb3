import { describe, expect, it } from 'vitest';
import { Ledger, USD } from '../../support/kreivo/ledger.js';
import { submit } from '../../support/kreivo/referenda.js';
import { ALICE, BOB, CAROL, communityOrigin, kreivoChain } from '../../support/kreivo/runtime.js';
import { kreivoMetadata, storeCommunity } from '../../support/kreivo/runtime.js';
import { blake2, call, toBytes } from '../../support/made-up-encoder.js';
import { entitiesChanged, indexAndVerify, SILENT_WAYS } from '../../support/silent-changes.js';
import { answer, chainOf2023, itFollowsStorage, metadataOf2023, upgrade } from '../communities/cases.js';

const ENTITIES = ['Proposal', 'Vote'];
const [INFO, METADATA] = ['ReferendumInfoFor', 'MetadataOf'].map((item) => `CommunityReferenda.${item}`);
const [VOTES, WEIGHTS] = ['CommunityVotes', 'CommunityVoteWeights'].map((item) => `Communities.${item}`);
const ID = 1;
const DEPOSIT = { who: ALICE, amount: 5 };
const AYE = { Standard: true };

/** Specs 103 to 107 keep votes by account. */
const METADATA_107 = kreivoMetadata(111, (edit) => {
  edit.setStorage(VOTES, ['AccountId32', 'u32'], edit.valueTypeOf('Communities.CommunityVoteLocks'));
  edit.removeStorage('Communities.CommunityVoteLocks');
});

const remark = (chain, index) => chain.encoder.call(call('System.remark', { remark: `call ${index}` }));
const preimageKey = (data) => [blake2(data), toBytes(data).length];
const valuesOf = async ({ rows }, sql) => (await rows(sql)).map(Object.values);
const statusesIn = async (index, table, order = 'id') =>
  (await valuesOf(index, `SELECT status FROM plaza.${table} ORDER BY ${order}`)).flat();

function note(chain, data) {
  const [hash, len] = preimageKey(data);
  chain.put('Preimage.PreimageFor', [[hash, len]], data);
  chain.put('Preimage.RequestStatusFor', [hash], { Unrequested: { len } });
  return hash;
}

function change(chain, index, fields) {
  chain.put(INFO, [index], { Ongoing: { ...chain.get(INFO, [index]).Ongoing, ...fields } });
}

/** Bob and Carol each vote on referenda 0 and 1. The chain has the call of 0 only, and 2 has closed with Bob's vote. */
function begun(spec = 111) {
  const chain = spec === 107 ? kreivoChain(107, METADATA_107) : kreivoChain(spec);
  const vote = (who, membership_id, poll_index, choice) =>
    chain.signed(who, call('Communities.vote', { membership_id, poll_index, vote: choice }), () => {
      if (spec === 107) chain.put(VOTES, [who, poll_index], choice);
      else chain.put(VOTES, [poll_index, membership_id], [choice, who]);
      if (spec === 136) chain.put(WEIGHTS, [poll_index, membership_id], who === BOB ? 1 : 30);
      chain.emit('Communities.VoteCasted', { who, poll_index, vote: choice });
    });
  storeCommunity(chain, ID, ALICE);
  new Ledger(chain, [CAROL]);
  note(chain, remark(chain, 0));
  chain.block(() => {
    for (const index of [0, 1, 2]) {
      const [hash, len] = preimageKey(remark(chain, index));
      const track = spec === 136 ? ID * 65_536 : ID;
      submit(chain, { index, track, community: ID, who: ALICE, proposal: { Lookup: { hash, len } } });
      change(chain, index, { decision_deposit: DEPOSIT });
      chain.emit('CommunityReferenda.DecisionDepositPlaced', { index, ...DEPOSIT });
      chain.put(METADATA, [index], note(chain, `room ${index}`));
      chain.emit('CommunityReferenda.MetadataSet', { index, hash: blake2(`room ${index}`) });
      vote(BOB, 1, index, AYE);
      if (index < 2) vote(CAROL, 2, index, { AssetBalance: [true, USD, 30] });
    }
  });
  chain.block(() => {
    chain.put(INFO, [2], { Rejected: [chain.height, { who: ALICE, amount: 0 }, DEPOSIT] });
    chain.emit('CommunityReferenda.Rejected', { index: 2, tally: { nays: 1 } });
  });
  return chain;
}

const CASES = {
  [INFO](chain) {
    chain.remove(INFO, [0]);
    change(chain, 1, { tally: { ayes: 7, bare_ayes: 7 }, deciding: { since: 2 }, decision_deposit: undefined });
    chain.put(INFO, [2], { Cancelled: [2, { who: BOB, amount: 9 }, undefined] });
  },
  [METADATA](chain) {
    chain.remove(METADATA, [0]);
    chain.put(METADATA, [2], note(chain, 'another room'));
  },
  'Preimage.PreimageFor'(chain, item) {
    chain.remove(item, [preimageKey(remark(chain, 0))]);
    chain.put(item, [preimageKey(remark(chain, 1))], remark(chain, 1));
  },
  [VOTES](chain) {
    chain.remove(VOTES, [0, 1]);
    chain.put(VOTES, [0, 2], [{ AssetBalance: [true, { Here: 2 }, 40] }, CAROL]);
    chain.put(VOTES, [1, 1], [{ Standard: false }, CAROL]);
    chain.put(VOTES, [1, 2], [AYE, CAROL]);
  },
};

describe('proposals on spec 107', () => {
  itFollowsStorage(() => begun(107), ENTITIES, {
    ...CASES,
    [VOTES](chain) {
      chain.remove(VOTES, [BOB, 0]);
      chain.put(VOTES, [CAROL, 1], { AssetBalance: [true, USD, 40] });
    },
  });

  it('removes a vote with its lock, and leaves an upgrade nothing to end', async () => {
    const chain = begun(107);
    chain.block(() =>
      chain.signed(BOB, call('Communities.unlock', { poll_index: 2 }), () => chain.remove(VOTES, [BOB, 2])),
    );
    upgrade(chain, () => {});
    const index = await indexAndVerify(chain);
    expect(await valuesOf(index, 'SELECT status, ended_block FROM plaza.votes WHERE NOT active')).toEqual([
      ['REMOVED', 3],
    ]);
  });

  it('ends the votes that spec 108 can no longer read', async () => {
    const chain = begun(107);
    chain.block(() => chain.upgrade({ metadata: kreivoMetadata(111), specVersion: 108 }));
    chain.block();
    expect(await statusesIn(await indexAndVerify(chain), 'votes')).toEqual(Array(5).fill('GONE'));
  });
});

describe('proposals on spec 136', () => {
  itFollowsStorage(() => begun(136), ENTITIES, {
    ...CASES,
    [WEIGHTS](chain) {
      chain.remove(WEIGHTS, [0, 1]);
      chain.put(WEIGHTS, [1, 1], 4);
    },
  });
});

describe.each(Object.keys(SILENT_WAYS))('after %s', (way) => {
  const silently = SILENT_WAYS[way];

  it('a referendum that was closed keeps its call, its tally and its votes', async () => {
    const chain = begun();
    silently(chain, () => chain.put(INFO, [0], { Killed: chain.height }));
    const index = await indexAndVerify(chain);
    expect(await index.rows('SELECT * FROM plaza.proposals WHERE index = 0')).toMatchObject([
      { status: 'KILLED', ended_block: chain.height, call_name: 'System.remark', ayes: '0', proposer_id: ALICE },
    ]);
    const stages = "SELECT status FROM plaza.proposal_stages WHERE proposal_id LIKE '%-0' ORDER BY id";
    expect(await valuesOf(index, stages)).toEqual([['SUBMITTED'], ['KILLED']]);
    expect(await statusesIn(index, 'proposal_deposits')).toEqual(['GONE', 'GONE', 'HELD', 'HELD', 'HELD', 'HELD']);
    expect(await statusesIn(index, 'votes')).toEqual(Array(5).fill('ACTIVE'));
  });

  it('a referendum that was lost is served as GONE, with its deposits and its votes', async () => {
    const chain = begun();
    silently(chain, () => chain.remove(INFO, [0]));
    const query = `{ proposal(id: "CommunityReferenda-0") {
      status endedBlock standing { approval } deposits { nodes { status } } votes { nodes { status } } } }`;
    const gone = { nodes: [{ status: 'GONE' }, { status: 'GONE' }] };
    expect(await answer(await indexAndVerify(chain), query)).toEqual({
      proposal: { status: 'GONE', endedBlock: chain.height, standing: null, deposits: gone, votes: gone },
    });
  });

  it('a referendum that comes back lives again, and its votes have successors', async () => {
    const chain = begun();
    const stored = chain.get(INFO, [0]);
    silently(chain, () => chain.remove(INFO, [0]));
    silently(chain, () => chain.put(INFO, [0], stored));
    const index = await indexAndVerify(chain);
    expect(await statusesIn(index, 'proposals')).toEqual(['SUBMITTED', 'SUBMITTED', 'REJECTED']);
    expect(await statusesIn(index, 'votes')).toEqual(['GONE', 'GONE', ...Array(5).fill('ACTIVE')]);
  });

  it('a proposal keeps the preimages that the chain has dropped', async () => {
    const chain = begun();
    silently(chain, () => {
      for (const data of [remark(chain, 0), 'room 0']) chain.remove('Preimage.PreimageFor', [preimageKey(data)]);
    });
    upgrade(chain, () => {});
    const sql = 'SELECT call_name, metadata FROM plaza.proposals WHERE index = 0';
    expect(await valuesOf(await indexAndVerify(chain), sql)).toEqual([['System.remark', 'room 0']]);
  });
});

it('leaves alone, at an upgrade, a vote in an asset that has been destroyed', async () => {
  const chain = begun();
  chain.block(() => {
    chain.remove('Assets.Account', [USD, CAROL]);
    chain.remove('Assets.Asset', [USD]);
    chain.emit('Assets.Destroyed', { asset_id: USD });
  });
  upgrade(chain, () => {});
  expect(await entitiesChanged(chain, await indexAndVerify(chain))).toEqual(['Runtime']);
});

it('starts from votes whose referendum has gone, and follows their removal', async () => {
  const chain = begun();
  chain.block(() => chain.remove(INFO, [2]));
  const from = chain.block(() =>
    chain.signed(BOB, call('Communities.remove_vote', { membership_id: 1, poll_index: 2 }), () => {
      chain.remove(VOTES, [2, 1]);
      chain.emit('Communities.VoteRemoved', { who: BOB, poll_index: 2 });
    }),
  );
  expect(await statusesIn(await chain.index({ from }), 'votes')).toEqual(Array(4).fill('ACTIVE'));
});

it('ends proposals and votes when an upgrade removes the referenda', async () => {
  const chain = begun();
  const metadata = kreivoMetadata(111, (edit) => edit.removePallets(/^CommunityReferenda$/));
  chain.block(() => chain.upgrade({ metadata, specVersion: 112 }));
  chain.block();
  const index = await indexAndVerify(chain);
  expect(await valuesOf(index, 'SELECT status, ended_block FROM plaza.proposals ORDER BY id')).toEqual([
    ['GONE', 4],
    ['GONE', 4],
    ['GONE', 2],
  ]);
  expect(await statusesIn(index, 'votes')).toEqual(Array(5).fill('GONE'));
});

describe('the queue of 2023', () => {
  const QUEUE = 'Communities.Proposals';
  const queued = (chain, ...numbers) =>
    numbers.map((number) => ({ proposer: BOB, call: { Inline: remark(chain, number) }, origin: communityOrigin(ID) }));

  function early() {
    const chain = chainOf2023();
    for (const id of [1, 2]) {
      chain.put('Communities.Info', [id], { state: 'Active' });
      chain.put(QUEUE, [id], queued(chain, 1, 2, 3));
    }
    chain.block();
    return chain;
  }

  itFollowsStorage(early, ['Proposal'], {
    'Communities.Info'(chain, item) {
      chain.remove(item, [1]);
      chain.put(item, [2], { state: 'Blocked' });
    },
    [QUEUE](chain) {
      chain.remove(QUEUE, [1]);
      chain.put(QUEUE, [2], queued(chain, 1, 3, 4));
    },
  });

  it('keeps the rows of those that still wait', async () => {
    const chain = early();
    upgrade(chain, () => chain.put(QUEUE, [1], queued(chain, 2, 3, 4)));
    const sql = "SELECT status, _block FROM plaza.proposals WHERE community_id = '1' ORDER BY id";
    expect(await valuesOf(await indexAndVerify(chain), sql)).toEqual([
      ['GONE', 3],
      ['SUBMITTED', 0],
      ['SUBMITTED', 0],
      ['SUBMITTED', 3],
    ]);
  });

  it('ends when an upgrade removes it', async () => {
    const chain = early();
    chain.block(() => chain.upgrade({ metadata: metadataOf2023((edit) => edit.removeStorage(QUEUE)), specVersion: 2 }));
    chain.block();
    expect(await statusesIn(await indexAndVerify(chain), 'proposals')).toEqual(Array(6).fill('GONE'));
  });
});
