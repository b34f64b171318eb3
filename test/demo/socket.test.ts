import { on, once } from 'node:events';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { startDemoNode } from '../../src/demo/node.js';
import { codecs } from './served.js';

const UNKNOWN_HASH = `0x${'ab'.repeat(32)}`;
const NOW = codecs.buildStorage('Timestamp', 'Now');
const COMMUNITIES = codecs.buildStorage('Communities', 'Info').keys;

let node;
beforeAll(async () => {
  node = await startDemoNode({ blockTimeMs: 0 });
});
afterAll(() => node.close());

const request = (method, params = [], id = 1) => ({ jsonrpc: '2.0', id, method, params });
const post = async (body) => (await fetch(node.url.replace('ws', 'http'), { method: 'POST', body })).json();
const ask = (method, ...params) => post(JSON.stringify(request(method, params)));
const call = async (method, ...params) => (await ask(method, ...params)).result;

async function connect(url) {
  const socket = new WebSocket(url);
  const messages = on(socket, 'message');
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  const next = async () => JSON.parse((await messages.next()).value[0]);
  return { socket, next, send: (message) => socket.send(JSON.stringify(message)) };
}

describe('the demo node', () => {
  it('names its chain, on loopback', async () => {
    expect(node.url).toMatch(/^ws:\/\/127\.0\.0\.1:\d+$/);
    expect(await call('system_chain')).toBe('Plaza Demo');
    expect(await call('system_properties')).toEqual({ ss58Format: 2, tokenDecimals: 12, tokenSymbol: 'DEMO' });
    expect(await call('state_getMetadata')).toMatch(/^0x6d6574610e/);
  });

  it('finds blocks by number, by list and by hash', async () => {
    const [parent, hash, future] = await call('chain_getBlockHash', [9, '0xa', 1_000_000]);
    expect([await call('chain_getBlockHash', 10), future]).toEqual([hash, null]);
    const header = await call('chain_getHeader', hash);
    expect(header).toMatchObject({ number: '0xa', parentHash: parent });
    expect((await call('chain_getBlock', hash)).block.header).toEqual(header);
    expect(await call('chain_getBlock', UNKNOWN_HASH)).toBeNull();
    expect(await call('chain_getFinalizedHead')).toBe(await call('chain_getBlockHash'));
  });

  it('reads storage as it was at a block', async () => {
    const [genesis, hash] = await call('chain_getBlockHash', [0, 30]);
    const time = await call('state_getStorage', NOW.keys.enc(), hash);
    expect(new Date(Number(NOW.value.dec(time))).toISOString()).toBe('2025-01-07T06:00:00.000Z');
    expect(await call('state_getStorage', NOW.keys.enc(), genesis)).toBeNull();
    const changes = [
      [NOW.keys.enc(), time],
      [COMMUNITIES.enc(7), null],
    ];
    const keys = changes.map(([key]) => key);
    expect(await call('state_queryStorageAt', keys, hash)).toEqual([{ block: hash, changes }]);
  });

  it('pages through the keys that a block has, in order', async () => {
    const all = [101, 102, 103, 104].map((id) => COMMUNITIES.enc(id)).sort();
    expect(await call('state_getKeysPaged', COMMUNITIES.enc(), 3)).toEqual(all.slice(0, 3));
    expect(await call('state_getKeysPaged', COMMUNITIES.enc(), 3, all[2])).toEqual(all.slice(3));
    const early = await call('chain_getBlockHash', 10);
    expect(await call('state_getKeysPaged', COMMUNITIES.enc(), 3, null, early)).toEqual([COMMUNITIES.enc(101)]);
  });

  it.each([
    [-32601, 'author_submitExtrinsic', ['0x00']],
    [-32601, 'constructor', []],
    [-32602, 'chain_getBlockHash', [-1]],
    [-32602, 'state_getStorage', ['0x123']],
    [-32602, 'state_queryStorageAt', ['0x12']],
    [4002, 'state_getKeysPaged', ['0x', 1001]],
    [4003, 'state_getStorage', ['0x12', UNKNOWN_HASH]],
    [4003, 'state_getRuntimeVersion', [UNKNOWN_HASH]],
    [4003, 'state_call', ['Metadata_metadata_versions', '0x']],
  ])('answers error %i to %s(%j)', async (code, method, params) => {
    expect(await ask(method, ...params)).toMatchObject({ id: 1, error: { code } });
  });

  it('refuses what is not a request', async () => {
    const replies = await Promise.all(['{', 'null', '[]'].map(post));
    expect(replies.map(({ error }) => error.code)).toEqual([-32700, -32600, -32600]);
  });

  it('answers a batch alike over both transports', async () => {
    const batch = [request('system_chain', [], 7), { jsonrpc: '2.0', method: 'system_chain' }, request('none', [], 8)];
    const replies = [
      { jsonrpc: '2.0', id: 7, result: 'Plaza Demo' },
      { jsonrpc: '2.0', id: 8, error: { code: -32601, message: 'Method not found' } },
    ];
    const client = await connect(node.url);
    client.send(batch);
    expect(await client.next()).toEqual(replies);
    expect(await post(JSON.stringify(batch))).toEqual(replies);
  });

  it('announces the present head and each new one, until told to stop', async () => {
    const start = Number((await call('chain_getHeader')).number);
    const client = await connect(node.url);
    client.send(request('chain_subscribeFinalizedHeads'));
    const { result: subscription } = await client.next();
    node.produce(2);
    for (const height of [start, start + 1, start + 2]) {
      const params = { subscription, result: { number: `0x${height.toString(16)}` } };
      expect(await client.next()).toMatchObject({ method: 'chain_finalizedHead', params });
    }
    client.send(request('chain_unsubscribeFinalizedHeads', [subscription]));
    expect((await client.next()).result).toBe(true);
    node.produce();
    client.send(request('system_chain'));
    expect((await client.next()).result).toBe('Plaza Demo');
  });

  it('makes blocks on its own, and drops its clients when it closes', async () => {
    const live = await startDemoNode({ blockTimeMs: 5 });
    const client = await connect(live.url);
    client.send(request('chain_subscribeFinalizedHeads'));
    await client.next();
    const [first, second] = [await client.next(), await client.next()].map(({ params }) =>
      Number(params.result.number),
    );
    expect(second).toBe(first + 1);
    await Promise.all([once(client.socket, 'close'), live.close()]);
  });

  it('rejects a port that is taken', async () => {
    await expect(startDemoNode({ port: Number(new URL(node.url).port) })).rejects.toMatchObject({ code: 'EADDRINUSE' });
  });
});
