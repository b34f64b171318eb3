import { describe, expect, test } from 'vitest';
import { indexedHistory, indexedState } from '../../../chain/legacy/indexed.js';
import { account, MadeUpChain } from '../../../support/made-up-chain.js';
import { call } from '../../../support/made-up-encoder.js';
import { runtimeMetadata } from '../../../support/made-up-metadata.js';

const [alice, bob] = ['alice', 'bob'].map(account);

describe('the rework of pallet-commodities', () => {
  test("follows an item that another pallet's calls mint, move and burn with no event", async () => {
    const chain = new MadeUpChain({ metadata: runtimeMetadata('commodities'), specVersion: 107 });
    const move = (from, to) => () =>
      chain.signed(from ?? to, call('System.remark'), () => {
        if (from) chain.remove('Nft.TokensForAccount', [from, 0]);
        if (from) chain.put('Nft.TotalOfAccount', [from], 0);
        chain.put('Nft.Total', [], to ? 1 : 0);
        chain.put('Nft.Burned', [], to ? 0 : 1);
        if (!to) return chain.remove('Nft.TokenById', [7]);
        chain.put('Nft.TokenById', [7], { owner: to, meta: 'prize' });
        chain.put('Nft.TokensForAccount', [to, 0], 7);
        chain.put('Nft.TotalOfAccount', [to], 1);
      });
    for (const change of [move(undefined, alice), move(alice, bob), move(bob, undefined)]) chain.block(change);

    const index = await chain.index();
    expect(await indexedHistory(index)).toEqual([
      [1, '7', 'MINT', null, alice],
      [2, '7', 'TRANSFER', alice, bob],
      [3, '7', 'BURN', bob, null],
    ]);
    expect(await indexedState(index)).toEqual({ total: 0, burned: 1, items: [], holdings: [] });
    expect(await index.rows('SELECT metadata FROM plaza.tokens')).toEqual([{ metadata: 'prize' }]);
  });
});
