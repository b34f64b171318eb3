import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../scripts/free-port.js';
import { CHECKPOINT_TABLE } from '../../src/model/tables.js';
import { faultyNode, refusal } from '../chain/faulty-node.js';
import { ForkingChain } from '../support/forking-chain.js';
import { serveForking } from '../support/forking-node.js';
import { indexChain } from '../support/indexing.js';
import { migratedDatabase, runSql } from '../support/postgres.js';
import { allTables } from '../support/tables.js';
import { otherChainNode } from './nodes.js';
import { metricsAt, plaza, query, scratch } from './plaza.js';

const SECRETS = /u5er|pa55word|K3yInThePath|qu3ry/;
const withSecrets = (url: string) => `${url.replace('//', '//u5er:pa55word@')}/K3yInThePath?key=qu3ry`;
const flagsOf = (endpoints: string[]) => endpoints.flatMap((url) => ['--endpoint', withSecrets(url)]);

async function forking(height: number) {
  const chain = new ForkingChain(1, height);
  const node = await serveForking(chain);
  onTestFinished(node.close);
  return { chain, good: node.url };
}

test("the project's chain, and then the database's, wins over a dead endpoint and most others; no secret shows", async () => {
  const [{ chain, good }, databaseUrl] = [await forking(20), await migratedDatabase()];
  const [closed, other] = [`ws://127.0.0.1:${await freePort()}`, await otherChainNode()];
  const quoting = (await faultyNode({}, async () => [refusal(-32000, 'u5er:pa55word: bad K3yInThePath, qu3ry')]))('ws');
  const flags = [...flagsOf([closed, other, other, quoting, good]), '--database-url', databaseUrl];
  const project = join(scratch(), 'project.yaml');
  const sources = '[{ mapping: { handlers: [{ handler: a }] } }]';
  writeFileSync(project, `network: { chainId: '${chain.hashAt(0)}' }\ndataSources: ${sources}`);

  const first = await plaza(['index', '--project', project, '--to', '10', ...flags]).ended;
  expect(first).toMatchObject({ code: 0, stderr: '' });
  const named = (url: string) => `${url.replace('//', '//***@')}/***?***`;
  expect(first.stdout).toContain(`Cannot reach ${named(closed)}`);
  expect(first.stdout).toContain(`Cannot use ${named(other)}: it is a node of another chain`);
  expect(first.stdout).toContain('***:***: bad ***, ***');

  const second = plaza(['start', '--port', '0', '--ready-idle-seconds', '0', ...flags]);
  await second.reach(20);
  expect(await runSql(databaseUrl, `SELECT hash FROM ${CHECKPOINT_TABLE}`)).toEqual([{ hash: chain.hashAt(20) }]);
  const { origin } = new URL(await second.url());
  expect(await metricsAt(origin)).toMatchObject({
    [`plaza_rpc_up{endpoint="${closed}",position="1"}`]: 0,
    [`plaza_rpc_up{endpoint="${other}",position="2"}`]: 0,
    [`plaza_rpc_in_use{endpoint="${good}",position="5"}`]: 1,
  });

  const paths = ['/metrics', '/health', '/ready', '/graphql?query={_metadata{chain}votes{totalCount}}'];
  const answers = () => Promise.all(paths.map(async (path) => (await fetch(origin + path)).text()));
  await expect.poll(async () => (await answers())[2]).toContain('head_stalled');
  const sound = await answers();
  const { pathname, password } = new URL(databaseUrl);
  const [server, name] = [new URL('/postgres', databaseUrl).href, pathname.slice(1)];
  await runSql(server, `ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
  await runSql(server, 'SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE datname = $1', [name]);
  const broken = await answers();
  expect(broken[2]).toContain('database_unreachable');
  expect(broken[3]).toContain('errors');
  await second.logged('The database failed; trying again');
  const { stdout, stderr } = await second.stop();
  const shown = [first.stdout, stdout, stderr, ...sound, ...broken].join('\n');
  expect(shown).not.toMatch(SECRETS);
  expect(shown).not.toContain(password);
});

test('--follow best serves unfinalized blocks, and ends after a fork with the tables of a clean run', async () => {
  const [{ chain, good }, databaseUrl] = [await forking(20), await migratedDatabase()];
  chain.grow(10);
  const flags = ['--endpoint', await otherChainNode(), '--endpoint', good, '--database-url', databaseUrl];
  const run = plaza(['start', '--port', '0', '--follow', 'best', ...flags.slice(2)]);
  await run.reach(30);
  const { _metadata } = await query(await run.url(), '{ _metadata { finalizedHeight } }');
  expect(_metadata.finalizedHeight).toBe(20);
  expect((await plaza(['status', ...flags]).ended).stdout).toMatch(/blocks 0 to 30\nFinalized +up to block 20\n/);

  chain.fork(22, 12);
  expect(await run.logged('Undid blocks that are not final')).toMatchObject({ backTo: 22, blocks: 8 });
  await run.reach(34);
  chain.finalize();
  expect(await allTables({ databaseUrl })).toEqual(await allTables(await indexChain(good)));
  expect(await run.stop()).toMatchObject({ code: 0, stderr: '' });
});
