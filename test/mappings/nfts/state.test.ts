import { describe, expect, it } from 'vitest';
import { CHAIN_TYPES } from '../../chain/legacy/old-runtime.js';
import { account, MadeUpChain } from '../../support/made-up-chain.js';
import { call } from '../../support/made-up-encoder.js';
import { editMetadata, runtimeMetadata } from '../../support/made-up-metadata.js';
import { entitiesChanged, indexAndVerify, mappedItems, SILENT_WAYS } from '../../support/silent-changes.js';
import { expectAgreement, verify } from '../../verify/verifying.js';
import { CommodityChain } from './commodities/commodity-chain.js';
import { COPIES } from './kitty-copies.js';
import { KittyModel } from './kitty-model.js';

const [ALICE, BOB, CAROL] = ['alice', 'bob', 'carol'].map(account);
const WAYS = Object.keys(SILENT_WAYS);
const ENTITIES = ['Collection', 'Token', 'Attribute', 'Approval'];

const chainOf = (name, metadata = runtimeMetadata(name)) => new MadeUpChain({ metadata, specVersion: 1 });
const valuesOf = async (rows, sql) => (await rows(sql)).map(Object.values);

function mappedIn(chain, pallet) {
  const paths = mappedItems(chain, ENTITIES).filter((path) => path.startsWith(`${pallet}.`));
  return paths.map((path) => path.slice(pallet.length + 1));
}

async function expectNothingWritten(chain) {
  SILENT_WAYS['an upgrade'](chain, () => {});
  expect(await entitiesChanged(chain, await indexAndVerify(chain))).toEqual(['Runtime']);
}

function removePallet(chain, pallet) {
  const metadata = editMetadata(chain.runtimes.at(-1).metadata, (editor) =>
    editor.removePallets(new RegExp(`^${pallet}$`)),
  );
  chain.block(() => chain.upgrade({ metadata, specVersion: 99 }));
  chain.block();
}

const team = (who) => ({ owner: who, issuer: who, admin: who, freezer: who });

/** Each case is a map, the keys after the collection's id, and the value before and after. All are about item 1. */
const GENERATIONS = {
  Nfts: {
    collections: 'Collection',
    items: 'Item',
    attributeKeys: [1, 'CollectionOwner', 'hue'],
    cases: [
      ['Collection', [], { owner: ALICE, items: 1 }, { owner: BOB, items: 1 }],
      ['CollectionRoleOf', [CAROL], 7, 2],
      ['CollectionConfigOf', [], { settings: 1, max_supply: 5 }, { settings: 0, max_supply: 6 }],
      ['CollectionMetadataOf', [], { data: 'old' }, { data: 'new' }],
      ['Item', [1], { owner: ALICE, approvals: [[CAROL, 9]] }, { owner: BOB, approvals: [[ALICE, undefined]] }],
      ['ItemConfigOf', [1], { settings: 1 }, { settings: 0 }],
      ['ItemMetadataOf', [1], { data: 'old' }, { data: 'new' }],
      ['ItemPriceOf', [1], [5, CAROL], [6, undefined]],
      ['Attribute', [1, 'CollectionOwner', 'hue'], ['red'], ['blue']],
      ['Attribute', [undefined, { Account: BOB }, 'hue'], ['red'], ['blue']],
      // The lock on transfer.
      ['Attribute', [1, 'Pallet', '0x01'], [''], ['0x00']],
    ],
  },
  Uniques: {
    collections: 'Class',
    items: 'Asset',
    attributeKeys: [1, 'hue'],
    cases: [
      ['Class', [], { ...team(ALICE), items: 1 }, { ...team(BOB), items: 1, is_frozen: true }],
      ['CollectionMaxSupply', [], 5, 6],
      ['ClassMetadataOf', [], { data: 'old' }, { data: 'new' }],
      ['Asset', [1], { owner: ALICE, approved: CAROL }, { owner: BOB, approved: ALICE, is_frozen: true }],
      ['InstanceMetadataOf', [1], { data: 'old' }, { data: 'new' }],
      ['ItemPriceOf', [1], [5, CAROL], [6, undefined]],
      ['Attribute', [1, 'hue'], ['red'], ['blue']],
      ['Attribute', [undefined, 'hue'], ['red'], ['blue']],
    ],
  },
};

describe.each(Object.entries(GENERATIONS))('%s', (pallet, { collections, items, attributeKeys, cases }) => {
  const path = (map) => `${pallet}.${map}`;

  function storeCollection(chain, id) {
    chain.put(path(collections), [id], { owner: ALICE, items: 1 });
    chain.put(path(items), [id, 1], { owner: ALICE });
  }

  /** Each case has two collections of its own, so that no other key leads to its rows. */
  function begun() {
    const chain = chainOf('asset-hub');
    for (const [position, [map, keys, before]] of cases.entries()) {
      for (const id of [2 * position, 2 * position + 1]) {
        storeCollection(chain, id);
        chain.put(path(map), [id, ...keys], before);
      }
    }
    chain.block();
    return chain;
  }

  it('has a case for each mapped item', () => {
    expect(mappedIn(begun(), pallet)).toEqual([...new Set(cases.map(([map]) => map))].sort());
  });

  it.each(WAYS)('equals storage after %s', async (way) => {
    const chain = begun();
    SILENT_WAYS[way](chain, () => {
      for (const [position, [map, keys, , after]] of cases.entries()) {
        const [lost, changed] = [2 * position, 2 * position + 1];
        chain.remove(path(map), [lost, ...keys]);
        chain.put(path(map), [changed, ...keys], after);
        if (map === collections) chain.remove(path(items), [lost, 1]);
        if (map === items) chain.put(path(collections), [lost], { owner: ALICE, items: 0 });
      }
    });
    const { rows } = await indexAndVerify(chain);
    expect(await valuesOf(rows, 'SELECT local_id FROM plaza.collections WHERE destroyed')).toEqual([['0']]);
    expect(await rows('SELECT id FROM plaza.tokens WHERE burned')).toHaveLength(2);
  });

  it('is not written by an upgrade that changes nothing', () => expectNothingWritten(begun()));

  it.each(WAYS)('gives a collection that %s brings back a successor, with all that is under it', async (way) => {
    const chain = chainOf('asset-hub');
    storeCollection(chain, 1);
    chain.put(path('Attribute'), [1, ...attributeKeys], ['red']);
    const details = chain.get(path(collections), [1]);
    SILENT_WAYS[way](chain, () => chain.remove(path(collections), [1]));
    SILENT_WAYS['an upgrade'](chain, () => {});
    SILENT_WAYS[way](chain, () => chain.put(path(collections), [1], details));
    const { rows } = await indexAndVerify(chain);
    expect(await valuesOf(rows, 'SELECT collection_id, burned FROM plaza.tokens ORDER BY burned')).toEqual([
      [`${pallet}-1~2`, false],
      [`${pallet}-1`, true],
    ]);
  });

  it("ends with its pallet, and leaves another pallet's rows", async () => {
    const chain = begun();
    const [other, { collections: otherMap }] = Object.entries(GENERATIONS).find(([name]) => name !== pallet);
    chain.block(() => {
      chain.put(`${other}.${otherMap}`, [1], { owner: ALICE });
      chain.emit(`${other}.ForceCreated`, { collection: 1, owner: ALICE });
    });
    removePallet(chain, pallet);
    const { rows } = await indexAndVerify(chain);
    expect(await valuesOf(rows, 'SELECT id FROM plaza.collections WHERE NOT destroyed')).toEqual([[`${other}-1`]]);
  });
});

it('ends a destroyed collection of more tokens and attributes than a page has', async () => {
  const chain = chainOf('asset-hub');
  const ids = Array.from({ length: 1100 }, (_, id) => id);
  chain.put('Uniques.Class', [1], { ...team(ALICE), items: ids.length });
  for (const id of ids) {
    chain.put('Uniques.Asset', [1, id], { owner: ALICE, approved: BOB });
    chain.put('Uniques.Attribute', [1, id, 'hue'], ['red']);
  }
  chain.block(() => {
    chain.remove('Uniques.Class', [1]);
    for (const id of ids) {
      chain.remove('Uniques.Asset', [1, id]);
      chain.remove('Uniques.Attribute', [1, id, 'hue']);
    }
    chain.emit('Uniques.Destroyed', { collection: 1 });
  });
  const { rows } = await indexAndVerify(chain);
  expect(await valuesOf(rows, 'SELECT token_count::int, burned_count::int FROM plaza.collections')).toEqual([
    [0, 1100],
  ]);
});

it('follows the attributes that pallet-nfts sets and removes with no AttributeSet or AttributeCleared', async () => {
  const metadata = editMetadata(runtimeMetadata('asset-hub'), (editor) => {
    // An account stands for the pallet's enum: the attribute's key is its encoding.
    const attribute = editor.fieldType(editor.valueTypeOf('Nfts.Item'), 'owner');
    const fields = { collection: 'u32', item: editor.option('u32'), attribute };
    editor.setEvent('Nfts.PalletAttributeSet', fields);
    editor.setEvent('Nfts.ItemAttributesApprovalRemoved', { collection: 'u32', item: 'u32', delegate: 'AccountId32' });
  });
  const chain = chainOf('asset-hub', metadata);
  chain.put('Nfts.Collection', [1], { owner: ALICE, items: 1 });
  chain.put('Nfts.Item', [1, 1], { owner: ALICE });
  for (const who of [BOB, CAROL]) chain.put('Nfts.Attribute', [1, 1, { Account: who }, 'hue'], ['red']);
  chain.block(() => {
    chain.remove('Nfts.Attribute', [1, 1, { Account: BOB }, 'hue']);
    chain.emit('Nfts.ItemAttributesApprovalRemoved', { collection: 1, item: 1, delegate: BOB });
    chain.put('Nfts.Attribute', [1, 1, 'Pallet', ALICE], ['']);
    chain.emit('Nfts.PalletAttributeSet', { collection: 1, item: 1, attribute: ALICE });
  });
  const { rows } = await indexAndVerify(chain);
  expect(await valuesOf(rows, 'SELECT namespace, account_id FROM plaza.attributes ORDER BY id')).toEqual([
    ['ACCOUNT', CAROL],
    ['PALLET', null],
  ]);
});

describe.each(Object.entries(COPIES))('kitties with %s', (_, copy) => {
  const [LOST, GIVEN, UNLISTED, REPRICED, NEW] = [0, 1, 2, 3, 4];

  function begun() {
    const model = new KittyModel(copy);
    for (const number of [LOST, GIVEN, UNLISTED, REPRICED]) model.place(number, ALICE, 5n);
    model.chain.block();
    return model;
  }

  /** Writes only the entries that differ, so that each map must lead to the row by itself. */
  function change({ chain, kitties }, number, changes) {
    const kitty = kitties.get(copy.idOf(number));
    const entriesOf = (state) => new Map(copy.stored(state).map((entry) => [`${entry[0]} ${entry[1]}`, entry]));
    const [before, after] = [entriesOf(kitty), entriesOf({ ...kitty, ...changes })];
    for (const [name, [item, keys]] of before) if (!after.has(name)) chain.remove(`${copy.pallet}.${item}`, keys);
    for (const [name, [item, keys, value]] of after)
      if (value !== before.get(name)?.[2]) chain.put(`${copy.pallet}.${item}`, keys, value);
  }

  it('have a case for each mapped item', () => {
    const { chain, kitties } = begun();
    const stored = copy.stored(kitties.get(copy.idOf(LOST)));
    expect(mappedIn(chain, copy.pallet)).toEqual(stored.map(([item]) => item).sort());
  });

  it.each(WAYS)('equal storage after %s', async (way) => {
    const model = begun();
    SILENT_WAYS[way](model.chain, () => {
      model.erase(copy.idOf(LOST));
      change(model, GIVEN, { owner: BOB });
      change(model, UNLISTED, { price: undefined });
      change(model, REPRICED, { price: 6n });
      model.place(NEW, CAROL);
    });
    const { rows } = await indexAndVerify(model.chain);
    const sql = 'SELECT kind, from_id, to_id FROM plaza.ownership_changes WHERE block_number > 0 ORDER BY token_id';
    expect(await valuesOf(rows, sql)).toEqual([
      ['BURN', ALICE, null],
      ['SNAPSHOT', ALICE, BOB],
      ['SNAPSHOT', null, CAROL],
    ]);
  });

  it('are not written by an upgrade that changes nothing', () => expectNothingWritten(begun().chain));
});

describe('the rework of pallet-commodities', () => {
  const [LOST, GIVEN, REVISED] = [1, 2, 3];

  function begun() {
    const chain = chainOf('commodities');
    for (const id of [LOST, GIVEN, REVISED])
      chain.put('Nft.TokenById', [id], { owner: ALICE, meta: 'old', approval: CAROL });
    chain.put('Nft.Total', [], 3);
    chain.put('Nft.Burned', [], 4);
    for (const operator of [BOB, CAROL]) chain.put('Nft.ApprovalForAll', [ALICE, operator], true);
    chain.block();
    return chain;
  }

  it('has a case for each mapped item', () => {
    expect(mappedIn(begun(), 'Nft')).toEqual(['ApprovalForAll', 'Burned', 'TokenById', 'Total']);
  });

  it.each(WAYS)('equals storage after %s', async (way) => {
    const chain = begun();
    SILENT_WAYS[way](chain, () => {
      chain.remove('Nft.TokenById', [LOST]);
      chain.put('Nft.TokenById', [GIVEN], { owner: BOB, meta: 'new', approval: CAROL });
      chain.put('Nft.TokenById', [REVISED], { owner: ALICE });
      chain.put('Nft.Total', [], 2);
      chain.remove('Nft.Burned', []);
      chain.remove('Nft.ApprovalForAll', [ALICE, BOB]);
      chain.put('Nft.ApprovalForAll', [ALICE, CAROL], false);
      chain.put('Nft.ApprovalForAll', [BOB, ALICE], true);
    });
    const { rows } = await indexAndVerify(chain);
    expect(await valuesOf(rows, 'SELECT token_id, owner_id, operator_id FROM plaza.approvals ORDER BY 1')).toEqual([
      [`Nft-${GIVEN}`, BOB, CAROL],
      [null, BOB, ALICE],
    ]);
  });

  it('follows the calls that approve, which have no event', async () => {
    const chain = begun();
    chain.block(() => {
      chain.signed(ALICE, call('Nft.approve', { dest_account: BOB, token_id: GIVEN }), () =>
        chain.put('Nft.TokenById', [GIVEN], { owner: ALICE, meta: 'old', approval: BOB }),
      );
      chain.signed(ALICE, call('Nft.set_approval_for_all', { target_account: BOB, approved: false }), () =>
        chain.remove('Nft.ApprovalForAll', [ALICE, BOB]),
      );
    });
    expect(await entitiesChanged(chain, await indexAndVerify(chain))).toContain('Approval');
  });

  it('is not written by an upgrade that changes nothing', () => expectNothingWritten(begun()));

  it('ends with its pallet', async () => {
    const chain = begun();
    removePallet(chain, 'Nft');
    const { rows } = await indexAndVerify(chain);
    expect(await valuesOf(rows, 'SELECT destroyed, token_count::int FROM plaza.collections')).toEqual([[true, 0]]);
    expect(await rows('SELECT id FROM plaza.approvals')).toEqual([]);
  });
});

it('the original pallet-commodities equals storage after an upgrade, and the next writes nothing', async () => {
  const chain = new CommodityChain();
  const upgrade = (specVersion, change) => {
    chain.block(() => chain.upgrade(specVersion));
    chain.block(change);
  };
  for (const name of ['tea', 'salt']) chain.move(name, ALICE);
  upgrade(2, () => {
    chain.move('tea');
    chain.move('salt', BOB);
    chain.move('silk', CAROL);
  });
  upgrade(3);
  const index = await chain.index();
  expect(await entitiesChanged(chain, index)).toEqual(['Runtime']);
  const node = await chain.serve();
  const report = await verify(node.endpoint, index.databaseUrl, { chainTypes: CHAIN_TYPES }).finally(node.close);
  expectAgreement(report, ['Collection', 'Token']);
});
