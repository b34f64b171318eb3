import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import WebSocket from 'ws';
import { SocketWriter } from '../../../src/api/subscriptions/socket-writer.js';
import { account, range } from '../rows.js';
import { migratedDatabase, runSql } from '../../support/postgres.js';
import { TestChain, put } from './chain.js';
import { rawSocket, serveWithSockets, until } from './clients.js';

const NEVER = 2 ** 31 - 1;
const IDS = 'subscription ($after: Cursor) { changes(after: $after) { id } }';
let chain, api, strict;
beforeAll(async () => {
  chain = new TestChain(await migratedDatabase());
  await chain.add([
    put('Collection', { id: 'c' }),
    ...range(5).map((n) => put('Token', { id: `${n}`, collectionId: 'c' })),
  ]);
  // Only a notification wakes this one.
  api = await serveWithSockets(chain.url, { tuning: { wakeMs: NEVER } });
  const limits = { connections: 3, subscriptions: 2, depth: 6, tokens: 60, cost: 500, rows: 3, bodyBytes: 1000 };
  const tuning = { initTimeoutMs: 100, wakeMs: 100 };
  strict = await serveWithSockets(chain.url, { limits, tuning, corsOrigins: ['https://app.example'] });
});
afterAll(() => Promise.all([api.close(), strict.close(), chain.close()]));

const idle = (server) => until(() => expect(server.counts).toMatchObject({ connections: 0, subscriptions: 0 }));

describe('an operation that cannot run ends with a reason', () => {
  const changes = (args, selection = 'id') => `subscription { changes(${args}) { ${selection} } }`;
  const tokens = (page, below = 'id') =>
    changes('fromBlock: 0', `collection { tokens(first: ${page}) { nodes { ${below} } } }`);
  test.each([
    ['subscription {', 'GRAPHQL_PARSE_FAILED', 'Syntax Error'],
    [changes('fromBlock: 0', 'id '.repeat(60)), 'GRAPHQL_PARSE_FAILED', '--limit-tokens'],
    [changes('entity: Tokn'), 'GRAPHQL_VALIDATION_FAILED', 'Did you mean the enum value "Token"'],
    ['subscription { changes { id } votes { id } }', 'GRAPHQL_VALIDATION_FAILED', 'only one top level field'],
    ['subscription { changes @skip(if: true) { id } }', 'BAD_USER_INPUT', 'one field'],
    ['mutation { changes }', 'GRAPHQL_VALIDATION_FAILED', 'only queries and subscriptions'],
    ['query A { __typename } query B { __typename }', 'OPERATION_RESOLUTION_FAILURE', 'name'],
    ['subscription ($n: Int!) { changes(fromBlock: $n) { id } }', 'BAD_USER_INPUT', '"$n"'],
    [changes(`after: "'; DROP TABLE x"`), 'BAD_USER_INPUT', 'not a cursor of a subscription'],
    [changes('fromBlock: -1'), 'BAD_USER_INPUT', 'from 0'],
    [changes('account: "5Grw"'), 'BAD_USER_INPUT', 'not an account address'],
    [changes('community: []'), 'BAD_USER_INPUT', 'empty list'],
    [tokens(1, 'collection { owner { id } }'), 'LIMIT_EXCEEDED', '--limit-depth'],
    [tokens(1000), 'LIMIT_EXCEEDED', '--limit-cost'],
    [tokens(5), 'LIMIT_EXCEEDED', '--limit-rows'],
  ])('%s', async (query, code, words) => {
    expect(await strict.subscribe(query).error()).toEqual({ code, message: expect.stringContaining(words) });
  });

  test('but a limit counts each message alone', async () => {
    const live = strict.subscribe(changes('fromBlock: 0, entity: Token', 'token { id }'));
    expect((await live.take(5)).map(({ token }) => token.id).join('')).toBe('01234');
  });

  test('over HTTP, a subscription is told to use a socket', async () => {
    expect((await api.ask(IDS)).errors[0].message).toContain('needs a WebSocket');
  });
});

describe('the protocol', () => {
  test('answers queries and pings, at the root too, and lets an id be used again at once', async () => {
    const client = await rawSocket(api.url.replace('graphql', '?from=test'));
    client.send({ type: 'ping' });
    client.subscribe('"', IDS);
    client.send({ type: 'complete', id: '"' });
    client.subscribe('"', '{ token(id: "1") { id } tokens(first: -1) { nodes { id } } }');
    await until(() => expect(client.received.at(-1)).toEqual({ id: '"', type: 'complete' }));
    const data = { token: { id: '1' }, tokens: null };
    expect(client.received.slice(0, -1)).toMatchObject([
      { type: 'connection_ack' },
      { type: 'pong' },
      { id: '"', payload: { data, errors: [{ path: ['tokens'] }], extensions: { lastProcessedHeight: chain.height } } },
    ]);
  });

  test('frames a message of any length', async () => {
    const client = await rawSocket(api.url);
    const sizes = [];
    client.socket.on('message', (data) => sizes.push(data.length));
    const wanted = [125, 126, 127, 65_535, 65_536];
    const bare = '{"id":"","type":"next","payload":{"data":{"__typename":"Query"},"extensions":{}}}'.length;
    for (const size of wanted) client.subscribe('é'.padEnd(size - bare - 1), '{ __typename }');
    await until(() => expect(sizes).toEqual(expect.arrayContaining(wanted)));
  });

  const subscribe = { id: '1', type: 'subscribe', payload: { query: IDS } };
  const init = { type: 'connection_init' };
  test.each([
    ['silence', [], 4408],
    ['a subscription before the greeting', [subscribe], 4401],
    ['two greetings', [init, init], 4429],
    ['an id in use', [init, subscribe, subscribe], 4409],
    ['no message of the protocol', [init, 'hello'], 4400],
    ["a server's message", [init, { type: 'connection_ack' }], 4400],
    ['a message over the size limit', [init, 'x'.repeat(1000)], 1009],
  ])('closes on %s', async (_name, messages, code) => {
    const client = await rawSocket(strict.url, { greet: false });
    messages.forEach(client.send);
    expect((await client.closed)[0]).toBe(code);
  });

  test('tells a client of the older protocol which to use', async () => {
    const client = await rawSocket(api.url, { protocol: 'graphql-ws', greet: false });
    expect(await client.closed).toEqual([4406, expect.stringContaining('graphql-transport-ws')]);
  });

  test('takes only the allowed origins and its own, at the paths of GraphQL', async () => {
    for (const origin of ['https://app.example', strict.origin]) await rawSocket(strict.url, { origin });
    for (const origin of ['https://other.example', 'null'])
      await expect(rawSocket(strict.url, { origin })).rejects.toThrow('403');
    await expect(rawSocket(`${api.url}/other`)).rejects.toThrow('404');
  });

  test('a request that offers HTTP/2 is answered as any other', async () => {
    const headers = { connection: 'Upgrade', upgrade: 'h2c', 'content-type': 'application/json' };
    const sent = request(api.origin, { method: 'POST', headers }).end('{"query":"{ __typename }"}');
    const [reply] = await once(sent, 'response');
    expect(JSON.parse(await text(reply)).data).toEqual({ __typename: 'Query' });
  });

  test('limits connections, and the subscriptions of each', async () => {
    await idle(strict);
    const [client] = await Promise.all(range(3).map(() => rawSocket(strict.url)));
    expect(await (await rawSocket(strict.url)).closed).toEqual([1013, expect.stringContaining('--limit-connections')]);
    for (const id of 'abc') client.subscribe(id, IDS);
    await until(() => expect(client.received).toHaveLength(2));
    expect(client.received[1]).toMatchObject({
      id: 'c',
      payload: [{ message: expect.stringContaining('--limit-subscriptions') }],
    });
    expect(strict.counts).toEqual({ connections: 3, subscriptions: 2, slowCloses: 0 });
  });
});

test('blocks that commit while the listener is cut off arrive once, in order', async () => {
  const live = strict.subscribe(IDS, { after: await api.cursor() });
  const listener = "FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'plaza-listener'";
  await until(async () => expect(await runSql(chain.url, `SELECT ${listener}`)).toHaveLength(1));
  const ids = range(6).map((n) => ({ id: `unheard ${n}` }));
  for (const row of ids) {
    await chain.client.query(`SELECT pg_terminate_backend(pid) ${listener}`);
    await chain.add([put('Token', row)]);
  }
  expect(await live.take(6)).toEqual(ids);
  live.stop();
  await until(async () => expect(await runSql(chain.url, `SELECT ${listener}`)).toHaveLength(0));
});

describe('many subscribers', () => {
  /** How many statements it takes to tell each of them of one payment. */
  async function statementsFor(subscribers: number, accountOf) {
    const clients = await Promise.all(range(Math.ceil(subscribers / 100)).map(() => rawSocket(api.url)));
    const query = 'subscription ($who: String!) { changes(account: [$who], progress: true) { kind payment { id } } }';
    for (const n of range(subscribers)) clients[n % clients.length].subscribe(`${n}`, query, { who: accountOf(n) });
    const results = (kind) => clients.flatMap((client) => client.results()).filter((each) => each.kind === kind);
    await until(() => expect(results('PROGRESS').length).toBe(subscribers));

    const senders = [...new Set(range(subscribers).map(accountOf))];
    const spy = vi.spyOn(pg.Client.prototype, 'query');
    onTestFinished(() => spy.mockRestore());
    const block = await chain.add(senders.map((senderId) => put('Payment', { id: senderId + chain.height, senderId })));
    await until(() => expect(results('PROGRESS').length).toBe(2 * subscribers));
    const paid = results('INSERT').map(({ payment }) => payment.id);
    expect(paid.sort()).toEqual(
      range(subscribers)
        .map((n) => accountOf(n) + (block - 1))
        .sort(),
    );
    const count = spy.mock.calls.filter(([sent]) => sent.text?.includes('plaza."payments"')).length;
    spy.mockRestore();
    for (const { socket } of clients) socket.terminate();
    return count;
  }

  test('cost the database what one does, even with filters of their own', async () => {
    const alone = await statementsFor(1, account);
    expect(alone).toBeGreaterThan(0);
    expect(await statementsFor(1000, () => account(1))).toBe(alone);
    expect(await statementsFor(1000, (n) => account(n % 100))).toBe(alone);
  });

  test('leave nothing behind', async () => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    const writers = new Set();
    const { sendResults } = SocketWriter.prototype;
    SocketWriter.prototype.sendResults = function (...args) {
      writers.add(new WeakRef(this));
      return sendResults.apply(this, args);
    };
    onTestFinished(() => void (SocketWriter.prototype.sendResults = sendResults));
    // One stays, so that what subscribers share is not simply thrown away.
    api.subscribe(IDS);
    for (const n of range(100)) {
      const socket = new WebSocket(api.url, 'graphql-transport-ws');
      await once(socket, 'open');
      socket.send('{"type":"connection_init"}');
      await once(socket, 'message');
      const query = `subscription { changes(progress: true) { as${n % 20}: kind } }`;
      socket.send(JSON.stringify({ id: '1', type: 'subscribe', payload: { query } }));
      await once(socket, 'message');
      if (n % 2) socket.close();
      else socket.terminate();
    }
    await until(() => expect(api.counts).toMatchObject({ connections: 1, subscriptions: 1 }));
    expect(writers.size).toBe(100);
    collect();
    expect([...writers].filter((writer) => writer.deref()).length).toBe(0);
  });
});

test('a client that stops reading holds little, delays nobody, is told why it is closed, and can resume', async () => {
  const server = await serveWithSockets(chain.url, { tuning: { pingMs: 123_456 } });
  onTestFinished(server.close);
  const query = 'subscription ($after: Cursor) { changes(after: $after) { cursor id token { metadata } } }';
  const after = await server.cursor();
  const timers = vi.spyOn(globalThis, 'setInterval');
  const stalled = await rawSocket(server.url);
  const [ping] = timers.mock.calls.find(([, ms]) => ms === 123_456);
  timers.mockRestore();
  stalled.subscribe('1', query, { after });
  stalled.socket.pause();

  let held = 0;
  const { sendResults } = SocketWriter.prototype;
  SocketWriter.prototype.sendResults = async function (...args) {
    await sendResults.apply(this, args);
    held = Math.max(held, this.stream.writableLength);
  };
  onTestFinished(() => void (SocketWriter.prototype.sendResults = sendResults));
  // More than the system's own buffers hold.
  const ids = range(160).map((n) => `large ${n}`);
  await chain.add(ids.map((id) => put('Token', { id, metadata: 'x'.repeat(50_000) })));
  expect((await server.subscribe(query, { after }).take(160)).map(({ id }) => id)).toEqual(ids);
  expect(held).toBeGreaterThan(0);
  expect(held).toBeLessThan(400_000);

  ping();
  ping();
  expect(server.counts).toMatchObject({ slowCloses: 1, subscriptions: 1 });
  stalled.socket.resume();
  expect(await stalled.closed).toEqual([4008, expect.stringContaining('Subscribe again after the last cursor')]);
  const read = stalled.results();
  expect(read.length).toBeLessThan(160);
  const rest = await server.subscribe(query, { after: read.at(-1).cursor }).take(160 - read.length);
  expect([...read, ...rest].map(({ id }) => id)).toEqual(ids);

  const asking = await rawSocket(server.url);
  asking.socket.pause();
  for (const n of range(100)) asking.subscribe(`${n}`.padEnd(90_000), '{');
  await until(() => expect(server.counts.slowCloses).toBe(2));
  asking.socket.terminate();
});
