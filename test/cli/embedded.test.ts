import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { openEmbeddedDatabase } from '../../src/store/embedded.js';
import { runSql } from '../support/postgres.js';
import { expectCleanShutdown, launch, scratch, serverLock } from './plaza.js';

const quiet = { info() {}, warn() {} };
const modeOf = (path: string) => fs.statSync(path).mode & 0o777;

async function open(dataDir: string) {
  const { url, close } = await openEmbeddedDatabase({ dataDir, logger: quiet });
  let closed: Promise<void> | undefined;
  const closeOnce = () => (closed ??= close());
  onTestFinished(closeOnce);
  return { url, close: closeOnce };
}

const made = scratch(afterAll);
let making: Promise<void> | undefined;

/** A data directory with a stopped cluster. Copying one costs a fraction of making one. */
async function stoppedCluster() {
  await (making ??= openEmbeddedDatabase({ dataDir: made, logger: quiet }).then(({ close }) => close()));
  const dataDir = scratch();
  fs.cpSync(made, dataDir, { recursive: true });
  return dataDir;
}

test('the server is local, durable, UTF-8 and behind a password, at a long, odd and private path', async () => {
  const parent = scratch();
  const dataDir = join(
    parent,
    `it's "é" $HOME`,
    ...Array(process.platform === 'linux' ? 6 : 1).fill('long '.repeat(45)),
  );
  const { url, close } = await open(dataDir);
  const names = ['listen_addresses', 'unix_socket_directories', 'fsync', 'server_encoding'];
  const settings = await runSql(url, 'SELECT current_setting(unnest($1::text[])) AS value', [names]);
  expect(settings.map(({ value }) => value)).toEqual(['127.0.0.1', '', 'on', 'UTF8']);
  expect(await runSql(url, "SELECT upper('bogotá')")).toEqual([{ upper: 'BOGOTÁ' }]);
  await expect(runSql(url.replace(/:\w+@/, ':wrong@'), 'SELECT 1')).rejects.toThrow('password authentication failed');
  expect([modeOf(join(dataDir, 'postgres/password')), modeOf(parent)]).toEqual([0o600, 0o700]);
  await close();
  expectCleanShutdown(dataDir);
});

test('two that make a cluster at once share one, and leave no unfinished one behind', async () => {
  const dataDir = scratch();
  fs.mkdirSync(join(dataDir, 'postgres-new-killed'));
  const [writer, reader] = await Promise.all([open(dataDir), open(dataDir)]);
  expect(reader.url).toBe(writer.url);
  await Promise.all([writer.close(), reader.close()]);
  expect(fs.readdirSync(dataDir)).toEqual(['postgres']);
  expectCleanShutdown(dataDir);
});

test("a copy of a running data directory gets its own server, not the original's", async () => {
  const [original, copy] = [await stoppedCluster(), scratch()];
  const first = await open(original);
  await runSql(first.url, 'CREATE TABLE kept AS SELECT 1 AS n; CHECKPOINT');
  fs.cpSync(original, copy, { recursive: true });
  const second = await open(copy);
  await runSql(second.url, 'UPDATE kept SET n = n + 1');
  expect([await runSql(first.url, 'TABLE kept'), await runSql(second.url, 'TABLE kept')]).toEqual([
    [{ n: 1 }],
    [{ n: 2 }],
  ]);
});

test.runIf(process.platform === 'linux')('a stale lock whose process number is taken again is cleared', async () => {
  const dataDir = await stoppedCluster();
  const first = await open(dataDir);
  const lock = fs.readFileSync(serverLock(dataDir), 'utf8');
  await first.close();
  fs.writeFileSync(serverLock(dataDir), lock.replace(/^\d+/, `${process.pid}`));
  expect(await runSql((await open(dataDir)).url, 'SELECT 1 AS n')).toEqual([{ n: 1 }]);
});

test.each(['SIGKILL', 'SIGINT'])('a server that %s ends comes back at the same address', async (signal) => {
  const dataDir = await stoppedCluster();
  const { url, close } = await open(dataDir);
  await runSql(url, 'CREATE TABLE kept AS SELECT 1 AS n');
  const started = () => runSql(url, 'SELECT pg_postmaster_start_time() AS at, n FROM kept').catch(() => before);
  const before = await started();
  process.kill(parseInt(fs.readFileSync(serverLock(dataDir), 'utf8')), signal);
  await expect.poll(started).not.toEqual(before);
  await close();
  expectCleanShutdown(dataDir);
});

test("a cluster that cannot start gives PostgreSQL's reason", async () => {
  const dataDir = await stoppedCluster();
  fs.appendFileSync(join(dataDir, 'postgres/data/postgresql.conf'), 'no_such_setting = 1\n');
  await expect(open(dataDir)).rejects.toThrow(/postgresql\.conf" contains errors.*server\.log/);
});

describe.runIf(process.getuid?.() === 0 && process.platform === 'linux')('installed in a private folder', () => {
  /** Enough of an installation to run the server, as npm leaves it when it skips install scripts. */
  function install(uid: number) {
    const home = scratch();
    const isNoLink = (path: string) => !fs.lstatSync(path).isSymbolicLink();
    const packages = fs
      .readdirSync('node_modules')
      .filter((name) => /^(pg|postgres-|@?embedded-|split2|xtend)/.test(name));
    for (const path of ['package.json', 'dist/src', ...packages.map((name) => `node_modules/${name}`)]) {
      fs.cpSync(resolve(path), join(home, path), { recursive: true, filter: isNoLink });
    }
    for (const path of ['', ...fs.readdirSync(home, { recursive: true })])
      fs.chownSync(join(home, `${path}`), uid, uid);
    fs.copyFileSync(process.execPath, join(home, 'node'));
    return home;
  }

  test.each([
    ['root', 0],
    ['an ordinary user', 65534],
  ])('it runs for %s', async (_, uid) => {
    const home = install(uid);
    const program = `
      import { openEmbeddedDatabase } from './dist/src/store/embedded.js';
      process.umask(0o077);
      await (await openEmbeddedDatabase({ dataDir: 'data', logger: console, searchIn: [] })).close();`;
    const run = launch(join(home, 'node'), ['--input-type=module', '-e', program], { cwd: home, uid, gid: uid });
    expect(await run.ended).toMatchObject({ code: 0, stderr: '' });
    expectCleanShutdown(join(home, 'data'));
    expect(modeOf(home)).toBe(0o700);
  });
});
