import { beforeAll, describe, expect, it } from 'vitest';
import { startDemoNode } from '../../src/demo/node.js';
import { indexChain, query } from '../support/indexing.js';
import { createDatabase } from '../support/postgres.js';
import { allTables } from '../support/tables.js';
import { DROP, faultyNode, onEvents, onMethod, refusal } from './faulty-node.js';

const to = 40;
const HEIGHT = 'SELECT height FROM plaza_internal.checkpoint';
let demo, clean, hashes;

beforeAll(async () => {
  demo = await startDemoNode({ blockTimeMs: 0 });
  const index = await indexChain(demo.url, { to });
  clean = await allTables(index);
  hashes = Object.fromEntries(clean.feed.map((block) => [block.block_number, block.hash]));
  return () => demo.close();
});

describe.each(['ws', 'http'])('over %s, the same tables come from a node that', (protocol) => {
  const indexThrough = async (fault) => indexChain((await faultyNode(demo.url, fault))(protocol), { to });

  it('limits batches with an error that has no id, and answers them backwards', async () => {
    let refused = 0;
    const index = await indexThrough(async (requests, forward) =>
      requests.length > 5 && ++refused
        ? [refusal(-32010, 'The batch request was too large')]
        : (await forward(requests)).reverse(),
    );
    expect(refused).toBeGreaterThan(0);
    expect(await allTables(index)).toEqual(clean);
  });

  it('drops the connection, sends a web page, and is busy', async () => {
    const faults = [
      () => DROP,
      () => '<html>Bad gateway</html>',
      (requests) => requests.map(({ id }) => refusal(-32999, 'RPC rate limit exceeded', id)),
    ];
    const index = await indexThrough(async (requests, forward) => {
      const fault = requests.some(({ method }) => method === 'chain_getBlock') && faults.shift();
      return fault ? fault(requests) : forward(requests);
    });
    expect(faults).toEqual([]);
    expect(index.logs).toContainEqual(expect.objectContaining({ message: 'The node is back' }));
    expect(index.logs).toContainEqual(expect.objectContaining({ message: 'The node failed; trying again' }));
    expect(await allTables(index)).toEqual(clean);
  });
});

describe('the reader', () => {
  const middle = () => Number(Object.keys(hashes).find((height) => height > 20));

  it('stops at events that stay null, with the blocks before them kept, and carries on from there', async () => {
    const nullEvents = onEvents((events, hash) => (hash === hashes[middle()] ? null : events));
    const databaseUrl = await createDatabase();
    const node = await faultyNode(demo.url, nullEvents);
    await expect(indexChain(node('ws'), { to, databaseUrl })).rejects.toThrow(
      `does not have the events of block ${middle()}`,
    );
    const [{ height }] = await query(databaseUrl, HEIGHT);
    expect(height).toBeGreaterThan(0);
    expect(height).toBeLessThan(middle());
    expect(await allTables(await indexChain(demo.url, { to, databaseUrl }))).toEqual(clean);
  });

  it('stops at events that do not decode', async () => {
    const padded = onEvents((events, hash) => (hash === hashes[middle()] ? `${events}00` : events));
    await expect(indexChain((await faultyNode(demo.url, padded))('ws'), { to })).rejects.toThrow(
      new RegExp(`Cannot decode the events of block ${middle()} .*left over`),
    );
  });

  it('stops at a block whose parent is not the block before it', async () => {
    const forked = onMethod('chain_getBlock', (reply) => {
      reply.result.block.header.parentHash = `0x${'ab'.repeat(32)}`;
      return reply;
    });
    await expect(indexChain((await faultyNode(demo.url, forked))('ws'), { to })).rejects.toThrow(
      /does not follow its block/,
    );
  });

  it('uses the next endpoint when the first is down, and shows no password', async () => {
    const down = (await faultyNode(demo.url, async () => DROP))('ws').replace('//', '//user:hunter2@');
    const index = await indexChain([down, demo.url], { to: 3 });
    expect(await index.rows(HEIGHT)).toEqual([{ height: 3 }]);
    expect(JSON.stringify(index.logs)).toMatch(/Cannot reach ws:\/\/\*\*\*@127/);
    expect(JSON.stringify(index.logs)).not.toContain('hunter2');
  });

  it.each(['ws:', 'http:'])('follows new finalized blocks over %s until it is stopped', async (protocol) => {
    const stop = new AbortController();
    const head = demo.produce(0);
    const onProgress = ({ height }) => {
      if (height >= head + 3) stop.abort();
      else if (height >= head) demo.produce(1);
    };
    const { rows } = await indexChain(demo.url.replace('ws:', protocol), {
      from: head,
      to: Infinity,
      signal: stop.signal,
      onProgress,
    });
    expect(await rows(HEIGHT)).toEqual([{ height: head + 3 }]);
  });

  it('indexes only the chosen pallets and those they need, and keeps to them', async () => {
    const { rows, databaseUrl } = await indexChain(demo.url, { to, pallets: ['communityMemberships'] });
    expect(await rows('SELECT DISTINCT pallet FROM plaza.activities')).toEqual([{ pallet: 'CommunityMemberships' }]);
    await expect(indexChain(demo.url, { databaseUrl, pallets: ['payments'] })).rejects.toThrow(
      /indexes communitymemberships, but/,
    );
    await expect(indexChain(demo.url, { databaseUrl, from: 9 })).rejects.toThrow(/started from block 0, not 9/);
    const whole = await indexChain(demo.url, { to: 1 });
    const again = await indexChain(demo.url, { to: 2, databaseUrl: whole.databaseUrl, pallets: ['payments'] });
    expect(await again.rows('SELECT height, pallets FROM plaza_internal.checkpoint')).toEqual([
      { height: 2, pallets: null },
    ]);
    await expect(indexChain(demo.url, { pallets: ['assets', 'paymnets'] })).rejects.toThrow(
      'no pallet paymnets, but it has Payments',
    );
    await expect(indexChain(demo.url, { pallets: ['staking'] })).rejects.toThrow(
      /none of the project's pallets.*recognises.*Payments/s,
    );
  });
});
