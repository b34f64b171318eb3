import { describe, expect, it } from 'vitest';
import { UserError } from '../../../src/report/errors.js';
import { MadeUpChain } from '../../support/made-up-chain.js';
import { runtimeMetadata } from '../../support/made-up-metadata.js';
import { createDatabase, runSql } from '../../support/postgres.js';
import { seeded } from '../../support/random.js';
import { ALICE, BOB, expectSameInAnyBatches, expectStates, historyOf, line, play } from './histories.js';
import { MultiAssetsModel, uuaid } from './multi-assets-model.js';
import { MultiTokensModel } from './multi-tokens-model.js';

const SEED = Number(process.env.PLAZA_TEST_SEED ?? 1);
const efinity = (spec) => ({ metadata: runtimeMetadata(`efinity-${spec}`), specVersion: spec });

describe('MultiAssets', () => {
  it('follows a random history, in any batches', async () => {
    const chain = new MadeUpChain(efinity(1));
    const model = new MultiAssetsModel(chain);
    const index = await expectSameInAnyBatches(chain, play(chain, model, seeded(SEED), 40));
    // A burned asset adds a BURN for each token that it still had.
    const ofLiving = (rows) => rows.filter((row) => model.assets.has(parseInt(row)));
    expect(ofLiving(await historyOf(index))).toEqual(ofLiving(model.history));
    const transfers = await index.rows('SELECT asset_id, from_id, to_id, amount FROM plaza.transfers ORDER BY id');
    expect(transfers.map((row) => line(...Object.values(row)))).toEqual(model.transfers);
    const policies = `SELECT DISTINCT issuer_id, max_supply, minting_policy, minting_policy_mutable
      FROM plaza.collections WHERE NOT destroyed`;
    expect(await index.rows(policies)).toEqual([
      {
        issuer_id: ALICE,
        max_supply: '5000',
        minting_policy: { issuer: ALICE, max_token_allowance: '5000', max_mint_operations: null },
        minting_policy_mutable: false,
      },
    ]);
  });

  it('starts late, with ranges that include their end, and follows a migration and its own replacement', async () => {
    const chain = new MadeUpChain(efinity(1));
    const [model, random] = [new MultiAssetsModel(chain, true), seeded(SEED + 1)];
    const states = play(chain, model, random, 30);
    let nfts, coins;
    chain.block(() => {
      model.mint((nfts = model.create(ALICE, false)), ALICE, 8);
      model.mint((coins = model.create(ALICE, true)), ALICE, 8);
      model.store();
    });
    chain.upgrade({ ...efinity(1), specVersion: 100 });
    chain.block(() => {
      nfts.owners.set(6, BOB).delete(5);
      coins.balances = new Map([[BOB, 3]]);
      model.approvals.clear();
      model.approve(BOB, ALICE, [], undefined);
      model.store();
    });
    states.set(chain.height, model.state());
    chain.upgrade(efinity(2));
    play(chain, new MultiTokensModel(chain, 'efinity-2', model.mirror), random, 3, states);
    await expectStates(chain, states, { from: 20 });
  });

  it.each([
    [
      'one range beyond the limit',
      [['TokensMinted', [ALICE, uuaid(0), 3, 10_000_004]]],
      /at most 10000000 in one block/,
    ],
    [
      'ranges that pass the limit together',
      [
        ['TransferredSingleChunk', [ALICE, BOB, uuaid(0), [{ start: 0, end: 3 }]]],
        ['TokensMinted', [ALICE, uuaid(0), 3, 10_000_001]],
      ],
      /Block 2 names at least 10000001 tokens/,
    ],
    ['a range that runs backwards', [['TokensBurned', [ALICE, uuaid(0), [{ start: 2, end: 1 }]]]], /runs backwards/],
    ['an asset id that storage cannot have', [['AssetCreated', [uuaid(77), ALICE]]], /local id 77/],
  ])('stops at %s, with the blocks before it indexed', async (_, events, message) => {
    const chain = new MadeUpChain(efinity(1));
    const model = new MultiAssetsModel(chain);
    chain.block(() => {
      model.mint(model.create(ALICE, false), ALICE, 3);
      model.store();
    });
    chain.block(() => events.forEach(([name, fields]) => chain.emit(`MultiAssets.${name}`, fields)));
    const databaseUrl = await createDatabase();
    const error = await chain.index({ databaseUrl }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UserError);
    expect(error.message).toMatch(message);
    expect(await runSql(databaseUrl, 'SELECT owner_id FROM plaza.tokens')).toEqual(Array(3).fill({ owner_id: ALICE }));
  });
});
