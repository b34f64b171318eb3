import { once } from 'node:events';
import { appendFileSync, cpSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Monitor } from '../../src/api/monitoring/monitor.js';
import { connectNode } from '../../src/chain/node.js';
import { runIndexer } from '../../src/indexer/run.js';
import { readStatus } from '../../src/indexer/status.js';
import { CHECKPOINT_TABLE } from '../../src/model/tables.js';
import { migrateDatabase } from '../../src/store/database.js';
import { clusterPaths } from '../../src/store/embedded/cluster.js';
import { openEmbeddedDatabase } from '../../src/store/embedded.js';
import { openWriter } from '../../src/store/writer.js';
import { listen } from '../cli/nodes.js';
import { metricsAt, scratch } from '../cli/plaza.js';
import { ForkingChain } from '../support/forking-chain.js';
import { serveForking } from '../support/forking-node.js';
import { indexChain } from '../support/indexing.js';
import { createDatabase, migratedDatabase, runSql } from '../support/postgres.js';

const logger = { info() {}, warn() {} };

async function monitored(databaseUrl: string, options = {}) {
  const monitor = new Monitor(options);
  monitor.watchDatabase(databaseUrl);
  onTestFinished(() => monitor.close());
  const origin = `http://127.0.0.1:${(await listen((request, response) => monitor.answers(request, response))).port}`;

  /** Waits for just these problems, and checks that all three routes agree. */
  async function shows(...codes: string[]) {
    async function look() {
      const [ready, health] = [await fetch(`${origin}/ready`), await fetch(`${origin}/health`)];
      const [body, metrics] = [await ready.json(), await metricsAt(origin)];
      const flagged = Object.keys(metrics).filter((name) => name.startsWith('plaza_problem') && metrics[name]);
      const statuses = [ready.status, health.status, metrics.plaza_ready];
      return (seen = { ...body, metrics, statuses, flagged });
    }
    let seen;
    await expect.poll(look).toMatchObject({
      statuses: codes.length > 0 ? [503, 200, 0] : [200, 200, 1],
      problems: codes.map((code) => ({ code })),
      flagged: codes.map((code) => `plaza_problem{code="${code}"}`),
    });
    return seen;
  }
  return { origin, shows };
}

async function served(height: number) {
  const chain = new ForkingChain(1, height);
  const node = await serveForking(chain);
  onTestFinished(node.close);
  return { chain, node };
}

/** Stands in for ten minutes of waiting. */
const age = (url: string, ...columns: string[]) =>
  runSql(url, `UPDATE ${CHECKPOINT_TABLE} SET ${columns.map((name) => `${name} = now() - interval '10 minutes'`)}`);

test('a live indexer is ready; a node with no new block, a silent one and no indexer are told apart', async () => {
  const [{ chain, node }, databaseUrl] = [await served(10), await migratedDatabase()];
  const { shows } = await monitored(databaseUrl);
  await shows('not_indexed');

  const stop = new AbortController();
  const { signal } = stop;
  const timing = { headPollMs: 50, longestRetryMs: 100 };
  const connected = await connectNode({ endpoints: [node.url], logger, signal, timing });
  const indexing = runIndexer({ node: connected, databaseUrl, plan: {}, logger, signal });
  onTestFinished(() => (stop.abort(), indexing));
  await expect.poll(async () => (await shows()).index).toMatchObject({ height: 10, isIndexerRunning: true });

  // The indexer renews this for as long as its node answers, with or without a new block.
  await age(databaseUrl, 'node_seen_at', 'updated_at');
  await shows();
  await (await monitored(databaseUrl, { thresholds: { idleSeconds: 1 } })).shows('head_stalled');

  const { answer } = node;
  await new Promise((resolve) => (node.answer = (text) => text.includes('chain_getFinalizedHead') && resolve(text)));
  await age(databaseUrl, 'node_seen_at', 'updated_at');
  const { metrics } = await shows('node_silent');
  expect(metrics.plaza_node_seen_age_seconds).toBeGreaterThanOrEqual(600);
  expect(metrics.plaza_indexer_running).toBe(1);

  node.answer = answer;
  node.dropConnections();
  chain.grow(2);
  chain.finalize();
  await expect.poll(async () => (await shows()).metrics.plaza_indexed_height).toBe(12);

  stop.abort();
  await indexing;
  // Another has until the threshold to take over.
  await shows();
  await age(databaseUrl, 'node_seen_at', 'updated_at');
  expect((await shows('no_indexer')).metrics.plaza_indexer_running).toBe(0);
  await (await monitored(databaseUrl, { lastBlock: 12 })).shows();
  await (await monitored(databaseUrl, { lastBlock: 13 })).shows('no_indexer');
});

test("the lag is the distance to the node's head, and an indexer that does not close it is stalled", async () => {
  const { node } = await served(60);
  const stop = new AbortController();
  const onProgress = ({ height }) => height > 0 && stop.abort();
  const { databaseUrl, rows } = await indexChain(node.url, { signal: stop.signal, blocksPerCommit: 5, onProgress });
  const [{ height }] = await rows(`SELECT height FROM ${CHECKPOINT_TABLE}`);
  const lag = 60 - height;
  const patient = { stallSeconds: 500, idleSeconds: Infinity };
  await (await monitored(databaseUrl, { thresholds: { ...patient, lagBlocks: lag } })).shows();

  const { shows } = await monitored(databaseUrl, { thresholds: { ...patient, lagBlocks: lag - 1 } });
  expect(await shows('lagging')).toMatchObject({
    index: { height, targetHeight: 60, lagBlocks: lag },
    metrics: { plaza_indexed_height: height, plaza_target_height: 60, plaza_lag_blocks: lag },
  });
  onTestFinished((await openWriter(databaseUrl)).close);
  await age(databaseUrl, 'updated_at');
  await shows('indexer_stalled', 'lagging');
});

test('a database that hangs up or falls silent is unreachable, with no stale figure, until it is back', async () => {
  const { databaseUrl } = await indexChain((await served(3)).node.url);
  const url = new URL(databaseUrl);
  const [port, links] = [Number(url.port), []];
  let isOpen = true;
  const relay = createServer((client) => {
    if (!isOpen) return client.destroy();
    const server = connect(port, '127.0.0.1');
    for (const socket of [client, server]) links.push(socket.on('error', () => {}));
    client.pipe(server).pipe(client);
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const cut = () => links.splice(0).forEach((socket) => socket.destroy());
  onTestFinished(() => void (relay.close(), cut()));
  url.port = relay.address().port;
  const { shows } = await monitored(url.href, { lastBlock: 3 });
  expect((await shows()).metrics.plaza_lag_blocks).toBe(0);

  isOpen = false;
  cut();
  const { index, metrics } = await shows('database_unreachable');
  expect([index, metrics.plaza_lag_blocks, metrics.plaza_indexed_height]).toEqual([null, undefined, undefined]);
  isOpen = true;
  await shows();

  for (const socket of links) socket.unpipe();
  await shows('database_unreachable');
  cut();
  await shows();
});

test('a database with no tables is not indexed, and the routes only read', async () => {
  const { origin, shows } = await monitored(await createDatabase());
  await shows('not_indexed');
  expect((await fetch(`${origin}/health/?probe=1`, { method: 'HEAD' })).status).toBe(200);
  expect((await fetch(`${origin}/health`, { method: 'POST' })).status).toBe(405);
});

test('a replica is ready while it keeps up, and claims nothing about the indexer', async () => {
  const [primaryDir, standbyDir] = [scratch(), scratch()];
  async function start(dataDir: string) {
    const server = await openEmbeddedDatabase({ dataDir, logger });
    onTestFinished(server.close);
    return server.url;
  }
  // A copy of a cleanly stopped cluster is a base backup.
  await (await openEmbeddedDatabase({ dataDir: primaryDir, logger })).close();
  appendFileSync(join(clusterPaths(primaryDir).cluster, 'postgresql.conf'), 'fsync = off\n');
  cpSync(primaryDir, standbyDir, { recursive: true });
  const primary = await start(primaryDir);
  const { cluster } = clusterPaths(standbyDir);
  writeFileSync(join(cluster, 'standby.signal'), '');
  appendFileSync(join(cluster, 'postgresql.conf'), `primary_conninfo = '${primary}'\n`);
  const standby = await start(standbyDir);
  await migrateDatabase(primary);
  const { node } = await served(6);
  await indexChain(node.url, { databaseUrl: primary, to: 3 });

  const { shows } = await monitored(standby, { thresholds: { replicaSeconds: 0.2, stallSeconds: Infinity } });
  const position = async (...codes) => (await shows(...codes)).index;
  await expect.poll(position).toMatchObject({ height: 3, replicaLagSeconds: 0, isIndexerRunning: null });
  expect((await readStatus(standby)).isIndexing).toBeNull();

  await runSql(standby, 'SELECT pg_wal_replay_pause()');
  await expect.poll(() => runSql(standby, 'SELECT pg_get_wal_replay_pause_state() AS is')).toEqual([{ is: 'paused' }]);
  await indexChain(node.url, { databaseUrl: primary });
  expect((await position('replica_lagging')).height).toBe(3);
  await runSql(standby, 'SELECT pg_wal_replay_resume()');
  await expect.poll(position).toMatchObject({ height: 6, replicaLagSeconds: 0 });
});
