import { describe, expect, it } from 'vitest';
import { ALICE, BOB, CAROL, communityAccount, communityOrigin, DAVE } from '../../support/kreivo/runtime.js';
import { kreivoChain, kreivoMetadata, signedBy, storeCommunity } from '../../support/kreivo/runtime.js';
import { compact, littleEndian, toHex } from '../../support/made-up-encoder.js';
import { indexAndVerify, SILENT_WAYS } from '../../support/silent-changes.js';
import { answer, chainOf2023, itFollowsStorage, upgrade } from './cases.js';

const ENTITIES = ['Community', 'Membership'];
const [RANK, POLICY, MEMBER_TOTAL, RANK_TOTAL] = ['member_rank', 'transfer_policy', 'member_total', 'rank_total']
  .map((name) => `membership_${name}`)
  .map((name) => toHex(compact(name.length), name));
const COIN = { Here: 2 };
const NFTS = 'CommunityMemberships';
const MEMBERS = [
  [1, 10, ALICE],
  [1, 11, BOB],
  [2, 20, CAROL],
];

const described = (name) => ({ name, description: 'Ours', main_url: 'a.example' });

/** With the storage that only some specs have: metadata before 108, and a transfer policy from 135. */
const METADATA = {
  111: kreivoMetadata(111, (edit) =>
    edit.setStorage('Communities.Metadata', ['u16'], { name: 'bytes', description: 'bytes', main_url: 'bytes' }),
  ),
  136: kreivoMetadata(136, (edit) => edit.setEvent('Communities.TransferPolicySet', { id: 'u16', policy: 'u8' })),
};

/** Sets a collection's count and totals to those of its members' ranks. */
function count(chain, id, ...ranks) {
  const sum = ranks.reduce((a, b) => a + b, 0);
  chain.put(`${NFTS}.Collection`, [id], {
    owner: communityAccount(id),
    items: ranks.length + (id === 1 && isNew(chain)),
  });
  chain.put(`${NFTS}.Attribute`, [id, undefined, 'Pallet', MEMBER_TOTAL], [littleEndian(ranks.length, 4)]);
  chain.put(`${NFTS}.Attribute`, [id, undefined, 'Pallet', RANK_TOTAL], [littleEndian(sum, 4)]);
}

const isNew = (chain) => chain.encoder.hasStorage('CommunitiesManager.CommunityDeposits');
const trackKeys = (chain, id) => (isNew(chain) ? [id, 0] : [id]);

/** Two communities with members of rank 1. The first also has stock, money and a token of its own. */
function begun(spec) {
  const chain = kreivoChain(spec, METADATA[spec]);
  for (const [id, admin] of [ALICE, BOB].map((who, position) => [position + 1, who])) {
    storeCommunity(chain, id, admin);
    chain.put('Communities.CommunityDecisionMethod', [id], 'Rank');
    chain.put('CommunityTracks.OriginToTrackId', [communityOrigin(id)], isNew(chain) ? id * 65_536 : id);
    chain.put('CommunityTracks.Tracks', trackKeys(chain, id), { name: `Track ${id}` });
    if (isNew(chain)) chain.put('CommunitiesManager.CommunityDeposits', [id], 50);
    if (isNew(chain)) chain.put(`${NFTS}.Attribute`, [id, undefined, 'Pallet', POLICY], ['0x01']);
    else chain.put('Communities.Metadata', [id], described(`Community ${id}`));
  }
  for (const [id, item, owner] of MEMBERS) {
    chain.put(`${NFTS}.Item`, [id, item], { owner });
    chain.put(`${NFTS}.Attribute`, [id, item, 'Pallet', RANK], ['0x01']);
  }
  count(chain, 1, 1, 1);
  count(chain, 2, 1);
  if (!isNew(chain)) chain.put(`${NFTS}.Collection`, [0], { owner: DAVE, items: 1 });
  chain.put(`${NFTS}.Item`, [isNew(chain) ? 1 : 0, 5], { owner: communityAccount(1) });
  chain.put('Assets.Asset', [COIN], { owner: DAVE, admin: communityAccount(1), is_sufficient: true, supply: 9 });
  chain.put('Assets.Account', [COIN, communityAccount(1)], { balance: 9 });
  chain.block();
  return chain;
}

const CASES = {
  'Communities.Info'(chain, item) {
    chain.remove(item, [1]);
    chain.put(item, [2], { state: 'Blocked' });
  },
  'Communities.CommunityIdFor'(chain, item) {
    chain.remove(item, [signedBy(ALICE)]);
    chain.put(item, [signedBy(BOB)], 1);
  },
  'Communities.CommunityDecisionMethod'(chain, item) {
    chain.remove(item, [1]);
    chain.put(item, [2], { CommunityAsset: [COIN, 3] });
  },
  'CommunityTracks.Tracks'(chain, item) {
    chain.remove(item, trackKeys(chain, 1));
    chain.put(item, trackKeys(chain, 2), { name: 'Renamed', decision_period: 7 });
  },
  [`${NFTS}.Collection`](chain, item) {
    chain.remove(item, [2]);
    chain.remove(`${NFTS}.Item`, [2, 20]);
    for (const key of [MEMBER_TOTAL, RANK_TOTAL, POLICY])
      chain.remove(`${NFTS}.Attribute`, [2, undefined, 'Pallet', key]);
    chain.remove(`${NFTS}.Attribute`, [2, 20, 'Pallet', RANK]);
    chain.put(item, [1], { ...chain.get(item, [1]), owner: DAVE });
  },
  [`${NFTS}.Item`](chain, item) {
    chain.remove(item, [1, 10]);
    chain.put(item, [2, 20], { owner: DAVE });
    count(chain, 1, 1);
  },
  [`${NFTS}.Attribute`](chain, item) {
    chain.remove(item, [1, 10, 'Pallet', RANK]);
    chain.put(item, [1, 11, 'Pallet', RANK], ['0x02']);
    chain.remove(item, [1, undefined, 'Pallet', POLICY]);
    chain.put(item, [2, undefined, 'Pallet', POLICY], ['0x02']);
  },
};

describe('communities on spec 111', () => {
  itFollowsStorage(() => begun(111), ENTITIES, {
    ...CASES,
    'Communities.Metadata'(chain, item) {
      chain.remove(item, [1]);
      chain.put(item, [2], described('Renamed'));
    },
  });
});

describe('communities on spec 136', () => {
  itFollowsStorage(() => begun(136), ENTITIES, {
    ...CASES,
    'CommunitiesManager.CommunityDeposits'(chain, item) {
      chain.remove(item, [1]);
      chain.put(item, [2], 60);
    },
  });
});

describe('the communities of 2023', () => {
  function early() {
    const chain = chainOf2023();
    for (const id of [1, 2]) {
      chain.put('Communities.Info', [id], { state: 'Active' });
      chain.put('Communities.Metadata', [id], { name: `Community ${id}`, locations: [4, 5] });
      chain.put('Communities.GovernanceStrategy', [id], { AdminBased: ALICE });
      for (const item of ['Members', 'MemberRanks']) chain.put(`Communities.${item}`, [id, BOB], 1);
    }
    chain.block();
    return chain;
  }

  itFollowsStorage(early, ENTITIES, {
    'Communities.Info': CASES['Communities.Info'],
    'Communities.Metadata'(chain, item) {
      chain.remove(item, [1]);
      chain.put(item, [2], { name: 'Renamed', locations: [6] });
    },
    'Communities.GovernanceStrategy'(chain, item) {
      chain.remove(item, [1]);
      chain.put(item, [2], { RankedWeighedPoll: {} });
    },
    'Communities.Members'(chain, item) {
      chain.remove(item, [1, BOB]);
      chain.put(item, [2, CAROL], 0);
    },
    'Communities.MemberRanks'(chain, item) {
      chain.remove(item, [1, BOB]);
      chain.put(item, [2, BOB], 2);
    },
  });
});

describe('a community that storage loses', () => {
  const QUERY = `{ community(id: "1") {
    status name memberCount memberships { nodes { active } } stock { totalCount } balances { totalCount } } }`;
  const active = (...flags) => ({ nodes: flags.map((flag) => ({ active: flag })) });

  it('is served as GONE, with no member, stock or money', async () => {
    const chain = begun(111);
    upgrade(chain, () => chain.remove('Communities.Info', [1]));
    expect((await answer(await indexAndVerify(chain), QUERY)).community).toEqual({
      status: 'GONE',
      name: 'Community 1',
      memberCount: 0,
      memberships: active(false, false),
      stock: { totalCount: 0 },
      balances: { totalCount: 0 },
    });
  });

  it.each(Object.keys(SILENT_WAYS))('lives again when %s brings it back', async (way) => {
    const chain = begun(111);
    SILENT_WAYS[way](chain, () => chain.remove('Communities.Info', [1]));
    SILENT_WAYS[way](chain, () => chain.put('Communities.Info', [1], { state: 'Active' }));
    expect((await answer(await indexAndVerify(chain), QUERY)).community).toMatchObject({
      status: 'ACTIVE',
      memberCount: 2,
      memberships: active(false, true, false, true),
      stock: { totalCount: 1 },
      balances: { totalCount: 1 },
    });
  });

  it('is GONE when an upgrade removes the pallets', async () => {
    const chain = begun(111);
    const metadata = kreivoMetadata(111, (edit) => edit.removePallets(/^Communit/));
    chain.block(() => chain.upgrade({ metadata, specVersion: 112 }));
    chain.block();
    const { rows } = await indexAndVerify(chain);
    const gone = { status: 'GONE', member_count: 0 };
    expect(await rows('SELECT status, member_count FROM plaza.communities')).toEqual([gone, gone]);
  });
});
