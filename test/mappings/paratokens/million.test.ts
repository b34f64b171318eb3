import { getHeapStatistics } from 'node:v8';
import { expect, it, onTestFinished } from 'vitest';
import { account, MadeUpChain } from '../../support/made-up-chain.js';
import { call } from '../../support/made-up-encoder.js';
import { runtimeMetadata } from '../../support/made-up-metadata.js';

const [ALICE, BOB] = ['alice', 'bob'].map(account);
// A million take many minutes, so that is a measurement to ask for. The default fills several pages.
const MEASURED_COUNT = Number(process.env.PLAZA_TEST_RANGE ?? 0);
const COUNT = MEASURED_COUNT || 2500;
const megabytes = (bytes) => Math.round(bytes / 2 ** 20);

/** Gives a listener to the indexer's progress, which prints the time and the memory used so far. */
function measure() {
  let peak = 0;
  const sample = () => (peak = Math.max(peak, getHeapStatistics().used_heap_size));
  const timer = setInterval(sample, 50);
  onTestFinished(() => clearInterval(timer));
  const started = Date.now();
  return ({ height }) => {
    const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
    console.log(
      `block ${height} after ${Math.round((Date.now() - started) / 1000)} s,`,
      `${Math.round((userCPUTime + systemCPUTime) / 1e6)} s of CPU: heap peak ${megabytes(sample())} MB`,
      `of ${megabytes(getHeapStatistics().heap_size_limit)}, resident peak ${megabytes(maxRSS * 1024)} MB`,
    );
  };
}

it('mints a large range, transfers it, and ends its collection', { timeout: 3_600_000 }, async () => {
  const chain = new MadeUpChain({ metadata: runtimeMetadata('efinity-1'), specVersion: 1 });
  chain.block(() => {
    chain.put('MultiAssets.NextLocalAssetId', [], 1);
    chain.put('MultiAssets.Assets', [0], {
      owner: ALICE,
      policy: { fungibility: 'NonFungible' },
      next_token_id: COUNT,
    });
    chain.emit('MultiAssets.AssetCreated', [0, ALICE]);
    chain.emit('MultiAssets.TokensMinted', [ALICE, 0, 0, COUNT]);
  });
  chain.block(() => chain.emit('MultiAssets.TransferredSingleChunk', [ALICE, BOB, 0, [{ start: 0, end: COUNT }]]));
  chain.block(() => {
    chain.signed(ALICE, call('MultiAssets.burn_asset', { asset: 0 }), () => chain.remove('MultiAssets.Assets', [0]));
  });

  const { rows } = await chain.index({ onProgress: MEASURED_COUNT ? measure() : undefined, blocksPerCommit: 1 });
  const history = `SELECT kind, from_id, to_id, count(DISTINCT token_id)::int FROM plaza.ownership_changes
    GROUP BY block_number, 1, 2, 3 ORDER BY block_number`;
  expect(await rows(history)).toEqual([
    { kind: 'MINT', from_id: null, to_id: ALICE, count: COUNT },
    { kind: 'TRANSFER', from_id: ALICE, to_id: BOB, count: COUNT },
    { kind: 'BURN', from_id: BOB, to_id: null, count: COUNT },
  ]);
  expect(await rows('SELECT burned, owner_id, count(*)::int FROM plaza.tokens GROUP BY 1, 2')).toEqual([
    { burned: true, owner_id: null, count: COUNT },
  ]);
  expect(await rows('SELECT id FROM plaza.holdings LIMIT 1')).toEqual([]);
  expect(await rows('SELECT destroyed, token_count::int, burned_count::int FROM plaza.collections')).toEqual([
    { destroyed: true, token_count: 0, burned_count: COUNT },
  ]);
});
