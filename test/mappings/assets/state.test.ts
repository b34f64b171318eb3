import { describe, expect, it } from 'vitest';
import { ALICE, BOB, CAROL, kreivoChain } from '../../support/kreivo/runtime.js';
import { MadeUpChain } from '../../support/made-up-chain.js';
import { call } from '../../support/made-up-encoder.js';
import { runtimeMetadata } from '../../support/made-up-metadata.js';
import { entitiesChanged, indexAndVerify, mappedItems, SILENT_WAYS } from '../../support/silent-changes.js';

const [USD, EUR, DOOMED, SPARE] = [1, 2, 3, 4].map((id) => ({ Here: id }));
const [KSM, KAR] = ['KSM', 'KAR'].map((Network) => ({ Network }));
const details = (supply, more) => ({ owner: ALICE, supply, min_balance: 1, ...more });
const named = (symbol) => ({ name: symbol, symbol, decimals: 2 });
const funded = (free) => ({ providers: 1, data: { free } });
const held = (amount) => [{ id: { Payments: 'TransferPayment' }, amount }];

/** For each item, entries as [keys, value before, value after]. Undefined is no entry. */
const NATIVE = {
  'Balances.TotalIssuance': [[[], 30, 45]],
  'System.Account': [
    [[ALICE], funded(10), undefined],
    [[BOB], funded(20), funded(40)],
    [[CAROL], undefined, funded(5)],
  ],
};
const ASSETS = {
  'Assets.Asset': [
    [[USD], details(100), details(100, { owner: BOB, status: 'Frozen' })],
    [[EUR], details(0), details(0)],
    [[SPARE], details(0), details(0)],
    [[DOOMED], details(7), undefined],
  ],
  'Assets.Metadata': [
    [[EUR], named('EUR'), undefined],
    [[SPARE], named('OLD'), named('NEW')],
  ],
  'Assets.Account': [
    [[USD, ALICE], { balance: 60 }, undefined],
    [[USD, BOB], { balance: 40 }, { balance: 100 }],
    [[EUR, ALICE], { balance: 0 }, { balance: 0 }],
    [[EUR, BOB], { balance: 0 }, { balance: 0 }],
    [[DOOMED, BOB], { balance: 7 }, undefined],
  ],
};

const CHAINS = {
  'Kreivo 111': [
    () => kreivoChain(111),
    {
      ...NATIVE,
      ...ASSETS,
      'Assets.Holds': [
        [[CAROL, USD], held(3), undefined],
        [[CAROL, EUR], held(4), held(5)],
      ],
    },
  ],
  'Kreivo 122': [
    () => kreivoChain(122),
    {
      ...NATIVE,
      ...ASSETS,
      'AssetsHolder.BalancesOnHold': [
        [[USD, CAROL], 3, undefined],
        [[EUR, CAROL], 4, 5],
      ],
      'AssetsFreezer.FrozenBalances': [
        [[EUR, ALICE], 1, undefined],
        [[EUR, BOB], 2, 6],
      ],
    },
  ],
  'orml-tokens': [
    () => new MadeUpChain({ metadata: runtimeMetadata('virto'), specVersion: 1 }),
    {
      ...NATIVE,
      'Assets.TotalIssuance': [
        [[KSM], 30, 25],
        [[KAR], 9, undefined],
      ],
      'Assets.Accounts': [
        [[ALICE, KSM], { free: 10 }, undefined],
        [[BOB, KSM], { free: 20 }, { free: 20, reserved: 5 }],
        [[BOB, KAR], { free: 9 }, undefined],
      ],
    },
  ],
};

const entriesOf = (items) =>
  Object.entries(items).flatMap(([item, entries]) => entries.map((entry) => [item, ...entry]));

describe.each(Object.keys(CHAINS))('assets and balances on %s', (name) => {
  const [newChain, items] = CHAINS[name];

  function begun() {
    const chain = newChain();
    for (const [item, keys, before] of entriesOf(items)) if (before !== undefined) chain.put(item, keys, before);
    chain.block();
    return chain;
  }

  it('have a case for each mapped item', () => {
    expect(Object.keys(items).sort()).toEqual(mappedItems(newChain(), ['Asset', 'Balance']));
  });

  it.each(Object.keys(SILENT_WAYS))('equal storage after %s', async (way) => {
    const chain = begun();
    SILENT_WAYS[way](chain, () => {
      for (const [item, keys, before, after] of entriesOf(items)) {
        if (after === undefined) chain.remove(item, keys);
        else if (JSON.stringify(after) !== JSON.stringify(before)) chain.put(item, keys, after);
      }
    });
    const index = await indexAndVerify(chain);
    expect(await entitiesChanged(chain, index)).toEqual(expect.arrayContaining(['Asset', 'Balance']));
  });

  it('are not written by an upgrade that changes nothing', async () => {
    const chain = begun();
    SILENT_WAYS['an upgrade'](chain, () => {});
    expect(await entitiesChanged(chain, await indexAndVerify(chain))).toEqual(['Runtime']);
  });
});

it.each([
  ['an asset', (key) => key.slice(0, -96)],
  ['an item', (key) => key.slice(0, 66)],
])("empties the balances when root kills the prefix of %s's accounts", async (_, prefixOf) => {
  const chain = kreivoChain(122);
  chain.put('Assets.Asset', [USD], details(0));
  for (const who of [ALICE, BOB]) chain.put('Assets.Account', [USD, who], { balance: 5 });
  const prefix = prefixOf(chain.encoder.storageKey('Assets.Account', [USD, ALICE]));
  chain.block(() =>
    chain.signed(CAROL, call('System.kill_prefix', { prefix, subkeys: 2 }), () => {
      for (const who of [ALICE, BOB]) chain.remove('Assets.Account', [USD, who]);
    }),
  );
  const { rows } = await indexAndVerify(chain);
  expect(await rows('SELECT free::int FROM plaza.balances')).toEqual([{ free: 0 }, { free: 0 }]);
});

it('ends the assets of a pallet that an upgrade removes', async () => {
  const chain = new MadeUpChain({ metadata: runtimeMetadata('virto'), specVersion: 1 });
  chain.put('Assets.TotalIssuance', [KSM], 10);
  chain.put('Assets.Accounts', [ALICE, KSM], { free: 10 });
  chain.block(() => chain.upgrade({ metadata: runtimeMetadata('kitties'), specVersion: 2 }));
  chain.block();
  const { rows } = await indexAndVerify(chain);
  const sql = `SELECT a.status, free::int FROM plaza.assets a JOIN plaza.balances ON asset_id = a.id WHERE pallet = 'Assets'`;
  expect(await rows(sql)).toEqual([{ status: 'DESTROYED', free: 0 }]);
});
