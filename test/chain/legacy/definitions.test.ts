import { beforeAll, describe, expect, test } from 'vitest';
import { typesFor } from '../../../src/chain/legacy/chain-types.js';
import { account } from '../../support/made-up-chain.js';
import { compact, littleEndian } from '../../support/made-up-encoder.js';
import { createDatabase } from '../../support/postgres.js';
import { CommodityChain, ROOT } from '../../mappings/nfts/commodities/commodity-chain.js';
import { indexedState } from './indexed.js';
import { join, oldMetadata } from './old-metadata.js';
import { CHAIN_TYPES, EXTENSIONS } from './old-runtime.js';

const [alice, bob] = ['alice', 'bob'].map(account);
const { CommodityInfo, ...addresses } = CHAIN_TYPES.types;

function story(options = {}) {
  const chain = new CommodityChain(options);
  chain.setBalance(alice, 900, 40, 7, 9);
  chain.block(() => chain.send(ROOT, chain.sudo(chain.mint('cat', alice))));
  chain.block(() => {
    chain.send(alice, chain.transfer('cat', bob));
    chain.signed(alice, chain.call('Balances.transfer', chain.address(bob), compact(600)), () => {
      chain.emit('Balances.Transfer', alice, bob, littleEndian(600, 16));
      chain.setBalance(alice, 300, 40, 7, 9);
      chain.setBalance(bob, 600, 0, 0, 0);
    });
  });
  return chain;
}

test('definitions apply by spec name, version and chain, and the plain ones win', () => {
  const range = (minmax, types) => ({ minmax, types });
  const given = {
    types: { A: 'plain' },
    typesChain: { Old: { A: 'chain', B: 'chain' }, Other: { F: 'other' } },
    typesSpec: { old: { B: 'spec', C: 'spec' } },
    typesBundle: {
      spec: { old: { types: [range([0, null], { C: 'all', D: 'all' }), range([5, 6], { D: 'late' })] } },
      chain: { Old: { types: [range([undefined, 4], { E: 'early' })] } },
    },
  };
  const at = (specVersion) => typesFor(given, { chain: 'Old', specName: 'old', specVersion }).types;
  const common = { A: 'plain', B: 'chain', C: 'spec' };
  expect([4, 5, 6, 7].map(at)).toEqual([
    { ...common, D: 'all', E: 'early' },
    { ...common, D: 'late' },
    { ...common, D: 'late' },
    { ...common, D: 'all' },
  ]);
});

describe('a runtime older than V14', () => {
  // Runs that stop early share these: one gets no further than genesis, and the other stays empty.
  let databaseUrl, emptyUrl;
  beforeAll(async () => ([databaseUrl, emptyUrl] = [await createDatabase(), await createDatabase()]));

  const indices = { Address: 'IndicesLookupSource', LookupSource: 'IndicesLookupSource' };
  test.each([
    [
      'V11, indices and a count of one byte',
      { version: 11, counterBytes: 1, address: (who) => join([0xff], who) },
      { types: { ...indices, CommodityInfo } },
    ],
    [
      'MultiAddress, three counts, an alias and an extension of its own',
      { counterBytes: 12, address: (who) => join([0], who), extensions: [...EXTENSIONS, 'CheckRealm'], extra: [9, 0] },
      {
        typesAlias: { collectibles: { CommodityInfo: 'Pet', Commodity: 'OwnedPet' } },
        typesBundle: {
          spec: {
            old: {
              types: [{ minmax: [1, 1], types: { Pet: CommodityInfo, OwnedPet: { id: 'Hash', pet: 'Pet' } } }],
              signedExtensions: { CheckRealm: { extrinsic: { realm: 'u16' } } },
            },
          },
        },
      },
    ],
  ])('is indexed with %s', async (_, options, chainTypes) => {
    const chain = story(options);
    const index = await chain.index({ chainTypes });
    expect(await indexedState(index)).toEqual(chain.state);
    expect(await index.rows("SELECT actor_id FROM plaza.activities WHERE name = 'Transferred'")).toEqual([
      { actor_id: alice },
    ]);
    expect(await index.rows('SELECT account_id, free, held, frozen FROM plaza.balances ORDER BY 1')).toEqual([
      { account_id: alice, free: '300', held: '40', frozen: '9' },
      { account_id: bob, free: '600', held: '0', frozen: '0' },
    ]);
  });

  test.each([
    ['no chain types', undefined, /metadata V12, which names its types.*\nSupply them.*network\.chaintypes\.file/],
    ['a type that a call needs', { types: addresses }, /1-1.*do not define CommodityInfo\. Define it in the file/],
    ['a wrong address', { types: { CommodityInfo } }, /do not fit the type Address\. Correct its definition/],
    ['a type defined as itself', { types: { ...addresses, CommodityInfo: 'CommodityInfo' } }, /is defined as itself/],
    ['a malformed definition', { types: { ...addresses, CommodityInfo: 'Vec<u8' } }, /CommodityInfo is not valid/],
  ])('stops for %s', async (_, chainTypes, message) => {
    await expect(story().index({ chainTypes, databaseUrl })).rejects.toThrow(message);
  });

  test.each([
    ['missing', addresses, /Vec<Commodity> cannot be read, because the chain types do not define CommodityInfo/],
    ['too short', { ...addresses, CommodityInfo: 'u64' }, /do not fit the type Vec<Commodity>/],
  ])('does not take storage for empty when a definition is %s', async (_, types, message) => {
    await expect(story().index({ databaseUrl: emptyUrl, from: 3, to: 3, chainTypes: { types } })).rejects.toThrow(
      message,
    );
  });

  test('stops at the first event of a type that is not defined', async () => {
    const chain = story();
    chain.block(() => chain.signed(bob, chain.call('Game.play'), () => chain.emit('Game.Scored', [1])));
    await expect(chain.index()).rejects.toThrow(/events of block 3.*do not define Score\. Define it/);
  });

  test('refuses metadata before V11', async () => {
    const chain = story();
    chain.runtimes[0].metadata = oldMetadata(10, [], []);
    await expect(chain.index({ databaseUrl: emptyUrl })).rejects.toThrow(
      /has metadata V10, and Plaza reads V11 to V16/,
    );
  });
});
