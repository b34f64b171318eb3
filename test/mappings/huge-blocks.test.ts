import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { call } from '../support/made-up-encoder.js';
import { ALICE, kreivoChain } from '../support/kreivo/runtime.js';

const BLOCKS = 20;
/** Three of these fill the 16 MB that may be read ahead. */
const REMARK_BYTES = 5_000_000;

describe('blocks of 5 MB', () => {
  it('are read only a few ahead of a slow mapping, and none is left out', async () => {
    const chain = kreivoChain(111);
    chain.block(() => chain.signed(ALICE, call('System.remark', { remark: `0x${'ab'.repeat(REMARK_BYTES)}` })));
    while (chain.height < BLOCKS) {
      chain.block(() => chain.signed(ALICE, call('System.remark', { remark: '' })));
      chain.blocks.at(-1).extrinsics[1] = chain.blocks[1].extrinsics[1];
    }
    const applied = [];
    let [read, mostAhead] = [0, 0];
    const block = {
      read({ height }) {
        mostAhead = Math.max(mostAhead, ++read - applied.length);
        return height;
      },
      handler: async (height) => applied.push(await sleep(100, height)),
    };
    await chain.index({ adapters: () => [[{ pallet: 'Timestamp', auxiliary: true, events: {}, block }]] });
    expect(applied.filter(Boolean)).toEqual(Array.from({ length: BLOCKS }, (_, i) => i + 1));
    expect(mostAhead).toBeLessThanOrEqual(4);
  });
});
