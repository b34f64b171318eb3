import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { eventWindow, eventWindows, KEYS_OF_EVERY_BLOCK } from '../../src/chain/scan/event-windows.js';
import { readAhead } from '../../src/chain/scan/read-ahead.js';
import { AdaptiveLimiter } from '../../src/chain/rpc/limiter.js';
import { retryAfterMs } from '../../src/chain/rpc/transport.js';
import { capped, faultyNode, refusal } from './faulty-node.js';
import { asks, hashOf, open, plainChain, range, readRange, trueBlocks } from './plain-chain.js';

const MIB = 2 ** 20;
const hex = (characters) => `0x${'0'.repeat(characters)}`;
const id = (height) => ({ height, hash: hashOf(height) });

describe('with replies capped at 1 MiB', () => {
  it('splits batches, lists of keys and pages of keys until they fit', async () => {
    const keys = range(1, 1500).map((n) => `0x${n.toString(16).padStart(4, '0').padEnd(1100, '0')}`);
    const plain = plainChain({ events: () => hex(200_000) }).methods;
    const methods = {
      ...plain,
      state_getKeysPaged: (_prefix, count, after) => keys.slice(keys.indexOf(after) + 1).slice(0, count),
      state_queryStorageAt: (asked, block) =>
        keys.includes(asked[0])
          ? [{ block, changes: asked.map((key) => [key, '0x01']) }]
          : plain.state_queryStorageAt(asked, block),
    };
    const refused = new Set();
    const url = await faultyNode(
      methods,
      capped(MIB, ([{ method }]) => refused.add(method)),
    );
    const { node } = await open(url('ws'));
    const page = (after) => node.storageKeys(id(5), '0x', 1000, after);
    expect((await readRange(node, 1, 16)).map(({ height }) => height)).toEqual(range(1, 16));
    expect(await page(undefined)).toEqual(keys.slice(0, 1000));
    expect(await page(keys[999])).toEqual(keys.slice(1000));
    expect(await node.callAt(id(5), 'state_queryStorageAt', keys.slice(0, 999))).toEqual([
      { block: hashOf(5), changes: keys.slice(0, 999).map((key) => [key, '0x01']) },
    ]);
    expect(refused).toContain('state_getKeysPaged').toContain('state_queryStorageAt');
  });

  it('reads events that only just fit apart from their time', async () => {
    const events = hex(MIB - 300);
    const { methods } = plainChain({ events: () => events });
    const { node } = await open((await faultyNode(methods, capped(MIB)))('ws'));
    expect(await readRange(node, 7, 7)).toEqual([{ ...trueBlocks(7, 7)[0], events }]);
  });

  it('does not ask for the parts of a call that is no longer wanted', async () => {
    const unwanted = new AbortController();
    const refused = [];
    const fault = capped(MIB, ([{ params }]) => (refused.push(params[0].length), unwanted.abort()));
    const { node } = await open((await faultyNode(plainChain({ events: () => hex(MIB) }).methods, fault))('ws'));
    const reading = node.storageValues({ ...id(7), signal: unwanted.signal }, KEYS_OF_EVERY_BLOCK);
    await expect(reading).rejects.toMatchObject({ name: 'AbortError' });
    expect(refused).toEqual([KEYS_OF_EVERY_BLOCK.length]);
  });

  it.each(['ws', 'http'])(
    'over %s, reports a block that cannot fit, or gets it from another endpoint',
    async (protocol) => {
      const { methods } = plainChain({ events: (height) => hex(height === 20 ? MIB : 2) });
      const [small, large] = [
        (await faultyNode(methods, capped(MIB)))(protocol),
        (await faultyNode(methods))(protocol),
      ];
      await expect(readRange((await open(small)).node, 1, 40)).rejects.toThrow(
        `${small} refused state_queryStorageAt for block 20: Response is too big (code -32008).\nRaise the node's --rpc-max-response-size`,
      );
      const blocks = await readRange((await open([small, large])).node, 1, 40);
      expect(blocks.map(({ events }) => events.length - 2)).toEqual(
        range(1, 40).map((height) => (height === 20 ? MIB : 2)),
      );
    },
  );
});

it('blames a refusal with no id only on the message that got no other answer', async () => {
  const url = await faultyNode(plainChain().methods, async (requests, forward) => {
    if (asks(requests, 'huge')) return [refusal(-32007, 'Request is too big')];
    return asks(requests, 'chain_getBlock') ? sleep(100).then(() => forward(requests)) : forward(requests);
  });
  const { node } = await open(url('ws'));
  const slow = node.blockBody(id(5));
  await sleep(10);
  await expect(node.callAt(id(5), 'huge')).rejects.toThrow('Request is too big');
  expect((await slow).extrinsics).toEqual(['0x00']);
});

it.each([
  ['refuses all batches', 1, () => [refusal(-32005, 'Batched requests are not supported by this server')]],
  [
    'refuses each call of a long batch',
    7,
    (requests) => requests.map(({ id }) => refusal(-32600, 'batch too large', id)),
  ],
  ['answers only the start of a long batch', 7, (requests, forward) => forward(requests.slice(0, 7))],
  ['has an allowance smaller than a batch', 7, () => [refusal(-32029, 'Too Many Requests')]],
])('fits its batches to a node that %s, and grows them again when that ends', async (_, most, refuse) => {
  let [limit, longest, refused, messages] = [most, 0, 0, 0];
  const url = await faultyNode(plainChain({ finalized: 3000 }).methods, async (requests, forward) => {
    messages++;
    if (requests.length > limit && ++refused) return refuse(requests, forward);
    longest = Math.max(longest, requests.length);
    return forward(requests);
  });
  const { node } = await open(url('ws'));
  expect(await readRange(node, 1, 600)).toEqual(trueBlocks(1, 600));
  expect(refused / messages)
    .toBeGreaterThan(0)
    .toBeLessThan(0.4);
  limit = Infinity;
  expect(await readRange(node, 601, 3000)).toEqual(trueBlocks(601, 3000));
  expect(longest).toBeGreaterThan(4 * most);
});

describe('Retry-After', () => {
  it.each([
    ['120', undefined, 120_000],
    ['Wed, 21 Oct 2015 07:28:30 GMT', 'Wed, 21 Oct 2015 07:28:00 GMT', 30_000],
    ['Wed, 21 Oct 2015 07:28:30 GMT', undefined, 0],
    ['soon', undefined, undefined],
  ])('of %s, sent at %s, is %s ms', (value, date, ms) => expect(retryAfterMs(value, date)).toBe(ms));

  const inSeconds = () => ({ 'retry-after': '1' });
  const asDate = () => ({ date: new Date(0).toUTCString(), 'retry-after': new Date(1000).toUTCString() });

  it.each([
    ['http', 429, inSeconds],
    ['http', 503, asDate],
    ['ws', 429, asDate],
  ])('is honoured over %s with status %i', async (protocol, status, headers) => {
    let [isDue, refusedAt, nextAt] = [false, 0, 0];
    function refuses() {
      if (refusedAt) nextAt ||= performance.now();
      else if (isDue) return (refusedAt = performance.now());
    }
    const fault = async (requests, forward, { socket, response }) => {
      if (socket && isDue && !refusedAt) return socket.terminate();
      return response && refuses() ? void response.writeHead(status, headers()).end('Slow down') : forward(requests);
    };
    const url = await faultyNode(plainChain().methods, fault, () => (refuses() && [status, headers()]) || undefined);
    const { node } = await open(url(protocol));
    isDue = true;
    expect(await node.blockId(5)).toEqual(id(5));
    expect(nextAt - refusedAt).toBeGreaterThan(990);
  });

  it('of an hour sends the calls to another endpoint', async () => {
    const { methods } = plainChain();
    const spent = await faultyNode(methods, async (requests, forward, { response }) =>
      asks(requests, 'state_queryStorageAt')
        ? void response.writeHead(429, { 'retry-after': '3600' }).end()
        : forward(requests),
    );
    const { node, said } = await open([spent('http'), (await faultyNode(methods))('http')]);
    expect(await readRange(node, 1, 50)).toEqual(trueBlocks(1, 50));
    expect(said()).toContain('HTTP status 429');
  });
});

describe('the limiter', () => {
  /** The concurrency after many replies, whose time is a function of it. */
  function settle(limiter, msAt, hadQueue = true) {
    for (let i = 0; i < 40; i++)
      limiter.answered({ calls: 100, characters: 1e4, ms: msAt(limiter.concurrency), hadQueue });
    return limiter.concurrency;
  }

  it('starts at two messages, and stays there while nothing waits', () => {
    expect(settle(new AdaptiveLimiter(), () => 50, false)).toBe(2);
  });

  it('stops growing where more messages only wait longer', () => {
    expect(settle(new AdaptiveLimiter(), (messages) => 200 * messages)).toBeLessThanOrEqual(5);
  });

  it('grows while the node keeps up, falls when it holds calls, and grows back', () => {
    const limiter = new AdaptiveLimiter();
    expect([50, 1000, 5000, 50].map((ms) => settle(limiter, () => ms))).toEqual([16, 2, 1, 16]);
  });
});

describe('what is fetched ahead', () => {
  it('costs under 1.05 calls for an empty block', async () => {
    let calls = 0;
    const count = async (requests, forward) => ((calls += requests.length), forward(requests));
    const { node } = await open((await faultyNode(plainChain({ finalized: 5000 }).methods, count))('ws'));
    expect(await readRange(node, 1, 5000)).toHaveLength(5000);
    expect(calls / 5000).toBeLessThan(1.05);
  });

  it('costs one call more, for its body, for a block with no extrinsics and no events', async () => {
    const methods = [];
    const note = async (requests, forward) => (
      methods.push(...requests.map(({ method }) => method)),
      forward(requests)
    );
    const { node } = await open(
      (await faultyNode(plainChain({ isBare: true, events: () => null }).methods, note))('ws'),
    );
    methods.length = 0;
    expect((await eventWindow(node, [id(7)])).blocks).toEqual([{ ...trueBlocks(7, 7)[0], events: '0x00' }]);
    expect(methods.sort()).toEqual(['chain_getBlock', 'state_getRuntimeVersion', 'state_queryStorageAt']);
  });

  it('is cut short when empty blocks give way to full ones, and no block is left out', async () => {
    const full = hex(100_000);
    const { methods } = plainChain({ finalized: 1100, events: (height) => (height > 1000 ? full : '0x00') });
    const { node } = await open((await faultyNode(methods))('ws'));
    const [heights, sizes] = [[], []];
    for await (const { blocks } of eventWindows(node, 1, 1100, 1000)) {
      heights.push(...blocks.map(({ height }) => height));
      sizes.push(blocks.filter(({ events }) => events === full).length);
    }
    expect(heights).toEqual(range(1, 1100));
    expect(Math.max(...sizes)).toBe(40);
  });

  it('is not asked for once its window is full', async () => {
    let calls = 0;
    const count = async (requests, forward) => ((calls += requests.length), forward(requests));
    const { node } = await open((await faultyNode(plainChain({ finalized: 1000 }).methods, count))('ws'));
    expect((await eventWindow(node, range(1, 1000).map(id), 100)).blocks).toEqual(trueBlocks(1, 2));
    expect(calls).toBeLessThan(700);
  });

  it.each([
    ['within the budget', 1_000_000, 10],
    ['one at a time, if each is over the budget', 1000, 1],
  ])('holds the bodies of blocks that turn huge at once %s', async (_, budget, most) => {
    const { methods } = plainChain({ body: (height) => hex(height > 30 ? 99_998 : 0) });
    const { node } = await open((await faultyNode(methods))('ws'));
    let [held, peak] = [0, 0];
    const read = async (reader, { height }) => {
      const { extrinsics } = await reader.blockBody(id(height));
      if (height > 30) peak = Math.max(peak, ++held);
      return { height, extrinsics };
    };
    const heights = [];
    for await (const { height } of readAhead(node, range(1, 100).map(id), read, 48, budget)) {
      heights.push(height);
      await sleep(2);
      if (height > 30) held--;
    }
    expect(heights).toEqual(range(1, 100));
    expect(peak)
      .toBeGreaterThanOrEqual(most / 2)
      .toBeLessThanOrEqual(most + 1);
  });
});
