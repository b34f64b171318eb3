import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { freePort } from '../../scripts/free-port.js';
import { migratedDatabase } from '../support/postgres.js';
import { listen, sharedNode } from './nodes.js';
import { expectCleanShutdown, launch, plaza, scratch, serverLock } from './plaza.js';

const node = sharedNode();
// A cluster and its tables cost more than any test here, so the first to need them makes them for the rest.
const dataDir = join(scratch(afterAll), 'two words');
const flags = () => ['--endpoint', node.url, '--port', '0', '--data-dir', dataDir];

test.each(['SIGINT', 'SIGTERM'] as const)(
  '%s ends the wait for a silent node, and probes are answered meanwhile',
  async (signal) => {
    let asked = false;
    const [silent, port] = [await listen(() => (asked = true)), await freePort()];
    const run = plaza(['start', '--port', `${port}`, '--endpoint', `http://127.0.0.1:${silent.port}`]);
    await run.until(() => asked);
    const [health, ready] = await Promise.all(
      ['health', 'ready'].map((path) => fetch(`http://127.0.0.1:${port}/${path}`)),
    );
    expect([health.status, ready.status, (await ready.json()).problems[0].code]).toEqual([200, 503, 'starting']);
    expect(await run.stop(signal)).toMatchObject({ code: 0, stderr: '' });
    expect(readdirSync(run.cwd)).toEqual([]);
  },
);

test('Ctrl-C while the cluster is being made leaves a whole one', async () => {
  const run = plaza(['start', ...flags()]);
  const hasBegun = (draft) => existsSync(join(dataDir, draft, 'data/PG_VERSION'));
  await run.until(() => existsSync(dataDir) && readdirSync(dataDir).some(hasBegun));
  expect(await run.pressCtrlC()).toMatchObject({ code: 0, stderr: '' });
  expect(readdirSync(dataDir)).toEqual(['postgres']);
  expectCleanShutdown(dataDir);
});

test('a reader of the logs that goes away does not leave the server running', async () => {
  const run = plaza(['index', '--to', '5', ...flags()]);
  run.child.stdout!.destroy();
  expect(await run.ended).toMatchObject({ code: 0, stderr: '' });
  expectCleanShutdown(dataDir);
});

test('index --to, stopped short of its block, does not report success', async () => {
  const run = plaza(['index', '--endpoint', node.url, '--to', '9000000', '--database-url', await migratedDatabase()]);
  await run.logged('Progress');
  expect(await run.stop()).toMatchObject({ code: 143, stderr: '' });
});

test('after kill -9 of Plaza, and then of its server too, the same command carries on; Ctrl-C stops both', async () => {
  const serverPid = () => parseInt(readFileSync(serverLock(dataDir), 'utf8'));
  let run = plaza(['start', ...flags()]);
  await run.reach(1);
  for (const killsServer of [false, true]) {
    const [height, server] = [await run.height(), serverPid()];
    await run.stop('SIGKILL');
    if (killsServer) process.kill(server, 'SIGKILL');
    expect(serverPid()).toBe(server);

    run = plaza(['start', ...flags()]);
    const { resumingAfter } = await run.logged('Indexing');
    expect(resumingAfter).toBeGreaterThanOrEqual(height);
    expect(serverPid() === server).toBe(!killsServer);
    await run.reach(resumingAfter + 1);
  }

  // It signals the whole process group, and yet the indexer must stop before the server does.
  expect(await run.pressCtrlC()).toMatchObject({ code: 0, stderr: '' });
  expect(run.logs().slice(run.logs().findIndex((line) => line.message === 'Stopping'))).not.toContainEqual(
    expect.objectContaining({ level: 'warn' }),
  );
  expectCleanShutdown(dataDir);
});

test('a second indexer serves and waits, takes over from a killed one, and the last to leave stops PostgreSQL', async () => {
  const index = plaza(['index', ...flags()]);
  await index.logged('Progress');
  const serve = plaza(['start', ...flags()]);
  await serve.logged('Another Plaza is indexing or reindexing this database; waiting to take over from it');
  await index.stop('SIGKILL');
  await serve.logged('Progress');
  await serve.reach((await serve.height()) + 1);
  expect(existsSync(serverLock(dataDir))).toBe(true);
  expect(await serve.stop()).toMatchObject({ code: 0, stderr: '' });
  expectCleanShutdown(dataDir);
});

test.each(['SIGTERM', 'Ctrl-C'])('npm start passes on flags, and %s', async (how) => {
  // The build is left out, since other tests are running from it.
  const run = launch('npm', ['start', '--silent', '--ignore-scripts', '--', ...flags()], { cwd: process.cwd() });
  expect((await run.logged('Indexing')).database).toBe(dataDir);
  await run.logged('Progress');
  await (how === 'SIGTERM' ? run.stop() : run.pressCtrlC());
  expectCleanShutdown(dataDir);
});
