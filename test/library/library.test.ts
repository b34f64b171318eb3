import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import express from 'express';
import { createClient } from 'graphql-ws';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import WebSocket, { WebSocketServer } from 'ws';
import { DemoChain } from '../../src/demo/chain.js';
import { serveArchive } from '../../src/rpc-server/server.js';
import { reindex } from '../../src/indexer/reindex/reindex.js';
import * as library from '../../src/library/index.js';
import { query, scratch } from '../cli/plaza.js';
import { projectForAnyChain } from '../support/own-project.js';
import { migratedDatabase, runSql } from '../support/postgres.js';

const { mountApi, onEvent, startIndexer } = library;
const logger = { info() {}, warn() {} };
const HEAD = 30;
let endpoints, node;

beforeAll(async () => {
  const chain = new DemoChain(1);
  while (chain.archive.head.height < HEAD) chain.produce();
  node = await serveArchive(chain.archive, 0);
  endpoints = [`ws://127.0.0.1:${node.port}`];
});
afterAll(() => node.close());

async function start(options) {
  const indexer = await startIndexer({ endpoints, databaseUrl: await migratedDatabase(), logger, ...options });
  onTestFinished(indexer.close);
  return indexer;
}

test('the exports are these', () => {
  expect(Object.keys(library).sort()).toEqual(['mountApi', 'onEvent', 'startIndexer']);
});

describe('startIndexer', () => {
  test("a mapping's rows equal those that Plaza makes of the same events", async () => {
    const copy = onEvent(
      { from: 'account', to: 'account', amount: 'integer' },
      ({ from, to, amount }) =>
        async (store) => {
          expect(await store.get('Asset', 'copy')).toMatchObject({ pallet: 'Copy' });
          await store.append('Transfer', { assetId: 'copy', fromId: from, toId: to, amount: amount + 0n });
        },
    );
    const asset = { id: 'copy', pallet: 'Copy', localId: '', supply: 0n, status: 'LIVE', destroyed: false };
    const unfit = onEvent({ from: 'integer' }, () => expect.unreachable());
    const mapping = {
      pallet: 'Balances',
      events: { Transfer: [unfit, copy] },
      loadState: () => (store) => store.save('Asset', asset),
    };
    const warnings = [];
    const { finished, databaseUrl } = await start({
      to: HEAD,
      mappings: [mapping, { pallet: 'balances', events: {} }],
      logger: { ...logger, warn: (_, fields) => warnings.push(fields) },
    });
    await finished;
    const transfers = (which) =>
      runSql(
        databaseUrl,
        `SELECT from_id, to_id, amount, block_number, timestamp FROM plaza.transfers
        WHERE asset_id IN (SELECT id FROM plaza.assets WHERE pallet = $1) ORDER BY id`,
        [which],
      );
    expect(await transfers('Copy')).not.toEqual([]);
    expect(await transfers('Copy')).toEqual(await transfers('Balances'));
    expect(warnings.filter(({ pallet }) => pallet)).toEqual([{ pallet: 'balances' }]);
  });

  test.each([
    [
      onEvent({}, () => (store) => store.get('Seat', '1')),
      /^The mapping of Balances.Transfer failed at block \d+: .* no entity Seat/,
    ],
    [onEvent({ amount: 'account' }, () => undefined), /Balances.Transfer has a shape that Plaza cannot map/],
  ])('a faulty mapping stops it before the block: %#', async (Transfer, message) => {
    const { finished, databaseUrl } = await start({
      to: HEAD,
      mappings: [{ pallet: 'Balances', events: { Transfer } }],
    });
    await expect(finished).rejects.toThrow(message);
    expect(
      await runSql(databaseUrl, "SELECT FROM plaza.activities WHERE pallet = 'Balances' AND name = 'Transfer'"),
    ).toEqual([]);
  });

  test('a mapping runs though the project does not choose its pallet', async () => {
    const heights = [];
    const mappings = [{ pallet: 'Utility', events: {}, loadState: ({ height }) => void heights.push(height) }];
    const project = join(scratch(), 'project.yaml');
    writeFileSync(project, projectForAnyChain(endpoints[0]));
    const { finished } = await start({ project, from: 4, to: 4, mappings });
    await finished;
    expect(heights).toEqual([3]);
  });

  test('a database made with a mapping refuses a start or a reindex without it', async () => {
    const mappings = [{ pallet: 'Preimage', events: {} }];
    const { databaseUrl, finished } = await start({ to: 1, mappings });
    await finished;
    const refusal = /a program's mappings for Preimage, but this run has only Plaza's own/;
    await expect(start({ databaseUrl })).rejects.toThrow(refusal);
    await expect(reindex({ databaseUrl, logger, signal: new AbortController().signal })).rejects.toThrow(refusal);
    await (
      await start({ databaseUrl, to: 2, mappings })
    ).finished;
    expect(await runSql(databaseUrl, 'SELECT height FROM plaza_internal.checkpoint')).toEqual([{ height: 2 }]);
  });

  test('without a last block it follows the chain until it is closed', async () => {
    let height;
    const indexer = await start({ onProgress: (progress) => (height = progress.height) });
    await expect.poll(() => height).toBe(HEAD);
    await indexer.close();
    await expect(indexer.finished).resolves.toBeUndefined();
  });

  test.each([
    [undefined, ['debug', 'info', 'warn'], { info: ['Indexing'] }],
    ['debug', ['debug', 'info', 'warn'], { debug: ['RPC call'], info: ['Indexing'] }],
    ['debug', ['info', 'warn'], { info: ['RPC call', 'Indexing'] }],
    ['warn', ['debug', 'info', 'warn'], {}],
  ])('at the level %s, a logger with %j hears %j', async (logLevel, methods, expected) => {
    const own = { heard: {} };
    for (const level of methods) {
      own[level] = function (message) {
        if (!['RPC call', 'Indexing'].includes(message)) return;
        this.heard[level] = [...new Set(this.heard[level]).add(message)];
      };
    }
    const { finished } = await start({ to: 1, logger: own, logLevel });
    await finished;
    expect(own.heard).toEqual(expected);
  });

  test('a signal gives up a start that waits for a node', async () => {
    const silent = createServer().on('upgrade', (_, socket) => {
      giveUp.abort();
      socket.destroy();
    });
    onTestFinished(() => void silent.close());
    const giveUp = new AbortController();
    const endpoints = [`ws://${await listen(silent)}`];
    await expect(start({ endpoints, signal: giveUp.signal })).rejects.toMatchObject({ name: 'AbortError' });
  });

  test.each([
    [{ endpoint: 'ws://127.0.0.1:1' }, 'has no option "endpoint"'],
    [{ endpoints: [undefined] }, "is not a node's URL"],
    [{ from: 1.5 }, 'is not a block number'],
    [{ project: '' }, '--project needs a value'],
    [{ logLevel: 'error' }, '--log-level is "error", which is not a log level'],
    [{ dataDir: 'unused' }, 'two different databases'],
    [
      { mappings: [{ pallet: 'A', events: { B: onEvent({ who: 'acount' }, () => {}) } }] },
      'A.B gives who the type "acount"',
    ],
  ])('%j is refused', (options, message) => expect(start(options)).rejects.toThrow(message));
});

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `127.0.0.1:${server.address().port}`;
}

describe('mountApi', () => {
  const app = express()
    .use(express.json())
    .get('/plazas', (_, response) => response.send('mine'));
  const server = createServer(app);
  const apis = [];
  let host;
  beforeAll(async () => {
    const databaseUrl = await migratedDatabase();
    for (const path of ['/plaza', '/chains/other/'])
      apis.push(await mountApi({ app, server, path, databaseUrl, logger }));
    host = await listen(server);
  });
  afterAll(async () => {
    for (const api of apis) await api.close();
    await once(server.close(), 'close');
  });
  const [COUNT, NONE] = ['{ accounts { totalCount } }', { accounts: { totalCount: 0 } }];

  test.each(['/plaza', '/plaza/graphql?key=1', '/chains/other/graphql'])(
    '%s answers requests and sockets',
    async (path) => {
      expect(await query(`http://${host}${path}`, COUNT)).toEqual(NONE);
      const client = createClient({ url: `ws://${host}${path}`, webSocketImpl: WebSocket, retryAttempts: 0 });
      onTestFinished(() => client.dispose());
      expect((await client.iterate({ query: COUNT }).next()).value.data).toEqual(NONE);
    },
  );

  test.each(['h2c', 'websocket'])(
    "an offer of %s to one of the app's own routes is still answered by it",
    async (upgrade) => {
      const asked = request(`http://${host}/plazas`, {
        headers: { connection: 'upgrade', upgrade },
        agent: false,
      }).end();
      const [response] = await once(asked, 'response');
      expect(String(Buffer.concat(await response.toArray()))).toBe('mine');
      response.socket?.destroy();
    },
  );

  test("the app's own sockets are left to it", async () => {
    const own = new WebSocketServer({ noServer: true });
    server.once('upgrade', (...upgrade) => own.handleUpgrade(...upgrade, (socket) => socket.close(4000)));
    expect((await once(new WebSocket(`ws://${host}/plazas`), 'close'))[0]).toBe(4000);
  });

  test.each([
    [{ path: '/:chain' }, 'is not a plain one'],
    [{ databaseUrl: undefined }, 'databaseUrl is not a PostgreSQL URL'],
    [{ logLevel: 'error' }, 'logLevel is "error", which is not a log level'],
    [{ corsOrigins: ['app.example'] }, 'is not an origin'],
  ])('%j is refused', async (options, message) => {
    const valid = { app, server, path: '/unused', databaseUrl: 'postgres://127.0.0.1/unused' };
    await expect(mountApi({ ...valid, ...options })).rejects.toThrow(message);
  });
});
