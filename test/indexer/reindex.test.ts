import { expect, onTestFinished, test } from 'vitest';
import { connectNode } from '../../src/chain/node.js';
import { reindex } from '../../src/indexer/reindex/reindex.js';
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
        context: true,
        events: {},
        async onBlock(scope) {
          const address = `${await read(scope.block)}`;
          scope.atEnd(
            'accounts',
            'mark',
            () => (ctx) => ctx.save({ name: 'Account', accountFields: [] }, { id: 'mark', address }),
          );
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
  const look = (ctx) => runSql(databaseUrl, 'TABLE mine').then(([{ count }]) => seen.push([ctx.height, count]));
  const onBlock = async (scope) => void (scope.block.height >= 40 && scope.atEnd('orders', 'look', () => look));
  await rebuild(databaseUrl, { adapters: marking({ onBlock }) });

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

test.each([
  [
    'storage',
    marking({}, (block) => block.storage.get('System', 'Number')),
    /the storage of System\.Number at block 0/,
  ],
  ['events', marking({ pallet: 'System' }), /the blocks with events of System, from block \d+ on/],
  [
    'alarms',
    marking({ alarms: { after: ({ height }) => [height + 1], stored: async () => [] } }),
    /block \d+, in which a hook/,
  ],
])('new %s that were not kept are named, or come from the node and are then kept', async (_, adapters, missing) => {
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
    ["UPDATE plaza_internal.kept_blocks SET answers = 'junk' WHERE block_number > 30", /kept copy is damaged/],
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
