import { onTestFinished } from 'vitest';
import { RELAY_BLOCK_KEY, TIMESTAMP_KEY } from '../../src/chain/block-time.js';
import { eventWindows } from '../../src/chain/scan/event-windows.js';
import { EVENTS_KEY } from '../../src/chain/events.js';
import { connectNode } from '../../src/chain/node.js';
import { RpcError } from '../../src/rpc-server/protocol.js';
import { littleEndian, toHex } from '../support/made-up-encoder.js';

/** Short, but for the deadlines, which a busy machine must not trip in a test that is not about them. */
export const QUICK = { firstRetryMs: 5, longestRetryMs: 40, headPollMs: 20, missingWaitsMs: [10, 20, 20] };

export const hashOf = (height, branch = 'a') => `0x${branch}${height.toString(16).padStart(63, '0')}`;
export const heightOf = (hash) => Number(`0x${hash.slice(3)}`);
export const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);

const timeOf = (height) => ({ height, timestamp: height * 6000, relayBlock: 70_000 + (height >> 2) });

/**
 * The methods of a node whose hashes spell their branch and height, and whose events are the block's hash.
 * A test changes `state` as it goes. Blocks from `forkAt` on are of branch b.
 */
export function plainChain(initial = {}) {
  const state = { finalized: 100, best: undefined, forkAt: Infinity, prunedBelow: 0, ...initial };
  const best = () => state.best ?? state.finalized;
  const at = (height) => (height > best() ? null : hashOf(height, height >= state.forkAt ? 'b' : 'a'));
  const has = (hash) => at(heightOf(hash)) === hash;
  const header = (hash) => ({
    number: `0x${heightOf(hash).toString(16)}`,
    parentHash: at(Math.max(heightOf(hash) - 1, 0)),
  });
  const withState = (hash, result) => {
    if (!has(hash)) throw new RpcError(4003, 'Client error: UnknownBlock: Header was not found in the database');
    if (heightOf(hash) < state.prunedBelow)
      throw new RpcError(4003, 'Client error: UnknownBlock: State already discarded');
    return result;
  };
  const storageAt = (hash) => ({
    [EVENTS_KEY]: state.events ? state.events(heightOf(hash)) : hash,
    [TIMESTAMP_KEY]: toHex(littleEndian(timeOf(heightOf(hash)).timestamp, 8)),
    [RELAY_BLOCK_KEY]: toHex(littleEndian(timeOf(heightOf(hash)).relayBlock, 4)),
  });
  const methods = {
    chain_getBlockHash: (heights = best()) => (Array.isArray(heights) ? heights.map(at) : at(heights)),
    chain_getFinalizedHead: () => at(state.finalized),
    chain_getHeader: (hash) => (has(hash) ? header(hash) : null),
    chain_getBlock: (hash) =>
      has(hash)
        ? { block: { header: header(hash), extrinsics: state.isBare ? [] : [state.body?.(heightOf(hash)) ?? '0x00'] } }
        : null,
    state_queryStorageAt(keys, hash) {
      // A real node words this refusal otherwise than that of its other calls.
      if (!has(hash)) throw new RpcError(4001, `Cannot resolve a block range ['${hash}']. UnknownBlock: ${hash}`);
      const storage = withState(hash, storageAt(hash));
      return [{ block: hash, changes: keys.map((key) => [key, storage[key] ?? null]) }];
    },
    state_getRuntimeVersion: (hash) => withState(hash, { specName: 'plain', specVersion: 1 }),
  };
  return { state, methods };
}

/** A connected node that has seen its finalized head, with what it logs. */
export async function open(endpoints, { timing = {}, ...options } = {}) {
  const logs = [];
  const log = (message, fields) => logs.push({ message, ...fields });
  const node = await connectNode({
    ...{ endpoints: [endpoints].flat(), logger: { info: log, warn: log }, signal: new AbortController().signal },
    ...{ timing: { ...QUICK, ...timing }, ...options },
  });
  onTestFinished(() => node.close());
  await node.finalizedHead();
  return { node, logs, said: () => logs.map((line) => Object.values(line).join(' ')).join('\n') };
}

export async function readRange(node, from, to) {
  const blocks = [];
  for await (const window of eventWindows(node, from, to)) blocks.push(...window.blocks);
  return blocks;
}

export const trueBlocks = (from, to) =>
  range(from, to).map((height) => ({ height, hash: hashOf(height), events: hashOf(height), time: timeOf(height) }));

export const asks = (requests, method) => requests.some((request) => request.method === method);
