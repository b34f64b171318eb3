import { describe, expect, it } from 'vitest';
import { Escrow, payCall } from '../../support/kreivo/escrow.js';
import { balanceOf, Ledger, USD } from '../../support/kreivo/ledger.js';
import { ALICE, BOB, kreivoChain, kreivoMetadata } from '../../support/kreivo/runtime.js';

// Holds are kept apart from Assets.Account, so one whose only units are in escrow need have no entry there.
describe.each([111, 122])('a hold with no asset account, on spec %i', (spec) => {
  it.each([
    ['is found at the start block', { from: 2, to: 2 }],
    ['stays through an upgrade', {}],
  ])('%s', async (_, range) => {
    const chain = kreivoChain(spec);
    const escrow = new Escrow(chain, new Ledger(chain, [ALICE]));
    chain.block(() => {
      chain.signed(ALICE, payCall(BOB, 1000), () => escrow.create(1, ALICE, BOB, 1000));
      chain.remove('Assets.Account', [USD, BOB]);
    });
    chain.block(() => chain.upgrade({ metadata: kreivoMetadata(spec), specVersion: spec + 1 }));
    chain.block();
    const { rows } = await chain.index(range);
    expect(await balanceOf(rows, BOB)).toEqual({ free: 0, held: 1000, frozen: 0 });
  });
});
