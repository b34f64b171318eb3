import { expect, test } from 'vitest';
import { DROP, faultyNode, refusal } from './faulty-node.js';
import { asks, hashOf, open, plainChain, range } from './plain-chain.js';

const block = { height: 5, hash: hashOf(5) };

/** A node behind a URL with a password. `faults` answer its first calls for a body, one each. */
async function traced(protocol, faults = []) {
  const sent = [];
  const url = await faultyNode(plainChain().methods, async (requests, forward) => {
    sent.push(...requests);
    const fault = asks(requests, 'chain_getBlock') && faults.shift();
    return fault ? fault(requests[0]) : forward(requests);
  });
  const lines = [];
  const logger = { debug: (message, fields) => lines.push({ message, ...fields }), info() {}, warn() {} };
  const { node } = await open(url(protocol).replace('//', '//user:hunter2@'), { logger });
  return { node, lines, sent, endpoint: url(protocol).replace('//', '//***@') };
}

test.each(['ws', 'http'])(
  'over %s, every call that the node gets is traced once, in a short line',
  async (protocol) => {
    const { node, lines, sent, endpoint } = await traced(protocol);
    const keys = range(1, 900).map((n) => `0x${String(n).padStart(500, 'f')}`);
    await node.storageValues(block, keys);
    await node.blockHash(1000);
    expect(lines.map(({ method }) => method).sort()).toEqual(sent.map(({ method }) => method).sort());
    const common = { message: 'RPC call', endpoint, ms: expect.any(Number), retries: 0 };
    const params = `[0x${'f'.repeat(64)}… and 899 more], ${block.hash}`;
    expect(lines.slice(-2)).toEqual([
      { ...common, method: 'state_queryStorageAt', params, outcome: 'ok' },
      { ...common, method: 'chain_getBlockHash', params: '1000', outcome: 'null' },
    ]);
  },
);

test('each try is traced with its outcome, and without the password that the node quotes', async () => {
  const busy = ({ id }) => [refusal(-32029, `Too many requests by hunter2 ${'!'.repeat(5000)}`, id)];
  const { node, lines } = await traced('ws', [busy, busy, () => DROP]);
  await node.blockBody(block);
  const reason = expect.stringMatching(/^Too many requests by \*\*\* !{1,200}…$/);
  expect(lines.filter(({ method, message }) => method === 'chain_getBlock' || message === 'RPC retry')).toMatchObject([
    { retries: 0, outcome: 'refused', reason },
    { retries: 1, outcome: 'refused', reason },
    { retries: 2, outcome: 'failed', reason: 'it closed the connection' },
    { message: 'RPC retry', retries: 1, reason: expect.stringContaining('it closed the connection') },
    { retries: 0, outcome: 'ok' },
  ]);
  expect(JSON.stringify(lines)).not.toContain('hunter2');
});
