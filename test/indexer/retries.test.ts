import { expect, test } from 'vitest';
import { runSql } from '../support/postgres.js';
import { stage } from './following.js';

const LOST = 'The database failed; trying again';
const BACK = 'The database is back';

test('a read-only database is waited for, and is not called back until it can be written', async () => {
  const { databaseUrl, start } = await stage(5);
  const name = new URL(databaseUrl).pathname.slice(1);
  const alter = (change) => runSql(new URL('/postgres', databaseUrl).href, `ALTER DATABASE ${name} ${change}`);
  const sessions = async () =>
    Number((await runSql(databaseUrl, 'SELECT sessions FROM pg_stat_database WHERE datname = $1', [name]))[0].sessions);
  // As a hosted server does when its disk is full.
  await alter('SET default_transaction_read_only = on');
  const run = start();
  const told = () => run.logs.map(({ message }) => message).filter((message) => [LOST, BACK].includes(message));
  await run.logged(LOST);

  // Each look is a session too.
  let own = await sessions();
  await expect.poll(async () => (await sessions()) - ++own, { interval: 200 }).toBeGreaterThanOrEqual(4);
  expect(told()).toEqual([LOST]);
  await alter('RESET default_transaction_read_only');
  await run.level();
  expect(told()).toEqual([LOST, BACK]);
});

test('a node that is far ahead but names a block it does not have is asked again only at each poll', async () => {
  const { chain, node, start } = await stage(5);
  node.announces = false;
  const run = start({ follow: 'finalized' });
  await run.level();

  const { answer } = node;
  const lies = [];
  node.answer = (text, socket) => {
    const [{ method, params }, reply] = [JSON.parse(text), JSON.parse(node.reply(text))];
    if (method === 'chain_getBlockHash' && params[0]?.[0] === 5) {
      reply.result[0] = `0x${'ab'.repeat(32)}`;
      lies.push(performance.now());
    }
    socket.send(JSON.stringify(reply));
  };
  chain.grow(20);
  chain.finalize();
  await expect.poll(() => lies.length).toBeGreaterThanOrEqual(2);
  expect(lies[1] - lies[0]).toBeGreaterThan(900);
  node.answer = answer;
  await run.level();
});
