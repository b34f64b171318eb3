import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { DROP, faultyNode, refusal } from './faulty-node.js';
import { asks, hashOf, open, plainChain, readRange, trueBlocks } from './plain-chain.js';

const block = { height: 5, hash: hashOf(5) };
const NEVER = 3_600_000;

describe.each(['ws', 'http'])('over %s', (protocol) => {
  const openThrough = async (fault, timing) =>
    open((await faultyNode(plainChain().methods, fault))(protocol), { timing });

  it('a node that stays connected and sends nothing is given up, and tried again', async () => {
    let isSilent = false;
    const fault = async (requests, forward) => (isSilent ? undefined : forward(requests));
    const { node, said } = await openThrough(fault, { silenceMs: 100, replyMs: NEVER });
    node.timing.handshakeMs = 300;
    isSilent = true;
    const reading = readRange(node, 1, 50);
    await expect.poll(said).toMatch(/The node failed.*did not answer in time/);
    expect(node.endpoints.status()).toMatchObject([{ isUp: false }]);
    isSilent = false;
    expect(await reading).toEqual(trueBlocks(1, 50));
    expect(said()).toContain('The node is back');
  });

  it('a message that the node loses is sent again', async () => {
    let lost = 0;
    const fault = async (requests, forward) =>
      asks(requests, 'chain_getBlock') && !lost++ ? undefined : forward(requests);
    const { node } = await openThrough(fault, { silenceMs: 100, replyMs: 400 });
    expect((await node.blockBody(block)).extrinsics).toEqual(['0x00']);
  });

  it('a reply that is long in the making, and then trickles in, is waited for', async () => {
    async function slow(requests, forward, { socket, response }) {
      if (!asks(requests, 'chain_getBlock')) return forward(requests);
      const characters = [...JSON.stringify((await forward(requests))[0])];
      await sleep(1000);
      for (const [i, character] of characters.entries()) {
        if (socket) socket.send(character, { fin: i === characters.length - 1 });
        else response.write(character);
        await sleep(10);
      }
      response?.end();
    }
    const { node, logs } = await openThrough(slow, { silenceMs: 400, replyMs: 1600 });
    expect((await node.blockBody(block)).extrinsics).toEqual(['0x00']);
    expect(logs).toEqual([]);
  });

  it('credentials reach the node, and no log or error, even where the node quotes them', async () => {
    const seen = new Set();
    const quoted = 'no plan for hunter@2, Key4Path, key4query';
    const faults = [() => [refusal(-32000, quoted)], () => DROP, ([{ id }]) => [refusal(4003, quoted, id)]];
    const url = await faultyNode(plainChain().methods, async (requests, forward, { headers }) => {
      seen.add(headers.authorization);
      return asks(requests, 'chain_getBlock') ? faults.shift()(requests) : forward(requests);
    });
    const endpoint = `${url(protocol).replace('//', '//me:hunter%402@')}/v1/Key4Path?apikey=key4query`;
    const { node, said } = await open(endpoint, {
      timing: { silenceMs: NEVER, firstRetryMs: NEVER + 1, longestRetryMs: 5, longestRetryAfterMs: 5 },
    });
    const error = await node.blockBody(block).catch((failure) => failure);
    expect([...seen]).toEqual([`Basic ${btoa('me:hunter@2')}`]);
    for (const text of [said(), error.message]) expect(text).toContain('no plan for ***, ***, ***');
    expect(said() + inspect(error) + inspect(node.endpoints.status())).not.toMatch(/hunter|key4/i);
  });
});

it('a node that holds every call for longer than the silence gets more time', async () => {
  let isSlow = false;
  const holding = new WeakSet();
  const url = await faultyNode(plainChain().methods, async (requests, forward, { socket }) => {
    if (isSlow && asks(requests, 'chain_getBlock')) holding.add(socket);
    return sleep(holding.has(socket) ? 500 : 0).then(() => forward(requests));
  });
  const { node, said } = await open(url('ws'), { timing: { silenceMs: 80 } });
  isSlow = true;
  expect((await node.blockBody(block)).extrinsics).toEqual(['0x00']);
  expect(said()).toContain('did not answer in time');
});

it('a head subscription that the node drops is covered by polling, and made again', async () => {
  const { state, methods } = plainChain();
  const calls = [];
  let client;
  const subscriptions = {
    chain_subscribeFinalizedHeads: () => `id-${calls.push('subscribe')}`,
    chain_unsubscribeFinalizedHeads: (id) => calls.push(`unsubscribe ${id}`) > 0,
  };
  const url = await faultyNode({ ...methods, ...subscriptions }, async (requests, forward, { socket }) => {
    client = socket;
    return forward(requests);
  });
  const { node } = await open(url('ws'));
  async function next(isAnnounced) {
    const moved = node.headMayHaveMoved();
    state.finalized++;
    if (isAnnounced) client.send(JSON.stringify({ jsonrpc: '2.0', method: 'chain_finalizedHead', params: {} }));
    await moved;
    expect((await node.finalizedHead()).height).toBe(state.finalized);
  }
  for (let i = 0; i < 4; i++) await next(false);
  expect(calls).toEqual(['subscribe', 'unsubscribe id-1', 'subscribe']);
  node.timing.headPollMs = NEVER;
  for (let i = 0; i < 10; i++) await next(true);
  expect(calls).toHaveLength(3);
});
