import { cpSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort } from '../../scripts/free-port.js';
import { CHECKPOINT_TABLE } from '../../src/model/tables.js';
import { projectForAnyChain } from '../support/own-project.js';
import { createDatabase, migratedDatabase, runSql } from '../support/postgres.js';
import { alteredNode, otherChainNode, sharedNode } from './nodes.js';
import { BIN, expectCleanShutdown, launch, plaza, query, refusal, scratch } from './plaza.js';

const node = sharedNode({ blockTimeMs: 0 });
// util-linux's `script` gives a program a real terminal.
const HAS_SCRIPT = process.platform === 'linux' && existsSync('/usr/bin/script');

test('with no flags, start says that it is the demo, serves a query that works, and resumes on a terminal', async ({
  skip,
}) => {
  const first = plaza(['start', '--port', '0']);
  expect((await first.logged('This is the demo chain: its data is simulated')).forRealChain).toContain('--endpoint');
  const { target } = await first.logged('Progress');
  await first.reach(target + 1);
  const serving = await first.logged('Serving GraphQL');
  expect((await query(serving.url, serving.query)).activities.nodes[0].name).toMatch(/\w/);
  expect(await first.stop()).toMatchObject({ code: 0, stderr: '' });

  skip(!HAS_SCRIPT, 'There is no `script` to make a terminal with.');
  const args = ['-qec', 'exec "$NODE" "$BIN" start --port 0', join(scratch(), 'transcript')];
  const second = launch('script', args, { cwd: first.cwd, env: { NODE: process.execPath, BIN } });
  const numbersIn = (pattern) => [...second.printed.stdout.matchAll(pattern)].map(([, n]) => +n.replaceAll(',', ''));
  const resumingAfter = await second.until(() => numbersIn(/resumingAfter: (\d+)\)/g)[0]);
  expect(resumingAfter).toBeGreaterThanOrEqual(target + 1);
  await second.until(() => numbersIn(/Block ([\d,]+) · up to date/g).at(-1) > resumingAfter);
  second.child.stdin!.write('\x03');
  const { code, stdout } = await second.ended;
  expect(code).toBe(0);
  expect(stdout).toMatch(/demo chain[^]*npm start -- --endpoint[^]*curl http:\/\/127.0.0.1:\d+\/graphql/);
  expect(stdout).not.toContain('"level"');
});

test('index --to exits there, in a folder named for the chain, which serve then finds', async () => {
  const endpoint = await alteredNode(node.url, (method) =>
    method === 'system_chain' ? { result: '../My\x1b[2J Chain' } : undefined,
  );
  const index = plaza(['index', '--endpoint', endpoint, '--to', '10']);
  expect(await index.ended).toMatchObject({ code: 0, stdout: expect.not.stringContaining('\x1b'), stderr: '' });
  const [root, name] = [join(index.cwd, '.plaza'), `my-2j-chain-${node.genesisHash.slice(2, 18)}`];
  expect(readdirSync(root)).toEqual([name]);
  expectCleanShutdown(join(root, name));

  expect(await plaza(['serve', '--port', '0'], { cwd: index.cwd }).height()).toBe(10);

  cpSync(join(root, name, 'postgres/password'), join(root, 'other-0123/postgres/password'));
  expect(await refusal(['serve', '--port', '0'], { cwd: index.cwd })).toContain('Several chains');
  const endpoints = ['--endpoint', await otherChainNode(), '--endpoint', node.url];
  expect(await plaza(['serve', '--port', '0', ...endpoints], { cwd: index.cwd }).height()).toBe(10);
});

test('start --to answers the first request that its port accepts, and goes on serving', async () => {
  const port = await freePort();
  const env = { PLAZA_PORT: `${port}`, PLAZA_DATABASE_URL: await migratedDatabase() };
  const run = plaza(['start', '--endpoint', node.url, '--to', '10'], { env });
  const answer = await run.until(() =>
    query(`http://127.0.0.1:${port}/graphql`, '{ _metadata { lastProcessedHeight } }').catch((error) => {
      if (error.cause?.code !== 'ECONNREFUSED') throw error;
    }),
  );
  expect(answer._metadata).toHaveProperty('lastProcessedHeight');
  await run.logged('Reached the last block');
  expect(await run.height()).toBe(10);
  expect((await run.stop()).code).toBe(0);
});

test("serve writes nothing, and shows an index that arrives later, with a project's pallets and the flags' blocks", async () => {
  const url = await createDatabase();
  const serve = plaza(['serve', '--port', '0', '--database-url', url]);
  expect(await serve.height()).toBe(-1);
  expect(await runSql(url, "SELECT nspname FROM pg_namespace WHERE nspname LIKE 'plaza%'")).toEqual([]);

  const flags = ['--endpoint', node.url, '--from', '4', '--to', '6', '--database-url', url];
  const project = join(scratch(), 'project.yaml');
  writeFileSync(project, projectForAnyChain(`ws://127.0.0.1:${await freePort()}`));
  const run = plaza(['index', '--project', project, ...flags]);
  expect(await run.ended).toMatchObject({ code: 0, stderr: '' });
  expect(await runSql(url, `SELECT start_height, height, cardinality(pallets) FROM ${CHECKPOINT_TABLE}`)).toEqual([
    { start_height: 4, height: 6, cardinality: 13 },
  ]);
  expect(readdirSync(run.cwd)).toEqual([]);
  expect(await serve.height()).toBe(6);
});
