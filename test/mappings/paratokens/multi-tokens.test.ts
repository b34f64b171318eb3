import { describe, expect, it } from 'vitest';
import { MadeUpChain } from '../../support/made-up-chain.js';
import { call } from '../../support/made-up-encoder.js';
import { runtimeMetadata } from '../../support/made-up-metadata.js';
import { seeded } from '../../support/random.js';
import { ALICE, BOB, CAROL, expectSameInAnyBatches, expectStates, historyOf, play, transact } from './histories.js';
import { MultiTokensModel } from './multi-tokens-model.js';

const SPECS = [
  'efinity-2',
  'efinity-3000',
  'matrix-enjin-603',
  'matrix-enjin-1012',
  'matrix-enjin-1022',
  'matrix-1030',
];
/** A history without these would prove little. */
const MUST_OCCUR = `TokenDestroyed Transferred Frozen Thawed Reserved Approved Unapproved AttributeRemoved Deposit
  MovedReserves CollectionTransferred`.split(/\s+/);
const runtime = (spec) => ({ metadata: runtimeMetadata(spec), specVersion: SPECS.indexOf(spec) + 2 });

function start(spec) {
  const chain = new MadeUpChain(runtime(spec));
  const model = new MultiTokensModel(chain, spec);
  const states = new Map();
  const step = (effects) => {
    chain.block(() => {
      effects();
      model.store();
    });
    states.set(chain.height, model.state());
  };
  return { chain, model, states, step };
}

const holder = (who, free) => [who, { who, free, reserved: 0, frozen: false, approvals: new Map() }];

describe('MultiTokens', () => {
  it('follows a random history through every runtime, in any batches and from any block', async () => {
    const { chain, model, states } = start(SPECS[0]);
    const random = seeded(Number(process.env.PLAZA_TEST_SEED ?? 1));
    for (const spec of SPECS) {
      if (spec !== model.spec) chain.upgrade(runtime((model.spec = spec)));
      play(chain, model, random, 20, states);
    }
    const index = await expectSameInAnyBatches(chain, states);
    expect(await historyOf(index)).toEqual(model.history);
    const reborn = await index.rows(`SELECT id FROM plaza.tokens WHERE id LIKE '%~2'`);
    expect(reborn.length).toBeGreaterThan(0);
    const seen = await index.rows('SELECT DISTINCT name FROM plaza.activities');
    expect(seen.map(({ name }) => name)).toEqual(expect.arrayContaining(MUST_OCCUR));
    await expectStates(chain, states, { from: chain.height - 10 });
  });

  it('takes forced writes, claims and silent attribute calls from storage', async () => {
    const { chain, model, states, step } = start('matrix-enjin-603');
    const ids = { collection_id: 2000, token_id: 7 };
    const force = (name, fields) => transact(chain, () => chain.emit(`MultiTokens.${name}`, fields));
    let collection, token;
    step(() => {
      model.mint((collection = model.create(ALICE)), 7, ALICE, 5);
      token = collection.tokens.get(7);
      for (const who of [BOB, CAROL]) collection.accounts.set(who, { frozen: false, approvals: new Map() });
    });
    step(() => {
      token.holders = new Map([holder(ALICE, 2), holder(BOB, 4), holder(CAROL, 1)]);
      force('BalanceSet', { ...ids, account_id: ALICE, balance: 2 });
      force('TokenAccountUpdated', { ...ids, account_id: BOB, value: { balance: 4 } });
      force('ClaimedTokens', { account_id: CAROL, asset_ids: [ids] });
      collection.owner = CAROL;
    });
    step(() => {
      collection.owner = BOB;
      force('ClaimedCollections', { account_id: BOB, collection_ids: [{ ethereum: 1, native: 2000 }] });
    });
    step(() => {
      token.attributes.set('name', 'forced');
      chain.signed(ALICE, call('MultiTokens.force_set_attribute', { ...ids, key: 'name', value: { value: 'forced' } }));
    });
    step(() => {
      token.attributes.clear();
      chain.signed(ALICE, call('MultiTokens.remove_all_attributes', { ...ids, attribute_count: 1 }));
    });
    step(() => {
      collection.tokens = new Map([[8, { ...token, holders: new Map([holder(BOB, 9)]) }]]);
      force('TokenUpdated', ids);
      force('TokenUpdated', { ...ids, token_id: 8, value: { supply: 9 } });
    });
    expect(await historyOf(await expectStates(chain, states))).toEqual([
      '2000 7 MINT - alice 5',
      '2000 7 SNAPSHOT alice - 3',
      '2000 7 SNAPSHOT - bob 4',
      '2000 7 SNAPSHOT - carol 1',
      '2000 7 BURN alice - 2',
      '2000 7 BURN bob - 4',
      '2000 7 BURN carol - 1',
      '2000 8 SNAPSHOT - bob 9',
    ]);
  });

  it('waits for a migration of many blocks, then takes what it changed', async () => {
    const { chain, model, states, step } = start('matrix-enjin-603');
    let collection;
    step(() => {
      collection = model.create(ALICE);
      for (const [token, who] of [
        [1, ALICE],
        [1, BOB],
        [2, BOB],
      ])
        model.mint(collection, token, who, 3);
    });
    chain.upgrade(runtime((model.spec = 'matrix-enjin-1012')));
    // The records keep their old layout, which the new runtime cannot decode.
    chain.block(() => {
      chain.put('Migrations.Cursor', [], { Active: {} });
      chain.emit('MultiTokens.MigrationStep', { items_processed: 1, phase: 0 });
    });
    states.set(chain.height, model.state());
    step(() => {
      collection.tokens.delete(2);
      collection.tokens.get(1).holders.delete(ALICE);
      chain.remove('Migrations.Cursor', []);
      chain.emit('Migrations.UpgradeCompleted');
    });
    const history = await historyOf(await expectStates(chain, states));
    expect(history.slice(3)).toEqual(['2000 2 BURN bob - 3', '2000 1 SNAPSHOT alice - 3']);
  });
});
