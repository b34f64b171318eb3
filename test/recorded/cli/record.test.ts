import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { startDemoNode } from '../../../src/demo/node.js';
import { blocksIn, record, replay, tablesOf } from '../../cli/recordings.js';
import { indexChain } from '../../support/indexing.js';
import { createDatabase } from '../../support/postgres.js';
import { describeRecorded, serveRecording, sharedPath } from '../../support/recordings.js';
import { allTables } from '../../support/tables.js';
import { Escrow, payCall, paymentCall } from '../../support/kreivo/escrow.js';
import { Ledger } from '../../support/kreivo/ledger.js';
import { ALICE, BOB, kreivoChain, kreivoMetadata } from '../../support/kreivo/runtime.js';

async function onReplayNode(folder) {
  const { loadRecording, startReplayNode } = await import(pathToFileURL(sharedPath('tools/replay-node.mjs')).href);
  const recording = await loadRecording(folder);
  const { port, close } = await startReplayNode(recording, { port: 0 });
  onTestFinished(close);
  return { url: `ws://127.0.0.1:${port}`, recording };
}

async function source(name) {
  const node = await (name === 'demo' ? startDemoNode({ blockTimeMs: 0 }) : serveRecording(name));
  onTestFinished(node.close);
  return node.url;
}

describeRecorded('plaza record, with the replay node', () => {
  test.each([
    ['kreivo-story', 40, 98],
    ['kreivo-upgrade', 3, 60],
    ['demo', 30, 80],
  ])('%s, blocks %i to %i, gives the tables of its source', async (name, from, to) => {
    const url = await source(name);
    const { folder, range } = await record(url, { from, to });
    expect(range).toEqual({ from, to });
    const expected = await tablesOf(url, range);
    expect(expected['plaza."activities"'].length).toBeGreaterThan(0);
    expect(await tablesOf((await onReplayNode(folder)).url, range)).toEqual(expected);
  });

  test("Plaza's own replay serves the upgrade that an index starts from, and a filler is no block", async () => {
    const url = await source('kreivo-upgrade');
    const { folder, range } = await record(url, { from: 7, to: 12 });
    expect(await tablesOf(await replay(folder), range)).toEqual(await tablesOf(url, range));
    await expect(indexChain((await onReplayNode(folder)).url)).rejects.toThrow('does not have the events of block');
  });

  test('a mapping that stops gives a recording that stops alike, with the storage that a mended one needs', async () => {
    const metadata = kreivoMetadata(122, (m) => m.setEvent('Payments.PaymentReleased', { receipt: 'u32' }));
    const chain = kreivoChain(140, metadata);
    const escrow = new Escrow(chain, new Ledger(chain, [ALICE]));
    const pay = (id) => chain.signed(ALICE, payCall(BOB, 1000), () => escrow.create(id, ALICE, BOB, 1000));
    for (const id of [1, 2]) chain.block(() => pay(id));
    chain.block(() => {
      pay(3);
      chain.signed(ALICE, paymentCall('release', 1), () => chain.emit('Payments.PaymentReleased', { receipt: 1 }));
    });
    chain.block(() => pay(4));
    const { endpoint, close } = await chain.serve();
    onTestFinished(close);

    const { folder, range } = await record(endpoint, { from: 2, to: 4 });
    expect(range).toEqual({ from: 2, to: 3, stop: expect.stringMatching(/Block 3.*PaymentReleased has a shape/) });
    expect(blocksIn(folder).map(({ number }) => number)).toEqual([0, 1, 2, 3]);
    const { url, recording } = await onReplayNode(folder);
    const written = [...chain.blocks[3].storage];
    expect(written.map(([key]) => [key, recording.storageAt(key, 3)])).toEqual(written);

    const tables = [];
    for (const node of [endpoint, url]) {
      const databaseUrl = await createDatabase();
      await expect(indexChain(node, { from: 2, databaseUrl })).rejects.toThrow(range.stop);
      tables.push(await allTables({ databaseUrl }));
    }
    expect(tables[0]['plaza."payments"']).toHaveLength(2);
    expect(tables[1]).toEqual(tables[0]);
  });
});
