import { expect, onTestFinished, test } from 'vitest';
import { connectNode } from '../../src/chain/node.js';
import { reindex } from '../../src/indexer/reindex/reindex.js';
import { serveWithSockets } from '../api/subscriptions/clients.js';
import { foldingSubscriber } from '../simulation/folding-subscriber.js';
import { runSql } from '../support/postgres.js';
import { checkpointOf, keptLogs, stage } from './following.js';

const { logger } = keptLogs();
const rebuild = (databaseUrl, options = {}) =>
  reindex({ databaseUrl, logger, signal: new AbortController().signal, ...options });

function connectTo({ url }) {
  const stopping = new AbortController();
  onTestFinished(() => stopping.abort());
  return () => connectNode({ endpoints: [url], logger, signal: stopping.signal });
}

/** A mapping that marks an account in each block, with what it read there. */
const marking =
  (more, read: any = async () => 'marked') =>
  () => [
    [
      {
        pallet: 'Timestamp',
        auxiliary: true,
        events: {},
        block: {
          read: async (block) => `${await read(block)}`,
          handler: (address, ctx) => ctx.save({ name: 'Account', accountFields: [] }, { id: 'mark', address }),
        },
        ...more,
      },
    ],
  ];

test('with no node it mends every table, keeps views and grants, and serves the old rows until the switch', async () => {
  const { databaseUrl, start, node, tables } = await stage(50);
  await start({ plan: { to: 20 } }).ended;
  await start({ plan: { to: 50 } }).ended;
  const right = await tables();
  node.close();
  await runSql(
    databaseUrl,
    `UPDATE plaza.balances SET free = 7; DELETE FROM plaza.transfers; DELETE FROM plaza_history.balances;
    INSERT INTO plaza.accounts VALUES ('stray', 'stray', null, 3); DELETE FROM plaza_internal.feed WHERE block_number > 40;
    CREATE VIEW mine AS SELECT count(*)::int FROM plaza.transfers; GRANT SELECT ON plaza.transfers TO pg_monitor`,
  );
  const seen = [];
  const look = (height) => runSql(databaseUrl, 'TABLE mine').then(([{ count }]) => seen.push([height, count]));
  const block = { read: ({ height }) => (height >= 40 ? height : undefined), handler: look };
  await rebuild(databaseUrl, { adapters: marking({ block }) });

  expect(seen.at(-1)).toEqual([expect.any(Number), 0]);
  expect(await tables()).toEqual(right);
  expect(await checkpointOf(databaseUrl)).toMatchObject({ height: 50, generation: 1 });
  expect(
    await runSql(
      databaseUrl,
      "SELECT *, has_table_privilege('pg_monitor', 'plaza.transfers', 'SELECT') AS may FROM mine",
    ),
  ).toEqual([{ count: right['plaza."transfers"'].length, may: true }]);
  expect(await rebuild(databaseUrl)).toEqual({ height: 50, removed: 0, added: 0 });
  expect(await runSql(databaseUrl, "SELECT FROM pg_namespace WHERE nspname = 'plaza_rebuild'")).toEqual([]);
});

test('a running indexer and its standby pause for the switch, and carry on from it', async () => {
  const { chain, databaseUrl, start, tables, cleanTables } = await stage(110);
  chain.grow(4);
  const runs = [start(), start()];
  await runs[0].level();
  await runSql(databaseUrl, 'DELETE FROM plaza.transfers');
  const [first, second] = await Promise.allSettled([rebuild(databaseUrl), rebuild(databaseUrl)]);
  for (const { reason } of [first, second] as any)
    if (reason) expect(reason.message).toContain('Another reindex is running');
  chain.fork(112, 5);
  await runs[0].level();
  expect(await tables()).toEqual(await cleanTables());
});

test('one that changes no row keeps the feed, and cursors carry on, also from a branch that is not final', async () => {
  const { chain, databaseUrl, start, tables } = await stage(30);
  chain.grow(4);
  const run = start();
  await run.level();
  // An earlier Plaza may have written the same changes in another order.
  await runSql(
    databaseUrl,
    `UPDATE plaza_internal.feed SET changes = (SELECT array_to_json(array_agg(entry ORDER BY n DESC))
      FROM json_array_elements(changes) WITH ORDINALITY entries (entry, n)) WHERE block_number <= 30`,
  );
  const api = await serveWithSockets(databaseUrl);
  onTestFinished(api.close);
  const failures = [];
  const subscribers = [0, 1].map(() =>
    foldingSubscriber(
      () => api.url,
      false,
      (error) => failures.push(error),
    ),
  );
  const [staying, returning] = subscribers;
  onTestFinished(() => subscribers.forEach(({ leave }) => leave()));
  const finalFeed = async () => (await tables()).feed.filter(({ block_number }) => block_number <= 30);
  async function hearsFeed(subscriber) {
    const { feed } = await tables();
    const changes = feed.flatMap(({ hash, changes }) => changes.map(([entity, id]) => `${hash} ${entity} ${id}`));
    const heard = () => [
      ...failures,
      ...subscriber.standing.map(({ blockHash, entity, id }) => `${blockHash} ${entity} ${id}`),
    ];
    await expect.poll(heard).toEqual(changes);
  }
  await hearsFeed(returning);
  returning.leave();
  chain.fork(30, 5);
  await run.level();
  await hearsFeed(staying);
  const before = await finalFeed();

  expect(await rebuild(databaseUrl)).toEqual({ height: 30, removed: 0, added: 0 });
  expect(await finalFeed()).toEqual(before);
  chain.grow(3);
  await run.level();
  returning.join();
  for (const subscriber of subscribers) await hearsFeed(subscriber);
  expect(returning.reverts).toBe(1);
});

test('one that finds only the feed damaged mends it, in a new generation', async () => {
  const { databaseUrl, start, tables } = await stage(15);
  await start({ plan: { to: 15 } }).ended;
  const right = await tables();
  await runSql(
    databaseUrl,
    'UPDATE plaza_internal.feed SET changes = (changes::jsonb - 0)::json WHERE block_number = 0',
  );
  expect(await rebuild(databaseUrl)).toMatchObject({ removed: 1, added: 1 });
  expect(await tables()).toEqual(right);
  expect(await checkpointOf(databaseUrl)).toMatchObject({ generation: 1 });
});

test('blocks that were cached in parts are replayed, gain parts from the node, and come from it when one is lost', async () => {
  const { databaseUrl, start, node, tables, cleanTables } = await stage(25);
  const sizes = { cachePartBytes: 300, spillRows: 5 };
  await start({ plan: { from: 20, to: 25 }, ...sizes }).ended;
  const startParts = async () =>
    (await runSql(databaseUrl, 'SELECT FROM plaza_internal.kept_blocks WHERE block_number = 19')).length;
  const parts = await startParts();
  expect(parts).toBeGreaterThan(2);
  expect(await rebuild(databaseUrl, sizes)).toMatchObject({ removed: 0, added: 0 });
  expect(await startParts()).toBe(parts);

  const adapters = marking({}, (block) => block.storage.get('System', 'Number'));
  await rebuild(databaseUrl, { ...sizes, adapters, connect: connectTo(node) });
  expect(await tables()).toEqual(await cleanTables({ from: 20, adapters }));
  expect(await startParts()).toBe(parts + 1);
  expect(await rebuild(databaseUrl, { adapters })).toMatchObject({ removed: 0, added: 0 });

  await runSql(databaseUrl, 'DELETE FROM plaza_internal.kept_blocks WHERE part = 1');
  await expect(rebuild(databaseUrl, { adapters })).rejects.toThrow(
    /block 19, whose cached copy is damaged \(it lacks part 1/,
  );
  expect(await rebuild(databaseUrl, { adapters, connect: connectTo(node) })).toMatchObject({ removed: 0, added: 0 });
  expect(await startParts()).toBe(1);
});

test.each([
  [
    'storage',
    marking({}, (block) => block.storage.get('System', 'Number')),
    /the storage of System\.Number at block 0/,
  ],
  ['events', marking({ pallet: 'System' }), /the blocks with events of System, from block \d+ on/],
  [
    'scheduled heights',
    marking({ scheduledHeights: { after: ({ height }) => [height + 1], stored: async () => [] } }),
    /block \d+, in which a hook/,
  ],
])('new %s that were not cached are named, or come from the node and are then cached', async (_, adapters, missing) => {
  const { databaseUrl, start, node, tables, cleanTables } = await stage(35);
  await start({ plan: { to: 35 } }).ended;
  const before = await tables();
  await expect(rebuild(databaseUrl, { adapters })).rejects.toThrow(missing);
  expect(await tables()).toEqual(before);

  await rebuild(databaseUrl, { adapters, connect: connectTo(node) });
  expect(await tables()).toEqual(await cleanTables({ adapters }));
  expect(await rebuild(databaseUrl, { adapters })).toMatchObject({ removed: 0, added: 0 });
});

test('pallets can be added, and kept blocks that are absent or damaged come from the node', async () => {
  const { databaseUrl, start, node, tables, cleanTables } = await stage(50);
  await start({ plan: { from: 10, to: 50, pallets: ['assets'] } }).ended;
  const options = { pallets: ['substrateKitties'], connect: connectTo(node) };
  const expected = await cleanTables({ from: 10, pallets: ['assets', 'substrateKitties'] });
  expect(await tables()).not.toEqual(expected);
  await rebuild(databaseUrl, options);
  expect(await tables()).toEqual(expected);

  for (const [harm, missing] of [
    ["UPDATE plaza_internal.kept_blocks SET answers = 'junk' WHERE block_number > 30", /cached copy is damaged/],
    [
      'DELETE FROM plaza_internal.kept_blocks WHERE block_number < 20',
      /the first blocks, which an earlier Plaza indexed/,
    ],
  ] as const) {
    await runSql(databaseUrl, harm);
    await expect(rebuild(databaseUrl)).rejects.toThrow(missing);
    expect(await rebuild(databaseUrl, options)).toMatchObject({ removed: 0, added: 0 });
  }
});
