import { expect, onTestFinished, test } from 'vitest';
import { migratedDatabase } from '../../support/postgres.js';
import { put, TestChain } from './chain.js';
import { runDocumented, serveWithSockets } from './clients.js';

const HEIGHT = 39_800_000;
const RELAY = 35_700_000;
const NEW_BLOCK =
  'subscription ($finalized: Boolean) { newBlock(finalized: $finalized) { blockNumber timestamp relayBlock } }';

const refund = (status: string) =>
  put('RefundSchedule', { id: 'r', paymentId: 'p', status, clock: 'RELAY', dueBlock: RELAY + 3 });
const message = (blockNumber: number, relayBlock: number) => ({
  blockNumber,
  timestamp: new Date(blockNumber * 1000).toISOString(),
  relayBlock,
});

async function served() {
  const chain = new TestChain(await migratedDatabase(), HEIGHT);
  chain.relayBlock = RELAY;
  const api = await serveWithSockets(chain.url);
  onTestFinished(() => Promise.all([api.close(), chain.close()]));
  return { chain, api };
}

test('newBlock waits for a first block, then tells of each commit that moves the index, forks included', async () => {
  const { chain, api } = await served();
  const blocks = api.subscribe(NEW_BLOCK);
  await chain.add([]);
  expect(await blocks.take(1)).toEqual([message(HEIGHT, RELAY)]);

  await chain.finalize();
  chain.relayBlock++;
  await chain.add([], [], []);
  expect(await blocks.take(1)).toEqual([message(HEIGHT + 3, RELAY + 1)]);
  expect(await api.subscribe(NEW_BLOCK).take(1)).toEqual([message(HEIGHT + 3, RELAY + 1)]);

  await chain.revertTo(HEIGHT + 2);
  expect(await blocks.take(1)).toEqual([message(HEIGHT + 2, RELAY + 1)]);
  chain.relayBlock++;
  await chain.add([]);
  expect(await blocks.take(1)).toEqual([message(HEIGHT + 3, RELAY + 2)]);
});

test('with finalized, it tells only of final blocks', async () => {
  const { chain, api } = await served();
  await chain.add([], []);
  const blocks = api.subscribe(NEW_BLOCK, { finalized: true });
  chain.relayBlock++;
  await chain.add([], []);
  await chain.finalize(HEIGHT + 1);
  expect(await blocks.take(1)).toEqual([message(HEIGHT + 1, RELAY)]);
  await chain.finalize(HEIGHT + 2);
  expect(await blocks.take(1)).toEqual([message(HEIGHT + 2, RELAY + 1)]);
});

test("a change has its own block's relay number, however late it is read", async () => {
  const { chain, api } = await served();
  await chain.add([refund('PENDING')]);
  chain.relayBlock += 5;
  await chain.add([], [refund('EXECUTED')]);
  const changes = api.subscribe(
    'subscription { refundChanged(fromBlock: 0, progress: true) { kind relayBlock node { blocksUntilDue } } }',
  );
  expect(await changes.take(3)).toEqual([
    { kind: 'INSERT', relayBlock: RELAY, node: { blocksUntilDue: 3 } },
    { kind: 'UPDATE', relayBlock: RELAY + 5, node: { blocksUntilDue: null } },
    { kind: 'PROGRESS', relayBlock: null, node: null },
  ]);
});

test("the cookbook's countdown runs down to overdue with no row changing", async () => {
  const { chain, api } = await served();
  await chain.add([refund('PENDING')]);
  const shown = runDocumented('docs/cookbook.md', api.url);

  expect(await shown()).toBe('Block 39800000, relay block 35700000: p in 3 relay blocks');
  await chain.add([], [], [], [], []);
  expect(await shown()).toBe('Block 39800005, relay block 35700000: p in 3 relay blocks');
  // The test chain's blocks take a second each, so this relay block took six.
  chain.relayBlock++;
  await chain.add([]);
  expect(await shown()).toBe('Block 39800006, relay block 35700001: p in 2 relay blocks, about 12 s');
  chain.relayBlock += 2;
  await chain.add([]);
  expect(await shown()).toBe('Block 39800007, relay block 35700003: p due');
  await chain.add([]);
  expect(await shown()).toBe('Block 39800008, relay block 35700003: p overdue');
  await chain.add([refund('EXECUTED')]);
  expect(await shown()).toBe('Block 39800009, relay block 35700003: no refund waits');
});
