import { getHeapStatistics } from 'node:v8';
import { describe, expect, it } from 'vitest';
import { account, MadeUpChain } from '../../support/made-up-chain.js';
import { runtimeMetadata } from '../../support/made-up-metadata.js';

const [ALICE, BOB] = ['alice', 'bob'].map(account);
const COUNT = Number(process.env.PLAZA_TEST_RANGE ?? 0);
const megabytes = (bytes) => Math.round(bytes / 2 ** 20);

// A measurement that takes minutes, so it runs only when asked for.
describe.runIf(COUNT > 0)('a very large range', () => {
  it('is minted in one block and transferred in the next', { timeout: 3_600_000 }, async () => {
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

    let peak = 0;
    const sample = () => (peak = Math.max(peak, getHeapStatistics().used_heap_size));
    const timer = setInterval(sample, 50);
    const started = Date.now();
    const onProgress = ({ height }) =>
      console.log(
        `block ${height} after ${Math.round((Date.now() - started) / 1000)} s: heap peak ${megabytes(sample())} MB`,
        `of ${megabytes(getHeapStatistics().heap_size_limit)}, resident peak ${megabytes(process.resourceUsage().maxRSS * 1024)} MB`,
      );
    const { rows } = await chain.index({ onProgress, blocksPerCommit: 1 }).finally(() => clearInterval(timer));
    expect(await rows('SELECT owner_id, count(*)::int FROM plaza.tokens GROUP BY 1')).toEqual([
      { owner_id: BOB, count: COUNT },
    ]);
  });
});
