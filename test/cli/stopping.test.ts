import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createDatabase } from '../support/postgres.js';
import { listen, sharedNode } from './nodes.js';
import { expectCleanShutdown, launch, plaza, scratch, serverLock } from './plaza.js';

const node = sharedNode();
const on = (dataDir: string) => ['--endpoint', node.url, '--port', '0', '--data-dir', dataDir];

test('Ctrl-C, which signals the whole process group, stops the indexer and then the server', async () => {
  const dataDir = scratch();
  const run = plaza(['start', ...on(dataDir)]);
  await run.reach(1);
  expect(await run.pressCtrlC()).toMatchObject({ code: 0, stderr: '' });
  expect(run.logs().slice(run.logs().findIndex((line) => line.message === 'Stopping'))).not.toContainEqual(
    expect.objectContaining({ level: 'warn' }),
  );
  expectCleanShutdown(dataDir);
});

test.each(['SIGINT', 'SIGTERM'] as const)('%s ends the wait for a silent node', async (signal) => {
  let asked = false;
  const { port } = await listen(() => (asked = true));
  const run = plaza(['start', '--port', '0', '--endpoint', `http://127.0.0.1:${port}`]);
  await run.until(() => asked);
  expect(await run.stop(signal)).toMatchObject({ code: 0, stderr: '' });
  expect(readdirSync(run.cwd)).toEqual([]);
});

test('Ctrl-C while the cluster is being made leaves a whole one', async () => {
  const dataDir = scratch();
  const run = plaza(['start', ...on(dataDir)]);
  await run.until(() => readdirSync(dataDir).length > 0);
  expect(await run.pressCtrlC()).toMatchObject({ code: 0, stderr: '' });
  expect(readdirSync(dataDir)).toEqual(['postgres']);
  expectCleanShutdown(dataDir);
});

test('index --to, stopped short of its block, does not report success', async () => {
  const run = plaza(['index', '--endpoint', node.url, '--to', '9000000', '--database-url', await createDatabase()]);
  await run.logged('Progress');
  expect(await run.stop()).toMatchObject({ code: 143, stderr: '' });
});

test('a reader of the logs that goes away does not leave the server running', async () => {
  const dataDir = scratch();
  const run = plaza(['index', '--to', '5', ...on(dataDir)]);
  run.child.stdout!.destroy();
  expect(await run.ended).toMatchObject({ code: 0, stderr: '' });
  expectCleanShutdown(dataDir);
});

test.each(['Plaza', 'Plaza and its server'])('after kill -9 of %s, the same command carries on', async (victims) => {
  const dataDir = scratch();
  const first = plaza(['start', ...on(dataDir)]);
  await first.reach(1);
  const height = await first.height();
  await first.stop('SIGKILL');
  if (victims !== 'Plaza') process.kill(parseInt(readFileSync(serverLock(dataDir), 'utf8')), 'SIGKILL');

  const second = plaza(['start', ...on(dataDir)]);
  expect((await second.logged('Indexing')).resumingAfter).toBeGreaterThanOrEqual(height);
  await second.reach(height + 1);
  expect(await second.stop()).toMatchObject({ code: 0, stderr: '' });
  expectCleanShutdown(dataDir);
});

test('a second indexer serves and waits, takes over from a killed one, and the last to leave stops PostgreSQL', async () => {
  const dataDir = scratch();
  const index = plaza(['index', ...on(dataDir)]);
  await index.logged('Progress');
  const serve = plaza(['start', ...on(dataDir)]);
  await serve.logged('Another Plaza is indexing this database; waiting to take over from it');
  await index.stop('SIGKILL');
  await serve.logged('Progress');
  await serve.reach((await serve.height()) + 1);
  expect(existsSync(serverLock(dataDir))).toBe(true);
  expect((await serve.stop()).code).toBe(0);
  expectCleanShutdown(dataDir);
});

test.each(['SIGTERM', 'Ctrl-C'])('npm start passes on flags, and %s', async (how) => {
  const dataDir = join(scratch(), 'two words');
  // The build is left out, since other tests are running from it.
  const run = launch('npm', ['start', '--silent', '--ignore-scripts', '--', ...on(dataDir)], { cwd: process.cwd() });
  await run.reach(1);
  await (how === 'SIGTERM' ? run.stop() : run.pressCtrlC());
  expectCleanShutdown(dataDir);
});
