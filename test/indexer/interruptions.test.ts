import { expect, onTestFinished, test, vi } from 'vitest';
import { runSql } from '../support/postgres.js';
import { checkpointOf, stage } from './following.js';

const CUT_CONNECTIONS = `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
  WHERE datname = current_database() AND application_name = 'plaza-indexer'`;

test('a second indexer waits, and takes over', async () => {
  const { chain, start, tables, cleanTables } = await stage(30);
  const first = start();
  await first.level();
  const progress = [];
  const second = start({ onProgress: ({ height }) => progress.push(height) });
  await second.logged('waiting to take over');
  chain.grow(5);
  await first.level();
  expect(progress).toEqual([]);

  await first.stop();
  chain.fork(32, 6);
  await second.level();
  expect(progress.at(0)).toBe(35);
  expect(await tables()).toEqual(await cleanTables());
});

test('lost database connections are made again, in a backfill and at rest', async () => {
  const { chain, databaseUrl, start, tables, cleanTables } = await stage(80);
  const cuts = new Set([20, 50]);
  const onProgress = ({ height }) => cuts.delete(height) && runSql(databaseUrl, CUT_CONNECTIONS);
  const run = start({ blocksPerCommit: 1, onProgress });
  await run.level();
  await runSql(databaseUrl, CUT_CONNECTIONS);
  chain.grow(3);
  await run.level();
  expect(run.logs.filter(({ message }) => message === 'The database is back').length).toBeGreaterThanOrEqual(2);
  expect(await tables()).toEqual(await cleanTables());
});

test('a node that is behind the index is waited for, and an idle indexer still shows that it hears its node', async () => {
  const { chain, node, databaseUrl, start } = await stage(20);
  const first = start();
  await first.level();
  await first.stop();
  const before = await checkpointOf(databaseUrl);

  const { answer } = node;
  node.answer = (text, socket) => socket.send(node.reply(text, 5));
  const second = start();
  await second.logged('The node is behind the index');
  await expect.poll(async () => (await checkpointOf(databaseUrl)).node_seen_at > before.node_seen_at).toBe(true);
  expect(await checkpointOf(databaseUrl)).toMatchObject({ height: 20, updated_at: before.updated_at });
  node.answer = answer;
  chain.grow();
  await second.level();
});

test.each([
  [1, 'Pacific/Auckland'],
  [1000, 'Pacific/Auckland'],
])(
  'batches of %i blocks in %s, with a tiny cache, give the tables of a plain run in UTC',
  async (blocksPerCommit, zone) => {
    const { databaseUrl, start, tables, cleanTables } = await stage(40);
    const expected = await cleanTables();
    await runSql(databaseUrl, `ALTER DATABASE ${new URL(databaseUrl).pathname.slice(1)} SET timezone = '${zone}'`);
    vi.stubEnv('TZ', zone);
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(new Date(0).getHours()).toBe(12);
    await start({ blocksPerCommit, cachedRows: 2, plan: { to: 20 } }).ended;
    await start({ blocksPerCommit, cachedRows: 2, plan: { to: 40 } }).ended;
    expect(await tables()).toEqual(expected);
  },
);

const EVERY_BLOCK = { after: ({ height }) => [height + 1], stored: async ({ height }) => [height + 1] };

test('finalized heads that skip and repeat have each block handled once, in order', async () => {
  const { chain, start } = await stage(10);
  const handled = [];
  const block = { read: ({ height }) => height, handler: async (height) => handled.push(height) };
  const adapters = () => [[{ pallet: 'Timestamp', auxiliary: true, events: {}, block, scheduledHeights: EVERY_BLOCK }]];
  const run = start({ follow: 'finalized', adapters });
  chain.grow(6);
  for (const head of [10, 14, 14, 15]) {
    chain.finalize(head);
    await run.level();
  }
  expect(handled.filter((height) => height > 10)).toEqual([11, 12, 13, 14, 15]);
});
