import { describe, expect, it } from 'vitest';
import { KeyError } from '../../src/chain/runtime/key-part.js';
import { Runtime } from '../../src/chain/runtime/runtime.js';
import { acrossUpgrade, NodeStorage } from '../../src/chain/storage.js';
import { Encoder } from '../support/made-up-encoder.js';
import { runtimeMetadata } from '../support/made-up-metadata.js';
import { faultyNode } from './faulty-node.js';
import { hashOf, open, plainChain } from './plain-chain.js';

const WHO = `0x${'11'.repeat(32)}`;
const FILES = {
  132: 'kreivo-132',
  136: 'kreivo-136',
  efinity: 'efinity-1',
};
const variant = (type, value?) => ({ type, value });
const pool = (parachain) => variant('Sibling', { id: parachain, pallet: 50, index: 1 });

const runtimes = {};
const runtimeOf = (name) =>
  (runtimes[name] ??= new Runtime({ specName: name, specVersion: 0 }, runtimeMetadata(FILES[name])));

function itemOf(runtime, path) {
  const [pallet, item] = path.split('.');
  return runtimeOf(runtime).pallet(pallet).item(item);
}

function failureOf(work) {
  try {
    return work();
  } catch (error) {
    return error;
  }
}

describe('the key of a storage entry', () => {
  it.each([
    [136, 'CommunityTracks.Tracks', [2], 'has 2 keys, and was read with 1'],
    [132, 'CommunityTracks.Tracks', [2, 0], 'has 1 keys, and was read with 2'],
    [132, 'System.Account', [], 'has 1 keys, and was read with 0'],
    [132, 'Balances.TotalIssuance', [WHO], 'has 0 keys, and was read with 1'],
    [136, 'Communities.Info', [131_072], 'key 1 of Communities.Info does not fit: 131072 is no u16'],
    [136, 'Communities.Info', [65_536], '65536 is no u16'],
    [136, 'Communities.Info', [-1], '-1 is no u16'],
    [136, 'Communities.Info', [1.5], '1.5 is no u16'],
    [136, 'Communities.Info', ['2'], '2 is no u16'],
    [136, 'CommunityMemberships.Item', [2, 2 ** 32], 'key 2 of CommunityMemberships.Item does not fit'],
    [136, 'ListingsCatalog.Item', [[2, 2 ** 32], 1n], '4294967296 is no u32'],
    [136, 'ListingsCatalog.Item', [[2, 1], 2n ** 64n], '18446744073709551616 is no u64'],
    [136, 'Assets.Asset', [variant('Here', 2 ** 32)], '4294967296 is no u32'],
    [136, 'Assets.Asset', [pool(65_536)], '65536 is no u16'],
    ['efinity', 'MultiAssets.Assets', [2n ** 128n], 'is no u128'],
    ['efinity', 'MultiAssets.Attributes', [1n, 2 ** 32, new Uint8Array(1)], '4294967296 is no u32'],
  ])('in %s, of %s, is refused for %o', (runtime, path, keys, message) => {
    const failure = failureOf(() => itemOf(runtime, path).key(keys));
    expect(failure).toBeInstanceOf(KeyError);
    expect(failure.message).toContain(path).toContain(message);
  });

  it.each([
    [136, 'CommunityTracks.Tracks', [65_535, 0], [65_535, 0]],
    [136, 'CommunityMemberships.Item', [0, 2 ** 32 - 1], [0, 2 ** 32 - 1]],
    [136, 'ListingsCatalog.Item', [[2, 1], 2n ** 64n - 1n], [[2, 1], 2n ** 64n - 1n]],
    [136, 'Assets.Asset', [variant('Here', 2 ** 32 - 1)], [{ Here: 2 ** 32 - 1 }]],
    ['efinity', 'MultiAssets.Assets', [2n ** 128n - 1n], [2n ** 128n - 1n]],
  ])("in %s, of %s, is another encoder's for the largest numbers", (runtime, path, keys, written) => {
    const encoder = new Encoder(runtimeMetadata(FILES[runtime]));
    expect(itemOf(runtime, path).key(keys)).toBe(encoder.storageKey(path, written));
  });

  it('may begin with fewer keys for a scan, but not with more or with one that does not fit', () => {
    const tracks = itemOf(136, 'CommunityTracks.Tracks');
    expect(tracks.key([2, 0]).startsWith(tracks.keyPrefix([2]))).toBe(true);
    expect(() => tracks.keyPrefix([2, 0, 0])).toThrow(KeyError);
    expect(() => tracks.keyPrefix([131_072])).toThrow(KeyError);
  });

  it('that does not fit is an error in a read, but absent in the state from before an upgrade', async () => {
    const { node } = await open((await faultyNode(plainChain().methods))('ws'));
    const storage = new NodeStorage(node, { height: 5, hash: hashOf(5) }, runtimeOf(132));
    expect(await storage.get('CommunityTracks', 'Tracks', 2)).toBeUndefined();
    await expect(async () => storage.get('CommunityTracks', 'Tracks', 2, 0)).rejects.toThrow(KeyError);
    await expect(storage.entries('CommunityTracks', 'Tracks', 131_072)).rejects.toThrow(KeyError);
    expect(await acrossUpgrade(storage).get('CommunityTracks', 'Tracks', 2, 0)).toBeUndefined();
    expect(await acrossUpgrade(storage).entries('CommunityTracks', 'Tracks', 131_072)).toEqual([]);
  });
});
