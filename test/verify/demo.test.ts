import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startDemoNode } from '../../src/demo/node.js';
import { VIEWS } from '../../src/verify/index-views.js';
import { UserError } from '../../src/report/errors.js';
import { faultyNode, onMethod, refusal } from '../chain/faulty-node.js';
import { indexChain, query } from '../support/indexing.js';
import { createDatabase } from '../support/postgres.js';
import { expectFaultsFound, FAULTS } from './tampering.js';
import { expectAgreement, verify } from './verifying.js';

/** The tests on made-up chains have these two. */
const IN_DEMO = Object.keys(FAULTS).filter((entity) => !['CommunityLocation', 'Approval'].includes(entity));

let node, databaseUrl, height;
const run = (options) => verify(node.url, databaseUrl, options);

/** Runs `check` between a statement and its undoing. */
async function during(statement, undo, check) {
  await query(databaseUrl, statement);
  try {
    await check();
  } finally {
    await query(databaseUrl, undo);
  }
}

beforeAll(async () => {
  node = await startDemoNode({ blockTimeMs: 0 });
  ({ databaseUrl } = await indexChain(node.url));
  height = node.chain.archive.head.height;
});
afterAll(() => node?.close());

describe('verify on the demo chain', () => {
  it('agrees at the indexed block, while the chain moves on and an indexer commits', async () => {
    const newer = node.produce(3);
    let indexing;
    const report = await run({ beforeReads: () => (indexing ??= indexChain(node.url, { databaseUrl })) });
    expectAgreement(report, IN_DEMO);
    expect(report).toMatchObject({ height, leftOut: [] });
    expect(await query(databaseUrl, 'SELECT height FROM plaza_internal.checkpoint')).toEqual([{ height: newer }]);
  });

  it('names a changed, an added and a deleted row of each entity', async () => {
    expect(Object.keys(FAULTS)).toEqual(Object.keys(VIEWS));
    await expectFaultsFound(databaseUrl, run, IN_DEMO);
  });

  it('gives both values, and counts more than it lists, also through temporary files', async () => {
    const isNative = `asset_id = 'Balances-native' AND free > 0`;
    const native = await query(databaseUrl, `SELECT * FROM plaza.balances WHERE ${isNative}`);
    const scale = (operator) => `UPDATE plaza.balances SET free = free ${operator} WHERE ${isNative}`;
    await during(scale('+ 1'), scale('- 1'), async () => {
      const { entities, differences } = await run({ rowsInMemory: 40, maxDifferences: 3 });
      expect(entities.filter((row) => row.differences > 0 || row.onChain !== row.inIndex)).toMatchObject([
        { entity: 'Balance', differences: native.length },
      ]);
      expect(differences).toHaveLength(3);
      const expected = native.map(({ account_id: account, free }) => {
        const key = `Balances/native/${account}`;
        return { entity: 'Balance', key, field: 'free', chain: free, index: String(BigInt(free) + 1n) };
      });
      expect(expected).toEqual(expect.arrayContaining(differences));
    });
  });

  it('names a history that ends with another owner, and a pallet that it cannot check', async () => {
    const [{ id }] = await query(
      databaseUrl,
      `SELECT max(c.id) AS id FROM plaza.ownership_changes c JOIN plaza.tokens t ON t.id = token_id
       WHERE NOT burned AND t.supply = 1 AND from_id <> to_id`,
    );
    await during(
      `UPDATE plaza.ownership_changes SET id = '0' WHERE id = '${id}';
       INSERT INTO plaza.collections (id, pallet, frozen, token_count, burned_count, destroyed, _block)
       VALUES ('Stamps', 'Stamps', false, 0, 0, false, 1)`,
      `UPDATE plaza.ownership_changes SET id = '${id}' WHERE id = '0'; DELETE FROM plaza.collections WHERE id = 'Stamps'`,
      async () =>
        expect(await run()).toMatchObject({
          unchecked: ['Stamps'],
          differences: [{ entity: 'OwnershipChange', field: 'lastTo' }],
        }),
    );
  });

  it('expects of a limited index from a later block only its pallets, and only what storage had', async () => {
    const limited = await indexChain(node.url, { from: height, pallets: ['payments'] });
    const report = await verify(node.url, limited.databaseUrl);
    expectAgreement(report, ['Payment', 'RefundSchedule', 'Balance', 'Community', 'Proposal', 'Vote', 'Token']);
    expect(report.leftOut).toEqual(expect.arrayContaining(['Listings', 'Orders']));
  });

  it('refuses an empty database', async () => {
    const error = await verify(node.url, await createDatabase()).catch((failure) => failure);
    expect(error).toBeInstanceOf(UserError);
    expect(error.message).toMatch(/holds no index/);
  });

  it.each([
    ['genesis_hash', /holds another chain/],
    ['hash', /in the database but 0x/],
  ])('refuses an index with another %s', async (column, message) => {
    const flip = `UPDATE plaza_internal.checkpoint SET ${column} = reverse(${column})`;
    await during(flip, flip, () => expect(run()).rejects.toThrow(message));
  });

  it('refuses a node that has pruned the indexed block', async () => {
    const discarded = ({ id }) => refusal(4003, 'Client error: UnknownBlock: State already discarded', id);
    const urlOf = await faultyNode(node.url, onMethod('state_getKeysPaged', discarded));
    const error = await verify(urlOf('ws'), databaseUrl).catch((failure) => failure);
    expect(error).toBeInstanceOf(UserError);
    expect(error.message).toMatch(/not an archive node/);
  });

  it('stops when it is told to', async () => {
    await expect(run({ signal: AbortSignal.abort(new Error('Stopped')) })).rejects.toThrow('Stopped');
  });
});

it('imports nothing of the mappings or the indexer, directly or through another file', () => {
  const reached = new Set([new URL('../../src/verify/verify.ts', import.meta.url).href]);
  for (const file of reached) {
    for (const [, path] of readFileSync(new URL(file), 'utf8').matchAll(/(?:from |import\()'(\.[^']*)\.js'/g))
      reached.add(new URL(`${path}.ts`, file).href);
  }
  expect([...reached]).toContainEqual(expect.stringContaining('/src/chain/legacy/translator.ts'));
  expect([...reached].filter((file) => /\/src\/(mappings|indexer)\//.test(file))).toEqual([]);
});
