import { describe, expect, it } from 'vitest';
import { storagePrefix } from '../../../src/chain/runtime/storage-item.js';
import { MadeUpChain } from '../../support/made-up-chain.js';
import { runtimeMetadata } from '../../support/made-up-metadata.js';
import { entitiesChanged, indexAndVerify, mappedItems, SILENT_WAYS } from '../../support/silent-changes.js';
import { allTables } from '../../support/tables.js';
import { draftChain } from './draft-chain.js';
import { ALICE, BOB, CAROL, historyOf, stateAt, transact } from './histories.js';
import { MultiAssetsModel } from './multi-assets-model.js';
import { MultiTokensModel } from './multi-tokens-model.js';

const ENTITIES = ['Asset', 'Balance', 'Collection', 'Token', 'Holding', 'Attribute', 'Approval'];
const WAYS = Object.keys(SILENT_WAYS);
const runtime = (spec, specVersion = 1) => ({ metadata: runtimeMetadata(spec), specVersion });

/** Two fungible assets and two of NFTs. The index starts from them, since attributes are set here with no event. */
function multiAssets() {
  const chain = new MadeUpChain(runtime('efinity-1'));
  const model = new MultiAssetsModel(chain);
  const [coins, otherCoins, nfts, otherNfts] = [true, true, false, false].map((is) => model.create(ALICE, is));
  for (const asset of [coins, otherCoins, nfts, otherNfts]) {
    for (const who of [ALICE, BOB, CAROL]) model.mint(asset, who, 3);
    asset.attributes.set(undefined, 'own');
    for (const operator of [BOB, CAROL]) model.approve(ALICE, operator, [asset.id], 900);
  }
  for (const token of [0, 1, 6]) nfts.attributes.set(token, 'first');
  for (const operator of [BOB, CAROL]) {
    model.approve(ALICE, operator, [], undefined);
    model.approve(ALICE, operator, [nfts.id, 0], undefined);
  }
  model.store();
  chain.block();
  return { chain, model, coins, otherCoins, nfts, otherNfts };
}

/** Takes away what Alice allowed Bob, and shortens what she allowed Carol. */
function changeApprovals({ model }, subject) {
  model.approvals.delete(`${subject} alice bob`);
  Object.assign(model.approvals.get(`${subject} alice carol`), { until: 77, expiration: { At: 77 } });
}

const MULTI_ASSETS = {
  'MultiAssets.Assets'({ model, coins, otherCoins, nfts, otherNfts }) {
    for (const { id } of [otherCoins, otherNfts]) model.assets.delete(id);
    for (const asset of [coins, nfts]) asset.owner = BOB;
  },
  'MultiAssets.FungibleBalances'({ coins }) {
    coins.balances.set(BOB, 6).delete(ALICE);
  },
  'MultiAssets.NonFungibleBalances'({ nfts }) {
    for (const token of [6, 7, 8]) nfts.owners.delete(token);
    nfts.owners.set(1, BOB).set(3, ALICE);
  },
  'MultiAssets.Attributes'({ nfts }) {
    nfts.attributes.set(0, 'second').delete(1);
    nfts.attributes.delete(undefined);
  },
  'MultiAssetsOperatorExt.ApprovalsForAll': (world) => changeApprovals(world, '- -'),
  'MultiAssetsOperatorExt.AssetApprovals': (world) => changeApprovals(world, '2 -'),
  'MultiAssetsOperatorExt.TokenApprovals': (world) => changeApprovals(world, '2 0'),
};

/** Two collections of two tokens, which Alice and Bob both hold. */
function multiTokens(spec) {
  const chain = new MadeUpChain(runtime(spec));
  const model = new MultiTokensModel(chain, spec);
  const [first, second] = [model.create(ALICE), model.create(ALICE)];
  for (const collection of [first, second]) {
    for (const id of [1, 2]) for (const who of [ALICE, BOB]) model.mint(collection, id, who, 3);
    for (const { attributes } of [collection, ...collection.tokens.values()]) attributes.set(':metadata', 'first');
    for (const account of collection.accounts.values()) account.approvals.set(CAROL, { expiration: 900 });
    for (const holder of collection.tokens.get(1).holders.values()) holder.approvals.set(CAROL, { amount: 2 });
    if (spec === 'matrix-1030') collection.pending = CAROL;
  }
  first.accounts.set(CAROL, { frozen: false, approvals: new Map([[BOB, {}]]) });
  model.store();
  chain.block();
  return { chain, model, first, second };
}

const EFINITY = {
  'MultiTokens.Collections'({ model, first, second }) {
    model.collections.delete(second.id);
    Object.assign(first, { owner: BOB, frozen: true });
  },
  'MultiTokens.Tokens'({ first }) {
    first.tokens.delete(1);
    first.tokens.get(2).frozen = true;
  },
  'MultiTokens.TokenAccounts'({ first }) {
    const { holders } = first.tokens.get(1);
    holders.delete(ALICE);
    Object.assign(holders.get(BOB), { reserved: 3, frozen: true, approvals: new Map([[ALICE, { amount: 1 }]]) });
  },
  'MultiTokens.CollectionAccounts'({ first }) {
    first.accounts.delete(CAROL);
    first.accounts.set(ALICE, { frozen: true, approvals: new Map() });
  },
  'MultiTokens.Attributes'({ first, second }) {
    for (const { attributes } of [first, second.tokens.get(1)]) attributes.clear();
    for (const { attributes } of [second, first.tokens.get(1)]) attributes.set(':metadata', 'second');
  },
};

const MATRIXCHAIN = {
  ...EFINITY,
  'MultiTokens.PendingCollectionTransfers'({ first, second }) {
    first.pending = undefined;
    second.pending = BOB;
  },
};

/** What the chain's last block did to the entries that an item had before. */
function writesTo(chain, item) {
  const prefix = storagePrefix(...item.split('.'));
  const before = new Map(chain.blocks.slice(0, -1).flatMap(({ storage }) => [...storage]));
  const writes = [...chain.blocks.at(-1).storage].filter(([key]) => key.startsWith(prefix) && before.get(key));
  const changes = writes.filter(([key, value]) => value !== before.get(key));
  return new Set(changes.map(([, value]) => (value === null ? 'deleted' : 'changed')));
}

function changeSilently({ chain, model }, way, change) {
  SILENT_WAYS[way](chain, () => {
    change();
    model.store();
  });
}

describe.each([
  ['MultiAssets', multiAssets, MULTI_ASSETS, 'MultiAssets.Assets', [0, 2]],
  ["Efinity's MultiTokens", () => multiTokens('efinity-2'), EFINITY, 'MultiTokens.Collections', [2000]],
  ["Matrixchain's MultiTokens", () => multiTokens('matrix-1030'), MATRIXCHAIN, 'MultiTokens.Collections', [2000]],
])('the state of %s', (_, start, cases, collections, ids) => {
  it('has a case for each mapped item', () => {
    const items = mappedItems(start().chain, ENTITIES).filter((item) => item.startsWith('Multi'));
    expect(Object.keys(cases).sort()).toEqual(items);
  });

  describe.each(WAYS)('after %s', (way) => {
    it.each(Object.keys(cases))('follows a deleted and a changed entry of %s', async (item) => {
      const world = start();
      changeSilently(world, way, () => cases[item](world));
      expect(writesTo(world.chain, item)).toEqual(new Set(['deleted', 'changed']));
      const tables = await allTables(await indexAndVerify(world.chain));
      expect(stateAt(tables, world.chain.height)).toEqual(world.model.state().sort());
    });

    it('gives a collection that comes back a successor, with all that storage kept under it', async () => {
      const { chain, model } = start();
      const records = ids.map((id) => chain.get(collections, [id]));
      SILENT_WAYS[way](chain, () => ids.forEach((id) => chain.remove(collections, [id])));
      SILENT_WAYS[way](chain, () => ids.forEach((id, position) => chain.put(collections, [id], records[position])));
      const index = await indexAndVerify(chain);
      expect(stateAt(await allTables(index), chain.height)).toEqual(model.state().sort());
      expect(await index.rows(`SELECT id FROM plaza.collections WHERE id LIKE '%~2'`)).toHaveLength(ids.length);
    });
  });

  it('is not written by an upgrade that changes nothing', async () => {
    const { chain } = start();
    SILENT_WAYS['an upgrade'](chain, () => {});
    expect(await entitiesChanged(chain, await indexAndVerify(chain))).toEqual(['Runtime']);
  });
});

it.each(WAYS)('takes an NFT that moves between chunks by %s for the same token', async (way) => {
  const world = multiAssets();
  changeSilently(world, way, () => MULTI_ASSETS['MultiAssets.NonFungibleBalances'](world));
  const history = await historyOf(await indexAndVerify(world.chain));
  expect(history.slice(18)).toEqual([
    '2 1 SNAPSHOT alice bob 1',
    '2 3 SNAPSHOT bob alice 1',
    '2 6 BURN carol - 1',
    '2 7 BURN carol - 1',
    '2 8 BURN carol - 1',
  ]);
});

it.each([
  ['before', ['supply', 'holding']],
  ['after', ['holding', 'supply']],
])('finds the owner of a token whose supply is forced %s its only holding', async (_, order) => {
  const { chain, model, first } = multiTokens('matrix-1030');
  chain.block(() => {
    transact(chain, () => model.mint(first, 9, ALICE, 0));
    model.store();
  });
  const ids = { collection_id: first.id, token_id: 9 };
  const writes = {
    supply() {
      chain.put('MultiTokens.Tokens', [first.id, 9], { supply: 4 });
      chain.emit('MultiTokens.TokenUpdated', ids);
    },
    holding() {
      chain.put('MultiTokens.TokenAccounts', [first.id, 9, BOB], { balance: 4 });
      chain.emit('MultiTokens.TokenAccountUpdated', { ...ids, account_id: BOB });
    },
  };
  for (const name of order) chain.block(writes[name]);
  const { rows } = await indexAndVerify(chain);
  expect(await rows(`SELECT owner_id FROM plaza.tokens WHERE local_id = '9'`)).toEqual([{ owner_id: BOB }]);
});

it("waits for the end of MultiTokens' own migration", async () => {
  const { chain, model, first } = multiTokens('matrix-enjin-603');
  const before = stateAt(await allTables(await chain.index()), chain.height);
  const reach = (stage) => {
    chain.put('MultiTokens.MigrationStatus', [], stage);
    chain.emit('MultiTokens.MigrationStatusUpdated', { stage });
  };
  SILENT_WAYS['an upgrade'](chain, () => {
    first.tokens.delete(1);
    model.store();
    reach('InProgress');
  });
  chain.block(() => reach('Completed'));
  const tables = await allTables(await indexAndVerify(chain));
  expect(stateAt(tables, chain.height - 1)).toEqual(before);
  expect(stateAt(tables, chain.height)).toEqual(model.state().sort());
});

it("keeps the draft's rows at an upgrade, and ends them when one removes the pallet", async () => {
  const { chain, emit, send, create } = draftChain();
  chain.block(() => {
    create(1, ALICE, { Issuer: ALICE });
    emit('Minted', [ALICE, 1, 5]);
    emit('TokensMinted', [BOB, 1, 0, 1]);
    send(ALICE, 'approve_for_all', { operator: CAROL });
  });
  SILENT_WAYS['an upgrade'](chain, () => {});
  chain.upgrade(runtime('efinity-2', 3));
  chain.block();
  const tables = await allTables(await chain.index());
  expect(stateAt(tables, chain.height - 1)).toEqual([
    'approval - - alice carol - -',
    'asset 1 alice 5',
    'balance 1 alice 5',
    'collection 1 alice - false 1',
    'holding 1 0 bob 1 0 false',
    'token 1 0 bob 1 false',
  ]);
  expect(stateAt(tables, chain.height)).toEqual([]);
});
