import { expect, onTestFinished, test } from 'vitest';
import { plaza } from '../cli/plaza.js';
import { Ledger, OPENING_BALANCE, USD } from '../support/kreivo/ledger.js';
import { install, kreivoChain } from '../support/kreivo/runtime.js';
import { account } from '../support/made-up-chain.js';
import { migratedDatabase, runSql } from '../support/postgres.js';

const HOLDERS = 40_000;
/** Too small for a start that holds all of these holders at once. */
const SMALL_HEAP = { env: { NODE_OPTIONS: '--max-old-space-size=96' } };

test('a start, an upgrade and a reindex with no node fit a heap that the state does not', async () => {
  const holders = Array.from({ length: HOLDERS }, (_, n) => account(`holder ${n}`));
  const [richer, gone] = holders.slice(HOLDERS / 2);
  const chain = kreivoChain(120);
  const ledger = new Ledger(chain, holders);
  chain.block(() => install(chain, 122));
  const migrated = chain.block(() => {
    ledger.change(richer, { free: 5 });
    chain.remove('Assets.Account', [USD, gone]);
    chain.remove('AssetsHolder.BalancesOnHold', [USD, gone]);
  });
  const node = await chain.serve();
  onTestFinished(node.close);
  const url = await migratedDatabase();

  const indexing = ['index', '--endpoint', node.endpoint, '--to', `${migrated}`, '--database-url', url];
  const indexed = await plaza(indexing, SMALL_HEAP).ended;
  expect(indexed.code, indexed.stderr).toBe(0);
  expect(
    await runSql(url, 'SELECT _block, free::int, count(*)::int FROM plaza.balances GROUP BY 1, 2 ORDER BY 1, 2'),
  ).toEqual([
    { _block: 0, free: OPENING_BALANCE, count: HOLDERS - 2 },
    { _block: migrated, free: 0, count: 1 },
    { _block: migrated, free: OPENING_BALANCE + 5, count: 1 },
  ]);

  const reindexed = await plaza(['reindex', '--database-url', url], SMALL_HEAP).ended;
  expect(reindexed.code, reindexed.stderr).toBe(0);
  expect(reindexed.stderr).toContain('"rowsRemoved":0,"rowsAdded":0');
}, 300_000);
