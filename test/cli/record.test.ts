import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { storagePrefix } from '../../src/chain/runtime/storage-item.js';
import { loadRecording } from '../../src/recording/load.js';
import { DemoChain } from '../../src/demo/chain.js';
import { queryMethods } from '../../src/rpc-server/methods.js';
import { RpcError } from '../../src/rpc-server/protocol.js';
import { RecordedState } from '../../src/recording/recorded-state.js';
import { indexChain } from '../support/indexing.js';
import { Escrow, payCall, paymentCall } from '../support/kreivo/escrow.js';
import { Ledger } from '../support/kreivo/ledger.js';
import { ALICE, BOB, kreivoChain, kreivoMetadata } from '../support/kreivo/runtime.js';
import { upgradedChain } from '../support/kreivo/upgrades.js';
import { createDatabase } from '../support/postgres.js';
import { allTables } from '../support/tables.js';
import { plaza, refusal, scratch } from './plaza.js';
import { blocksIn, record, replay, serveMethods, tablesOf } from './recordings.js';

let demo;
beforeAll(() => {
  const chain = new DemoChain(1);
  while (chain.archive.head.height < 120) chain.produce();
  demo = queryMethods(chain.archive);
});

/** The demo chain as if it had begun at this height. */
function shiftedDemo(offset: number) {
  const hashAt = (height) => demo.chain_getBlockHash(height === 0 ? 0 : height - offset);
  const shift = (header) => ({ ...header, number: `0x${(Number(header.number) + offset).toString(16)}` });
  return {
    ...demo,
    chain_getBlockHash: (at) => (Array.isArray(at) ? at.map(hashAt) : hashAt(at)),
    chain_getHeader: (hash) => shift(demo.chain_getHeader(hash)),
    chain_getBlock(hash) {
      const { block } = demo.chain_getBlock(hash);
      return { block: { ...block, header: shift(block.header) } };
    },
  };
}

test('a range at block 60,000,000 is recorded, replayed and indexed to the same tables', async () => {
  const source = await serveMethods(shiftedDemo(60_000_000));
  const range = { from: 60_000_020, to: 60_000_110 };
  const flags = ['--endpoint', source.replace('//', '//me:secret@'), '--from', `${range.from}`, '--to', `${range.to}`];
  const recording = plaza(['record', ...flags]);
  const name = 'recording-60000020-60000110';
  expect(await recording.ended).toMatchObject({ code: 0, stdout: expect.stringContaining(`plaza replay ${name}`) });
  expect(readdirSync(recording.cwd)).toEqual([name]);
  expect(readFileSync(join(recording.cwd, name, 'chain.json'), 'utf8')).not.toContain('secret');
  // Genesis, the state before the range and its parent, and the range.
  expect(blocksIn(join(recording.cwd, name))).toHaveLength(1 + 2 + 91);

  const node = plaza(['replay', name, '--port', '0'], { cwd: recording.cwd });
  const { url, indexWith } = await node.logged('Replaying');
  expect(indexWith).toContain(`--endpoint ${url} --from 60000020 --to 60000110 --data-dir `);
  const expected = await tablesOf(source, range);
  expect(expected['plaza."activities"'].length).toBeGreaterThan(10);
  expect(await tablesOf(url, range)).toEqual(expected);
  await expect(indexChain(url)).rejects.toThrow('only with --from 60000020');
  expect((await node.stop()).code).toBe(0);
});

test.each([
  ['of genesis alone', { from: 0, to: 0 }, {}],
  ['from genesis, with no memory of earlier blocks,', { from: 0, to: 60 }, { rememberedCharacters: 0 }],
])('a recording %s gives the same tables', async (_, range, options) => {
  const source = await serveMethods(demo);
  const { folder } = await record(source, range, options);
  expect(await tablesOf(await replay(folder), range)).toEqual(await tablesOf(source, range));
});

async function expectSameTables(source: string, asked) {
  const { folder, range } = await record(source, asked);
  expect(range).toEqual(asked);
  const expected = await tablesOf(source, range);
  expect(expected['plaza."activities"'].length).toBeGreaterThan(0);
  expect(await tablesOf(await replay(folder), range)).toEqual(expected);
}

test('a recording of blocks 30 to 80 gives the tables of its source', async () => {
  await expectSameTables(await serveMethods(demo), { from: 30, to: 80 });
});

test('a replay serves the upgrade that an index starts from', async () => {
  const { endpoint, close } = await upgradedChain().serve();
  onTestFinished(close);
  await expectSameTables(endpoint, { from: 7, to: 12 });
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
  const { archive } = await loadRecording(folder);
  const written = [...chain.blocks[3].storage];
  expect(written.map(([key]) => [key, archive.storageAt(3, key)])).toEqual(written);

  const tables = [];
  for (const node of [endpoint, await replay(folder)]) {
    const databaseUrl = await createDatabase();
    await expect(indexChain(node, { from: 2, databaseUrl })).rejects.toThrow(range.stop);
    tables.push(await allTables({ databaseUrl }));
  }
  expect(tables[0]['plaza."payments"']).toHaveLength(2);
  expect(tables[1]).toEqual(tables[0]);
});

test('a key that the chain deleted unseen is not in a later listing', async () => {
  const key = `${storagePrefix('System', 'Account')}00`;
  const holdsKey = (hash) => Number(demo.chain_getHeader(hash).number) < 12;
  const source = await serveMethods({
    ...demo,
    state_getKeysPaged: (prefix, count, after, hash) => [
      ...(key.startsWith(prefix) && holdsKey(hash) ? [key] : []),
      ...demo.state_getKeysPaged(prefix, count, after, hash),
    ],
    state_queryStorageAt: (keys, hash) => [
      { changes: keys.map((k) => [k, k === key && holdsKey(hash) ? '0x01' : demo.state_getStorage(k, hash)]) },
    ],
  });
  const blocks = blocksIn((await record(source, { from: 10, to: 20 })).folder);
  const writes = blocks.filter(({ storage }) => key in storage).map(({ number, storage }) => [number, storage[key]]);
  expect(writes).toEqual([
    [9, '0x01'],
    [19, null],
  ]);
});

test('what the recorder forgets, it deletes from the recording', () => {
  const [a, b] = ['0xaa', '0xbb'];
  const state = new RecordedState(10);
  const advance = (values) => Object.fromEntries(state.advance(new Map(Object.entries(values))));
  expect(advance({ [a]: '0x01', '0xcc': null })).toEqual({ [a]: '0x01' });
  expect(advance({ [a]: '0x01', [b]: '0x02' })).toEqual({ [b]: '0x02' });
  expect(state.keysUnder(new Set([a]))).toEqual([a]);
  expect(advance({ [b]: '0x02' })).toEqual({ [a]: null, [b]: '0x02' });
  expect(state.keysUnder(new Set(['0x']))).toEqual([b]);
});

test('a block whose events cannot be decoded is the last of the recording, and fails alike there', async () => {
  const broken = demo.chain_getBlockHash(30);
  const spoil = (key, value, hash) =>
    hash === broken && key.startsWith('0x26aa394eea5630e07c48ae0c9558cef780d4') ? '0x04ff' : value;
  const source = await serveMethods({
    ...demo,
    state_queryStorageAt: (keys, hash) => [
      { block: hash, changes: keys.map((key) => [key, spoil(key, demo.state_getStorage(key, hash), hash)]) },
    ],
  });
  const { folder, range } = await record(source, { from: 20, to: 50 });
  expect(range).toMatchObject({ to: 30, stop: expect.stringContaining('Cannot decode the events of block 30') });
  await expect(indexChain(await replay(folder), { from: 20 })).rejects.toThrow(range.stop);
});

test('a node that fails leaves no recording, and is not taken for a mapping that stops', async () => {
  const pruned = demo.chain_getBlockHash(19);
  let hasFailed = false;
  const endpoint = await serveMethods({
    ...demo,
    state_getKeysPaged(...params) {
      if (hasFailed || params.at(-1) !== pruned) return demo.state_getKeysPaged(...params);
      hasFailed = true;
      throw new RpcError(4003, 'State already discarded');
    },
  });
  expect(await refusal(['record', '--endpoint', endpoint, '--from', '20', '--to', '25'])).toContain('archive node');
});

test('record refuses a missing range, a folder in use and a block that is not final', async () => {
  const endpoint = await serveMethods(demo);
  const cwd = scratch();
  writeFileSync(join(cwd, 'mine'), '');
  expect(await refusal(['record', '--endpoint', endpoint, '--from', '1'])).toContain('Give --from and --to');
  const flags = ['--endpoint', endpoint, '--from', '1', '--to', '2', '--output', '.'];
  expect(await refusal(['record', ...flags], { cwd })).toContain('already exists');
  await expect(record(endpoint, { from: 1, to: 121 })).rejects.toThrow('has finalized only block 120');
});

test('a recording that is missing or cut short is refused', async () => {
  await expect(loadRecording(scratch())).rejects.toThrow(/Cannot read the recording.*chain\.json/);
  const { folder } = await record(await serveMethods(demo), { from: 5, to: 6 });
  truncateSync(join(folder, 'blocks.jsonl.gz'), 500);
  await expect(loadRecording(folder)).rejects.toThrow('unexpected end of file');
});
