import { describe, expect, onTestFinished, test } from 'vitest';
import { CacheBuffer } from '../../src/indexer/cache/cache-buffer.js';
import { CachedStorage, storageIn } from '../../src/indexer/cache/cached-storage.js';
import { CachingReader } from '../../src/indexer/cache/caching-reader.js';
import { encodeJson, packEntries, unpackEntries } from '../../src/indexer/cache/entries.js';
import { Fallback } from '../../src/indexer/reindex/fallback.js';
import { connect } from '../../src/store/connection.js';
import { StorageIndex } from '../../src/store/storage-index.js';
import { account, ACCOUNTS_PREFIX, crowdedChain } from '../chain/crowded-chain.js';
import { createDatabase } from '../support/postgres.js';
import { keptLogs } from './following.js';

const NOT_CACHED = 'The mappings need what was not cached';

const inMemory = (entries) => new CachedStorage(storageIn(entries));

/** Each entry is a part of its own, and they come last first. */
async function inTables(entries) {
  const client = await connect(await createDatabase());
  onTestFinished(() => client.end());
  const parts = [...entries].reverse().map((entry) => storageIn(new Map([entry])));
  return StorageIndex.build((task) => task(client), 'storage', parts);
}

function reading(source, buffer = new CacheBuffer(), storage = undefined) {
  return Object.assign(new CachingReader(source, buffer, storage), { learned: () => buffer.finish()?.entries });
}

async function listAll(reader, block, prefix, size) {
  const keys = [];
  for (;;) {
    const page = await reader.storageKeys(block, prefix, size, keys.at(-1));
    expect(page.length).toBeLessThanOrEqual(size);
    keys.push(...page);
    if (page.length < size) return keys;
  }
}

async function cachedListing(count, size) {
  const chain = await crowdedChain(count);
  const reader = reading(chain.node);
  await listAll(reader, chain.block, ACCOUNTS_PREFIX, size);
  return { ...chain, answers: reader.learned(), keys: chain.accounts.map(({ key }) => key) };
}

describe.each([
  ['of one part', inMemory],
  ['of many parts', inTables],
])('a cached block %s', (_, storageOf) => {
  /** Reads through the stored form of some answers. With no source given, it has no node. */
  async function reopened(answers, source = new Fallback('test', keptLogs().logger, undefined, undefined)) {
    const entries = unpackEntries(await packEntries(answers));
    return reading(source, new CacheBuffer(entries, 0, true), await storageOf(entries));
  }

  test.each([7, 20, 60, 1000])('keys that were cached %i to a page serve any other size', async (cachedSize) => {
    const { block, answers, keys } = await cachedListing(60, cachedSize);
    const offline = await reopened(answers);
    for (const size of [1, 7, 13, 30, 60, 61, 1000])
      expect(await listAll(offline, block, ACCOUNTS_PREFIX, size)).toEqual(keys);
    expect(offline.learned()).toBeUndefined();
  });

  test('pages of keys in the form of the first release serve any other size', async () => {
    const { block, keys } = await cachedListing(2000, 1000);
    const page = (after, listed) => [
      JSON.stringify(['state_getKeysPaged', 0, ACCOUNTS_PREFIX, 1000, after]),
      [encodeJson(listed)],
    ];
    const pages = [page(null, keys.slice(0, 1000)), page(keys[999], keys.slice(1000)), page(keys[1999], [])];
    for (const size of [300, 1000, 5000])
      expect(await listAll(await reopened(new Map(pages)), block, ACCOUNTS_PREFIX, size)).toEqual(keys);
    const unfinished = await reopened(new Map(pages.slice(0, 2)));
    await expect(listAll(unfinished, block, ACCOUNTS_PREFIX, 300)).rejects.toThrow(NOT_CACHED);
  });

  test('a listing tells the keys under a longer prefix, and which keys are absent, but nothing else', async () => {
    const { block, answers, keys } = await cachedListing(600, 250);
    const offline = await reopened(answers);
    for (let byte = 0; byte < 256; byte++) {
      const prefix = ACCOUNTS_PREFIX + byte.toString(16).padStart(2, '0');
      expect(await listAll(offline, block, prefix, 2)).toEqual(keys.filter((key) => key.startsWith(prefix)));
    }
    expect(await offline.storageValues(block, [account(601).key])).toEqual([null]);
    await expect(offline.storageValues(block, [keys[0]])).rejects.toThrow(NOT_CACHED);
    await expect(offline.storageKeys(block, ACCOUNTS_PREFIX.slice(0, 34), 10)).rejects.toThrow(NOT_CACHED);
    await expect(offline.storageKeys({ ...block, height: 1 }, ACCOUNTS_PREFIX, 10)).rejects.toThrow(NOT_CACHED);
  });

  test('the node is asked only for what the cache lacks, which is then cached too', async () => {
    const { node, block, accounts, requests } = await crowdedChain(30);
    const keys = accounts.map(({ key }) => key);
    const values = accounts.map(({ value }) => value);
    const first = reading(node);
    await first.storageKeys(block, ACCOUNTS_PREFIX, 10);
    await first.storageValues(block, [keys[1]]);
    const answers = first.learned();
    await expect((await reopened(answers)).storageValues(block, [keys[20]])).rejects.toThrow(NOT_CACHED);

    requests.length = 0;
    const second = await reopened(answers, node);
    expect(await listAll(second, block, ACCOUNTS_PREFIX, 25)).toEqual(keys);
    expect(await second.storageValues(block, keys.slice(0, 3))).toEqual(values.slice(0, 3));
    expect(requests.map(({ params }) => params.slice(0, -1))).toEqual([
      [ACCOUNTS_PREFIX, 15, keys[9]],
      [ACCOUNTS_PREFIX, 25, keys[24]],
      [[keys[0], keys[2]]],
    ]);

    const offline = await reopened(second.learned());
    expect(await listAll(offline, block, ACCOUNTS_PREFIX, 4)).toEqual(keys);
    expect(await offline.storageValues(block, keys.slice(0, 3))).toEqual(values.slice(0, 3));
  });
});
