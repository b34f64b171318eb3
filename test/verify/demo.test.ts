import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startDemoNode } from '../../src/demo/node.js';
import { VIEWS } from '../../src/indexer/verify/index-views.js';
import { UserError } from '../../src/report/errors.js';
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
  it('agrees at the indexed block, though the chain has moved on', async () => {
    node.produce(10);
    const report = await run();
    expectAgreement(report, IN_DEMO);
    expect(report).toMatchObject({ height, leftOut: [] });
  });

  it('names a changed, an added and a deleted row of each entity', async () => {
    expect(Object.keys(FAULTS)).toEqual(Object.keys(VIEWS));
    await expectFaultsFound(databaseUrl, run, IN_DEMO);
  });

  it('gives both values, counts more than it lists, and finds the same through temporary files', async () => {
    const raise = (sign) => `UPDATE plaza.balances SET free = free ${sign} 1 WHERE asset_id = 'Balances-native'`;
    const native = await query(databaseUrl, `SELECT * FROM plaza.balances WHERE asset_id = 'Balances-native'`);
    await during(raise('+'), raise('-'), async () => {
      const [whole, inShares] = [
        await run({ maxDifferences: 3 }),
        await run({ rowsInMemory: 40, maxDifferences: 1000 }),
      ];
      expect(whole.differences).toHaveLength(3);
      expect(inShares.entities).toEqual(whole.entities);
      expect(inShares.differences).toHaveLength(native.length);
      const { account_id: account, free } = native.find((row) => row.free !== '0');
      expect(inShares.differences).toContainEqual({
        entity: 'Balance',
        key: `Balances/native/${account}`,
        field: 'free',
        chain: free,
        index: String(BigInt(free) + 1n),
      });
    });
  });

  it('reads one snapshot while an indexer commits', async () => {
    const untouched = await run();
    let indexing;
    const beforeReads = () => (indexing ??= indexChain(node.url, { databaseUrl }));
    expect(await run({ beforeReads })).toEqual(untouched);
    const [checkpoint] = await query(databaseUrl, 'SELECT height FROM plaza_internal.checkpoint');
    expect(checkpoint.height).toBeGreaterThan(untouched.height);
  });

  it('reports the rows of a pallet that it cannot check', async () => {
    await during(
      `INSERT INTO plaza.collections (id, pallet, frozen, token_count, burned_count, destroyed, _block)
       VALUES ('Stamps', 'Stamps', false, 0, 0, false, 1)`,
      `DELETE FROM plaza.collections WHERE id = 'Stamps'`,
      async () => expect(await run()).toMatchObject({ unchecked: ['Stamps'], differences: [] }),
    );
  });

  it('expects of a later start only what storage had, and of a limited index only its pallets', async () => {
    const late = await indexChain(node.url, { from: height });
    expectAgreement(await verify(node.url, late.databaseUrl), IN_DEMO);

    const limited = await indexChain(node.url, { from: height, pallets: ['payments'] });
    const report = await verify(node.url, limited.databaseUrl);
    expectAgreement(report, ['Payment', 'Balance', 'Community', 'Proposal']);
    expect(report.leftOut).toEqual(expect.arrayContaining(['Listings', 'Orders']));
    await limited.rows('DELETE FROM plaza.payments');
    const emptied = await verify(node.url, limited.databaseUrl);
    expect(emptied.differences[0]).toMatchObject({ entity: 'Payment', index: null });
  });

  it('refuses an empty database', async () => {
    const refusal = await verify(node.url, await createDatabase()).catch((error) => error);
    expect(refusal).toBeInstanceOf(UserError);
    expect(refusal.message).toMatch(/holds no index/);
  });

  it.each([
    ['genesis_hash', /holds another chain/],
    ['hash', /in the database but 0x/],
  ])('refuses an index with another %s', async (column, message) => {
    const flip = `UPDATE plaza_internal.checkpoint SET ${column} = reverse(${column})`;
    await during(flip, flip, () => expect(run()).rejects.toThrow(message));
  });

  it('stops when it is told to', async () => {
    await expect(run({ signal: AbortSignal.abort(new Error('Stopped')) })).rejects.toThrow('Stopped');
  });
});

it('shares no code with the mappings', () => {
  const folder = new URL('../../src/indexer/verify/', import.meta.url);
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.ts'));
  expect(files).toContain('verify.ts');
  expect(files.filter((file) => readFileSync(new URL(file, folder), 'utf8').includes('/mappings/'))).toEqual([]);
});
