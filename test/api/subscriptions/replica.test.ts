import { appendFileSync, cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createClient } from 'graphql-ws';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { migrateDatabase } from '../../../src/store/database.js';
import { clusterPaths } from '../../../src/store/embedded/cluster.js';
import { openEmbeddedDatabase } from '../../../src/store/embedded.js';
import { runSql } from '../../support/postgres.js';
import { TestChain, put } from './chain.js';
import { serveWithSockets, subscribe, until } from './clients.js';

const CHANGES = 'subscription ($after: Cursor) { changes(after: $after) { cursor kind blockNumber token { id } } }';
const NEVER = 2 ** 31 - 1;
const token = (id) => [put('Token', { id })];
const brief = (messages) =>
  messages.map(({ kind, token, blockNumber }) => token?.id ?? `${kind} ${blockNumber}`).join();

const folder = mkdtempSync(join(tmpdir(), 'plaza-replica-'));
const [primaryDir, standbyDir] = ['primary', 'standby'].map((name) => join(folder, name));
const start = (dataDir) => openEmbeddedDatabase({ dataDir, logger: { info() {}, warn() {} } });
let primary, standby, chain, onPrimary, onStandby;

beforeAll(async () => {
  // A copy of a cleanly stopped cluster is a base backup.
  await (await start(primaryDir)).close();
  appendFileSync(join(clusterPaths(primaryDir).cluster, 'postgresql.conf'), 'fsync = off\n');
  cpSync(primaryDir, standbyDir, { recursive: true });
  primary = await start(primaryDir);
  const { cluster } = clusterPaths(standbyDir);
  writeFileSync(join(cluster, 'standby.signal'), '');
  appendFileSync(join(cluster, 'postgresql.conf'), `primary_conninfo = '${primary.url}'\n`);
  standby = await start(standbyDir);
  chain = new TestChain(primary.url);
  onPrimary = await serveWithSockets(primary.url, { tuning: { wakeMs: 200 } });
  // With no timer to fall back on, only polling can wake this one.
  onStandby = await serveWithSockets(standby.url, { tuning: { wakeMs: NEVER } });
});

afterAll(async () => {
  for (const part of [onStandby, onPrimary, chain, standby, primary]) await part?.close();
  rmSync(folder, { recursive: true, force: true });
});

async function replayed() {
  const [{ lsn }] = await runSql(primary.url, 'SELECT pg_current_wal_lsn() AS lsn');
  const check = 'SELECT WHERE pg_last_wal_replay_lsn() >= $1';
  await until(async () => expect(await runSql(standby.url, check, [lsn])).toHaveLength(1));
}

async function pauseReplay() {
  await replayed();
  await runSql(standby.url, 'SELECT pg_wal_replay_pause()');
  const check = "SELECT WHERE pg_get_wal_replay_pause_state() = 'paused'";
  await until(async () => expect(await runSql(standby.url, check)).toHaveLength(1));
}

test('a subscriber waits through a database with no tables, and then gets all of it', async () => {
  const live = onPrimary.subscribe(CHANGES);
  expect(await onPrimary.cursor()).toBeNull();
  await until(() => expect(onPrimary.counts.subscriptions).toBe(1));
  await migrateDatabase(primary.url);
  await chain.add(token('genesis'));
  expect(brief(await live.take(1))).toBe('genesis');
});

test('a subscriber moves to a replica that lags on another branch, and back, with no gap or repeat', async () => {
  await replayed();
  const first = onPrimary.subscribe(CHANGES, { after: await onStandby.cursor() });
  await chain.add(token('a'), token('lost'));
  expect(brief(await first.take(2))).toBe('a,lost');
  await pauseReplay();
  const lagging = onStandby.subscribe(CHANGES, { after: first.messages[0].cursor });
  expect(await lagging.take(1)).toEqual([first.messages[1]]);

  await chain.revertTo(1);
  await chain.add([...token('b'), ...token('c')], token('d'));
  const seen = await first.take(2);
  expect(brief(seen)).toBe('REVERT 1,b');
  first.stop();

  const second = onStandby.subscribe(CHANGES, { after: seen[1].cursor });
  // Once a later subscription has its answer, this one has met the lag.
  await onStandby.subscribe(CHANGES, { after: first.messages[0].cursor }).take(1);
  expect(second.messages).toEqual([]);
  await runSql(standby.url, 'SELECT pg_wal_replay_resume()');
  expect(brief(await second.take(2))).toBe('c,d');
  expect(brief(await lagging.take(4))).toBe('REVERT 1,b,c,d');
  await chain.add(token('e'));
  const [last] = await second.take(1);
  expect(brief([last])).toBe('e');
  second.stop();

  await chain.add(token('f'));
  expect(brief(await onPrimary.subscribe(CHANGES, { after: last.cursor }).take(1))).toBe('f');
  expect([...onPrimary.warnings, ...onStandby.warnings]).toEqual([]);
});

test('a client that keeps its cursor in its variables goes on by itself when its server stops', async () => {
  const leaving = await serveWithSockets(primary.url);
  const urls = [leaving.url, onStandby.url];
  const client = createClient({ url: () => urls.shift(), webSocketImpl: WebSocket, retryWait: async () => {} });
  const variables = { after: await leaving.cursor() };
  const live = subscribe(client, { query: CHANGES, variables }, ({ cursor }) => (variables.after = cursor));
  await chain.add(token('g'));
  await live.take(1);
  await Promise.all([leaving.close(), chain.add(token('h'), token('i'))]);
  await live.take(2);
  await chain.add(token('j'));
  await live.take(1);
  expect(brief(live.messages)).toBe('g,h,i,j');
  expect(urls).toEqual([]);
});

test('a subscription outlasts a crash of its database, and then its promotion', async () => {
  const api = await serveWithSockets(standby.url, { tuning: { wakeMs: 100 } });
  onTestFinished(api.close);
  const live = api.subscribe(CHANGES, { after: await onPrimary.cursor() });
  await chain.add(token('k'));
  await live.take(1);

  // PostgreSQL ends every session and recovers when one of its processes is killed.
  const backend =
    "SELECT pid FROM pg_stat_activity WHERE application_name = 'plaza-listener' AND query LIKE '%recovery%'";
  const [{ pid }] = await until(async () => {
    const rows = await runSql(standby.url, backend);
    expect(rows).toHaveLength(1);
    return rows;
  });
  process.kill(pid, 'SIGKILL');
  await chain.add(token('l'));
  await replayed();
  await chain.close();
  await runSql(standby.url, 'SELECT pg_promote()');
  chain.url = standby.url;
  await chain.add(token('m'));
  await live.take(2);
  expect(brief(live.messages)).toBe('k,l,m');
});
