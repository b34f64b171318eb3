import { describe, expect, onTestFinished, test } from 'vitest';
import { littleEndian, toHex } from '../support/made-up-encoder.js';
import { indexChain } from '../support/indexing.js';
import { Ledger } from '../support/kreivo/ledger.js';
import { ALICE, BOB, kreivoChain } from '../support/kreivo/runtime.js';
import { migratingChain, MIGRATION } from '../support/kreivo/upgrades.js';
import { runSql } from '../support/postgres.js';
import { TIME_OF_EACH_BLOCK } from '../support/tables.js';
import { stage } from './following.js';

// Timestamp.Now and ParachainSystem.LastRelayChainBlockNumber
const TIME_KEY = '0xf0c365c3cf59d671eb72da0e7a4113c49f1f0515f462cdcf84e0f1d6045dfcbb';
const RELAY_KEY = '0x45323df7cc47150b3930e2666b0aa313a2bca190d36bd834cc73a38fc213ecbd';
/** Only the later branches of a forking chain have it. */
const FORK_KEY = '0x3a6c75636b';

const bytesOf = (hex) => Buffer.from(hex.slice(2), 'hex');
const timesIn = (databaseUrl) => runSql(databaseUrl, TIME_OF_EACH_BLOCK);
const spansIn = (databaseUrl) => runSql(databaseUrl, 'TABLE plaza_internal.block_times ORDER BY first_block');

/** What storage has at each block of a range. Genesis has no time, and is given that of block 1. */
function storedTimes(storageAt, from, to) {
  return Array.from({ length: to - from + 1 }, (_, i) => from + i).map((height) => {
    const relay = storageAt(RELAY_KEY, height);
    const time = bytesOf(storageAt(TIME_KEY, Math.max(height, 1))).readBigUInt64LE();
    return { height, timestamp: new Date(Number(time)), relay_block: relay && bytesOf(relay).readUInt32LE() };
  });
}

const storageOf = (chain) => (key, height) =>
  chain.methods().state_queryStorageAt([key], chain.hashAt(height))[0].changes[0][1];

/** As on a parachain, four blocks in a row show the same time and relay number. A fork's blocks show later ones. */
function shareClocks(chain) {
  const methodsOf = chain.methods.bind(chain);
  chain.methods = (lag) => {
    const methods = methodsOf(lag);
    function state_queryStorageAt(keys, hash) {
      const [{ changes }] = methods.state_queryStorageAt(keys, hash);
      const height = Number(methods.chain_getHeader(hash).number);
      const slot = (height >> 2) + (methods.state_getStorage(FORK_KEY, hash) ? 100 : 0);
      const clocks = {
        [TIME_KEY]: toHex(littleEndian(1e12 + slot * 6000, 8)),
        [RELAY_KEY]: toHex(littleEndian(slot, 4)),
      };
      return [{ block: hash, changes: changes.map(([key, value]) => [key, (height > 0 && clocks[key]) || value]) }];
    }
    return { ...methods, state_queryStorageAt };
  };
}

test('every block of a chain with no relay chain has its time, whether it changed a row or not', async () => {
  const { chain, node, databaseUrl } = await stage(120);
  for (const to of [0, 7, 120]) await indexChain(node.url, { databaseUrl, to, blocksPerCommit: 5 });
  expect(await timesIn(databaseUrl)).toEqual(storedTimes(storageOf(chain), 0, 120));
  expect((await runSql(databaseUrl, 'TABLE plaza_internal.feed')).length).toBeLessThan(120);
});

test.each([
  ['while it runs', false],
  ['while it is stopped', true],
])("a fork %s, inside a span of blocks with one time, leaves the new branch's times", async (_, isStopped) => {
  const { chain, databaseUrl, start } = await stage(10);
  shareClocks(chain);
  chain.grow(12);
  let indexer = start();
  await indexer.level();
  expect(await timesIn(databaseUrl)).toEqual(storedTimes(storageOf(chain), 0, 22));
  const split = (await spansIn(databaseUrl)).find(
    (span) => span.first_block > 10 && span.last_block > span.first_block,
  );

  if (isStopped) await indexer.stop();
  chain.fork(split.first_block, 5);
  if (isStopped) indexer = start();
  await indexer.level();
  const times = await timesIn(databaseUrl);
  expect(times).toEqual(storedTimes(storageOf(chain), 0, chain.best));
  expect(times.at(-1).relay_block).toBeGreaterThan(100);
});

/** Most of its blocks change no row. */
function quietChain() {
  const chain = kreivoChain(132);
  const ledger = new Ledger(chain, [ALICE]);
  while (chain.height < 120) chain.block(() => chain.height % 11 === 0 && ledger.transfer(ALICE, BOB, 1));
  return chain;
}

/** Runs of blocks share a time, and runs of another length a relay number, so either may change without the other. */
function setClocks({ blocks }) {
  blocks[0].storage.set(RELAY_KEY, toHex(littleEndian(29_999_999, 4)));
  for (const { number, storage } of blocks.slice(1)) {
    storage.set(TIME_KEY, toHex(littleEndian(1e12 + Math.floor(number / 3) * 6000, 8)));
    storage.set(RELAY_KEY, toHex(littleEndian(30_000_000 + Math.floor(number / 4), 4)));
  }
}

describe("the times of a parachain's blocks are those of its storage", () => {
  const { first } = MIGRATION;

  test.each([
    ['in one run', quietChain, { stops: [] }],
    ['in small commits, with restarts', quietChain, { stops: [1, 2, 3, 100, 101], blocksPerCommit: 7 }],
    ['from a later block', quietChain, { stops: [], from: 50 }],
    ['across an upgrade and its migration, with restarts', migratingChain, { stops: [first - 1, first, first + 2] }],
  ])('%s', async (_, makeChain, { stops, ...options }) => {
    const chain = makeChain();
    setClocks(chain);
    const { endpoint, close } = await chain.serve();
    onTestFinished(close);
    let databaseUrl;
    for (const to of [...stops, chain.height])
      ({ databaseUrl } = await indexChain(endpoint, { ...options, to, databaseUrl }));
    const times = await timesIn(databaseUrl);
    const storageAt = (key, height) => chain.blocks[height].storage.get(key) ?? null;
    expect(times).toEqual(storedTimes(storageAt, options.from ? options.from - 1 : 0, chain.height));
    expect(times.at(-1).relay_block).toBeGreaterThan(0);
  });
});
