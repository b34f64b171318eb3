import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { eventWindow } from '../../src/chain/scan/event-windows.js';
import { BlockGoneError } from '../../src/chain/node.js';
import { seeded } from '../support/random.js';
import { RpcError } from '../../src/rpc-server/protocol.js';
import { DROP, faultyNode, onEvents, onMethod, refusal } from './faulty-node.js';
import { asks, hashOf, open, plainChain, readRange, trueBlocks } from './plain-chain.js';

async function served(initial?, fault?) {
  const { state, methods } = plainChain(initial);
  return { state, url: (await faultyNode(methods, fault))('ws') };
}

/** A node that hangs up on every message while `power.isOn` is false. */
async function switched(initial?) {
  const power = { isOn: true };
  return { power, ...(await served(initial, async (requests, forward) => (power.isOn ? forward(requests) : DROP))) };
}

describe('endpoints of different chains', () => {
  it('are decided by the majority when nothing names the chain', async () => {
    const [other, a, b] = [await served({ forkAt: 0 }), await served(), await served()];
    const { node, said } = await open([other.url, a.url, b.url]);
    expect(node.genesisHash).toBe(hashOf(0));
    expect(said()).toContain(`Cannot use ${other.url}: it is a node of another chain, ${hashOf(0, 'b')}`);
  });

  it('are checked again on each connection', async () => {
    const only = await switched();
    const { node, said } = await open(only.url);
    only.power.isOn = false;
    const reading = readRange(node, 1, 20);
    await expect.poll(said).toContain('The node failed');
    Object.assign(only.state, { forkAt: 0 });
    only.power.isOn = true;
    await expect.poll(said).toContain('it is a node of another chain');
    only.state.forkAt = Infinity;
    expect(await reading).toEqual(trueBlocks(1, 20));
  });

  it('do not wait for a silent one once the right chain has answered', async () => {
    const [silent, good] = [await served({}, async () => undefined), await served()];
    const options = { isOurChain: (hash) => hash === hashOf(0), timing: { handshakeMs: 3_600_000 } };
    const { node, said } = await open([silent.url, good.url], options);
    expect(node.endpoint).toBe(good.url);
    expect(said()).toContain(`Cannot reach ${silent.url}`);
  });
});

describe('a node that keeps only its last 256 states', () => {
  const PRUNED = { finalized: 1000, prunedBelow: 745 };

  it('is named, with the block and the remedy', async () => {
    const { url } = await served(PRUNED);
    await expect(readRange((await open(url)).node, 700, 700)).rejects.toThrow(
      `${url} has discarded the state of block 700: it is not an archive node.\nUse an archive node`,
    );
  });

  it('shares the work with an archive that lags', async () => {
    const [pruned, archive] = [await served(PRUNED), await served({ finalized: 800 })];
    const { node, logs } = await open([pruned.url, archive.url]);
    expect(await readRange(node, 1, 1000)).toEqual(trueBlocks(1, 1000));
    expect(logs).toContainEqual(
      expect.objectContaining({ to: archive.url, reason: expect.stringContaining('discarded') }),
    );
  });

  it('is no reason to stop while the archive is only away', async () => {
    const [pruned, archive] = [await served(PRUNED), await switched({ finalized: 1000 })];
    const { node, said } = await open([archive.url, pruned.url]);
    archive.power.isOn = false;
    const reading = readRange(node, 1, 5);
    await expect.poll(said).toContain('Waiting for a node');
    archive.power.isOn = true;
    expect(await reading).toEqual(trueBlocks(1, 5));
  });
});

describe('a node that lags', () => {
  it('is waited for, far beyond the waits for missing data', async () => {
    const { state, url } = await served();
    const { node, said } = await open(url);
    const id = await node.blockId(90);
    state.finalized = 50;
    const reading = Promise.all([readRange(node, 40, 100), node.blockBody(id)]);
    expect(await Promise.race([reading, sleep(400, 'still waiting')])).toBe('still waiting');
    await expect.poll(said).toContain('Waiting for a node');
    state.finalized = 100;
    expect((await reading)[0]).toEqual(trueBlocks(40, 100));
  });

  it('is waited for while it cannot show a head', async () => {
    let refusals = -1;
    const starting = onMethod('chain_getFinalizedHead', (reply) =>
      refusals < 0 || ++refusals > 10 ? reply : refusal(-32603, 'Internal error', reply.id),
    );
    const { node } = await open((await served({}, starting)).url);
    refusals = 0;
    expect(await node.finalizedHead()).toEqual({ height: 100, hash: hashOf(100) });
  });

  it('behind a load balancer, and on a dead branch whose state it has, gives no block of that branch', async () => {
    const stale = await faultyNode(plainChain({ finalized: 10, best: 120, forkAt: 11 }).methods);
    const { below } = seeded(1);
    let isBalancing = false;
    const balancer = async (requests, forward) => {
      if (!isBalancing || below(2) === 0) return forward(requests);
      return await fetch(stale('http'), { method: 'POST', body: JSON.stringify(requests) })
        .then((reply) => reply.json())
        .then((reply) => [reply].flat());
    };
    const { node } = await open((await served({}, balancer)).url, { timing: { missingWaitsMs: Array(30).fill(1) } });
    isBalancing = true;
    expect((await node.blockIds(5, 50)).map(({ hash }) => hash)).toEqual(trueBlocks(5, 54).map(({ hash }) => hash));
    expect(await readRange(node, 1, 100)).toEqual(trueBlocks(1, 100));
  });

  it.each([
    ['is stuck', 101, () => undefined],
    ['moves, but far behind', 100_000, (state) => state.finalized++],
  ])('is left when it %s', async (_, ahead, advance) => {
    const [first, second] = [await served(), await served()];
    const { node } = await open([first.url, second.url], { timing: { compareMs: 30 } });
    await sleep(40);
    await node.finalizedHead();
    expect(node.endpoint).toBe(first.url);
    second.state.finalized = ahead;
    await expect.poll(async () => (advance(first.state), (await node.finalizedHead()).height)).toBe(ahead);
    expect(node.endpoint).toBe(second.url);
  });
});

describe('wrong answers', () => {
  const lying = () =>
    onMethod('chain_getBlockHash', (reply) => ({
      ...reply,
      result: Array.isArray(reply.result)
        ? reply.result.map((hash) => (hash === hashOf(7) ? hashOf(7, 'f') : hash))
        : reply.result,
    }));

  it('a hash of no block is an error that names the block, or a reason to use another endpoint', async () => {
    const [liar, honest] = [await served({}, lying()), await served()];
    await expect(readRange((await open(liar.url)).node, 1, 20)).rejects.toThrow(/for block 7: .*UnknownBlock/);
    await expect((await open(liar.url)).node.blockId(7)).rejects.toThrow('does not have block 7');
    expect(await readRange((await open([liar.url, honest.url])).node, 1, 20)).toEqual(trueBlocks(1, 20));
  });

  const onValues = (result) =>
    onMethod('state_queryStorageAt', (reply) => ({ ...reply, result: result(reply.result) }));

  it.each([
    ['null events', onEvents(() => null), 'does not have the events of block 7'],
    ['a null for all values', onValues(() => null), 'gave nothing for state_queryStorageAt for block 7'],
    ['an empty list of values', onValues(() => []), 'left keys out of state_queryStorageAt for block 7'],
    [
      'events with no time beside them',
      onValues(([{ changes }]) => [{ changes: changes.slice(0, 1) }]),
      'left keys out of state_queryStorageAt for block 7',
    ],
  ])('with %s, the block is asked of another endpoint, or is an error', async (_, fault, message) => {
    const blank = await served({}, fault);
    await expect(readRange((await open(blank.url)).node, 7, 7)).rejects.toThrow(message);
    expect(await readRange((await open([blank.url, (await served()).url])).node, 1, 40)).toEqual(trueBlocks(1, 40));
  });

  it('values in another order than their keys are put right', async () => {
    const { url } = await served(
      {},
      onValues(([{ changes }]) => [{ changes: changes.toReversed() }]),
    );
    expect(await readRange((await open(url)).node, 1, 20)).toEqual(trueBlocks(1, 20));
  });

  it('a finalized chain that changes is refused', async () => {
    const { state, url } = await served();
    const { node } = await open(url);
    await readRange(node, 90, 100);
    Object.assign(state, { finalized: 110, forkAt: 95 });
    await node.finalizedHead();
    await expect(readRange(node, 101, 110)).rejects.toThrow(/for block 100, which was 0xa0+64, and both were final/);
  });

  it('a key that is left out is not taken for an absent one', async () => {
    const methods = { ...plainChain().methods, state_queryStorageAt: ([key]) => [{ changes: [[key, null]] }] };
    const { node } = await open((await faultyNode(methods))('ws'));
    const read = (keys) => node.callAt({ height: 5, hash: hashOf(5) }, 'state_queryStorageAt', keys);
    expect(await read(['0x01', '0x01'])).toEqual([{ changes: [['0x01', null]] }]);
    await expect(read(['0x01', '0x02'])).rejects.toThrow('left keys out of state_queryStorageAt for block 5');
  });
});

describe('an unfinalized block that vanishes', () => {
  const id = { height: 103, hash: hashOf(103) };

  it.each([
    ['is replaced', { forkAt: 102 }],
    ['is replaced by a finalized one', { forkAt: 102, finalized: 105 }],
    ['leaves its height empty', { best: 101 }],
  ])('is a BlockGoneError when it %s, even with another endpoint away', async (_, change) => {
    const [{ state, url }, away] = [await served({ best: 105 }), await switched({ best: 105 })];
    const { node } = await open([url, away.url], { follow: 'best' });
    expect((await eventWindow(node, [id])).blocks).toEqual(trueBlocks(103, 103));
    Object.assign(state, change);
    away.power.isOn = false;
    await node.finalizedHead();
    await expect(eventWindow(node, [id])).rejects.toThrow(BlockGoneError);
    await expect(node.blockBody(id)).rejects.toThrow(BlockGoneError);
  });

  it('is no sign of a pruned node when its state is discarded', async () => {
    const discarded = () => {
      throw new RpcError(4003, 'State already discarded');
    };
    const url = await faultyNode({
      ...plainChain({ best: 105, forkAt: 102 }).methods,
      state_queryStorageAt: discarded,
      state_getRuntimeVersion: () => ({}),
    });
    await expect(eventWindow((await open(url('ws'))).node, [id])).rejects.toThrow(BlockGoneError);
  });
});

it('ends every wait when it is closed', async () => {
  const { url } = await served({}, async (requests, forward) =>
    asks(requests, 'state_queryStorageAt') ? DROP : forward(requests),
  );
  const { node, said } = await open(url, {
    timing: { firstRetryMs: 3_600_000, longestRetryMs: 3_600_000, headPollMs: 3_600_000 },
  });
  const waits = Promise.allSettled([readRange(node, 1, 5), node.headMayHaveMoved()]);
  await expect.poll(said).toContain('The node failed');
  node.close();
  expect((await waits).map(({ reason }) => reason.name)).toEqual(['AbortError', 'AbortError']);
});
