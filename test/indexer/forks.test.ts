import { expect, test } from 'vitest';
import { runSql } from '../support/postgres.js';
import { checkpointOf, stage } from './following.js';

const undone = ({ logs }) => logs.filter(({ backTo }) => backTo !== undefined).map(({ backTo }) => backTo);

test.each([3, 50_000])(
  'forks that are longer, level, shorter and come back leave no trace (%i rows cached)',
  async (cachedRows) => {
    const { chain, databaseUrl, start, tables, cleanTables } = await stage(60);
    const run = start({ cachedRows });
    chain.grow(12);
    await run.level();
    expect(await checkpointOf(databaseUrl)).toMatchObject({ height: 72, finalized_height: 60 });
    const before = await tables();

    const first = chain.fork(66, 8);
    await run.level();
    chain.fork(70, 4);
    await run.level();
    chain.fork(62, 3);
    await run.level();
    const abandoned = await runSql(databaseUrl, 'SELECT DISTINCT reverted_to FROM plaza_internal.abandoned_blocks');
    expect(abandoned).toEqual([{ reverted_to: 62 }]);
    expect(await tables()).toEqual(await cleanTables());

    chain.switchTo(first, 72);
    await run.level();
    expect(await tables()).toEqual(before);
    expect(undone(run)).toEqual([66, 70, 62, 62]);
    chain.finalize();
    await run.level();
    expect(await runSql(databaseUrl, 'TABLE plaza_internal.recent_blocks')).toEqual([]);
  },
);

test('stopped on an unfinalized block, it carries on along a chain that forked three blocks before', async () => {
  const { chain, start, tables, cleanTables } = await stage(90);
  chain.grow(10);
  const first = start();
  await first.level();
  await first.stop();

  chain.fork(97, 9);
  chain.finalize(104);
  const second = start();
  await second.level();
  expect(undone(second)).toEqual([97]);
  expect(await tables()).toEqual(await cleanTables());

  await second.stop();
  const third = start({ follow: 'finalized' });
  await third.level();
  expect(undone(third)).toEqual([104]);
});

test.each(['finalized', 'best'])(
  'following %s, a conflict below finality stops it and changes nothing',
  async (follow) => {
    const { chain, start, tables } = await stage(20);
    chain.grow(2);
    const run = start({ follow });
    await run.level();
    const before = await tables();
    chain.fork(15, 10);
    chain.finalize();
    await expect(run.ended).rejects.toThrow(/both were final/);
    await expect(start({ follow }).ended).rejects.toThrow(
      /Block 20 is 0x\w+ in the database but 0x\w+ on ws.*both were final/,
    );
    expect(await tables()).toEqual(before);
  },
);

test('a branch that is pruned while it is being read is given up', async () => {
  const { chain, node, start, tables, cleanTables } = await stage(30);
  const run = start();
  await run.level();
  const { answer } = node;
  node.answer = (text, socket) => {
    if (text.includes('state_queryStorageAt')) {
      node.answer = answer;
      chain.fork(30, 7);
      chain.finalize();
    }
    answer(text, socket);
  };
  chain.grow(6);
  await expect.poll(() => chain.finalized).toBe(37);
  await run.level();
  expect(await tables()).toEqual(await cleanTables());
});

test('--to waits for its block to be final, and a long unfinalized stretch is followed to its end', async () => {
  const { chain, databaseUrl, start } = await stage(5);
  chain.grow(275);
  const run = start({ plan: { to: 270 } });
  let hasEnded = false;
  void run.ended.then(() => (hasEnded = true));
  await expect.poll(async () => (await checkpointOf(databaseUrl))?.height).toBe(270);
  expect(hasEnded).toBe(false);
  chain.finalize();
  await run.ended;
  expect(await checkpointOf(databaseUrl)).toMatchObject({
    height: 270,
    finalized_height: 270,
    hash: chain.hashAt(270),
  });
});
