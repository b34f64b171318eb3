import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../api/serve.js';
import { put, remove, TestChain } from '../api/subscriptions/chain.js';
import { migratedDatabase, runSql } from '../support/postgres.js';

const [TOKENS, VERSIONS] = [2000, 25];

/** Rows and index entries of both tables of tokens that closed sessions have read. */
async function rowsRead(url) {
  const others = 'SELECT FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()';
  await expect.poll(() => runSql(url, others)).toEqual([]);
  const [{ read }] = await runSql(
    url,
    `SELECT (SELECT sum(seq_tup_read) FROM pg_stat_user_tables WHERE relname = 'tokens')
      + (SELECT sum(idx_tup_read) FROM pg_stat_user_indexes WHERE relname = 'tokens') AS read`,
  );
  return Number(read);
}

test('undoing two blocks, and one row at an old height, read a few of 50,000 versions', async () => {
  const url = await migratedDatabase();
  const chain = new TestChain(url, 100);
  onTestFinished(() => chain.close());
  await chain.add(Array.from({ length: TOKENS }, (_, n) => put('Token', { id: `t${n}`, price: 100n })));
  await runSql(
    url,
    `INSERT INTO plaza_history.tokens SELECT old.* FROM plaza.tokens t, generate_series(100 - ${VERSIONS}, 99) AS at,
      jsonb_populate_record(null::plaza_history.tokens,
        to_jsonb(t) || jsonb_build_object('price', at, '_block', at, '_until', at + 1)) old;
    ANALYZE plaza.tokens, plaza_history.tokens`,
  );
  await chain.add(
    [put('Token', { id: 't7', price: 101n }), put('Token', { id: 'new' })],
    [put('Token', { id: 't7', price: 102n }), remove('Token', 't8')],
  );
  await chain.close();

  const before = await rowsRead(url);
  await chain.revertTo(100);
  await chain.close();
  const afterFork = await rowsRead(url);
  expect(afterFork - before)
    .toBeGreaterThan(0)
    .toBeLessThan(30);

  await runSql(url, 'UPDATE plaza_internal.checkpoint SET start_height = 0');
  const api = await serve(url);
  const { token } = await api.data('{ token(id: "t7", blockHeight: "80") { price } }').finally(api.close);
  expect(token).toEqual({ price: '80' });
  expect((await rowsRead(url)) - afterFork)
    .toBeGreaterThan(0)
    .toBeLessThan(30);
  expect(await runSql(url, 'SELECT price, _block, count(*)::int FROM plaza.tokens GROUP BY 1, 2')).toEqual([
    { price: '100', _block: 100, count: TOKENS },
  ]);
});
