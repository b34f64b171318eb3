import { beforeAll, describe, expect, it } from 'vitest';
import { account, MadeUpChain } from '../../support/made-up-chain.js';
import { call } from '../../support/made-up-encoder.js';
import { editMetadata, runtimeMetadata } from '../../support/made-up-metadata.js';

const [ANN, BEN] = ['ann', 'ben'].map(account);
const [KSM, KAR] = [{ Network: 'KSM' }, { Network: 'KAR' }];

/** The first releases gave the fields no names. */
function withTuples(edit) {
  for (const name of ['Deposited', 'Reserved']) edit.setEvent(`Assets.${name}`, ['Asset', 'AccountId32', 'u128']);
  edit.setEvent('Assets.Transfer', ['Asset', 'AccountId32', 'AccountId32', 'u128']);
}

describe.each([
  ['named fields', () => {}, (fields) => fields],
  ['tuples', withTuples, Object.values],
])('orml-tokens, with events of %s', (_, change, spell) => {
  let rows;
  const table = async (sql) => (await rows(sql)).map(Object.values);
  beforeAll(async () => {
    const chain = new MadeUpChain({ metadata: editMetadata(runtimeMetadata('virto'), change), specVersion: 1 });
    const emit = (name, fields) => chain.emit(`Assets.${name}`, spell(fields));
    const step = (effects) => chain.block(() => chain.signed(ANN, call('System.remark'), effects));
    chain.put('Assets.TotalIssuance', [KSM], 100);
    chain.put('Assets.Accounts', [ANN, KSM], { free: 100, frozen: 5 });
    step(() => {
      chain.put('Assets.Accounts', [ANN, KSM], { free: 70, frozen: 5 });
      chain.put('Assets.Accounts', [BEN, KSM], { free: 30 });
      emit('Transfer', { currency_id: KSM, from: ANN, to: BEN, amount: 30 });
    });
    step(() => {
      chain.put('Assets.Accounts', [BEN, KSM], { free: 18, reserved: 12 });
      emit('Reserved', { currency_id: KSM, who: BEN, amount: 12 });
      chain.put('Assets.TotalIssuance', [KAR], 9);
      chain.put('Assets.Accounts', [BEN, KAR], { free: 9 });
      emit('Deposited', { currency_id: KAR, who: BEN, amount: 9 });
    });
    ({ rows } = await chain.index());
  });

  it('takes supplies and balances from storage, also of a currency that appears later', async () => {
    expect(await table("SELECT id, supply::int FROM plaza.assets WHERE pallet = 'Assets' ORDER BY 1")).toEqual([
      ['Assets-Network-KAR', 9],
      ['Assets-Network-KSM', 100],
    ]);
    const balances = `SELECT asset_id, account_id, free::int, held::int, frozen::int FROM plaza.balances
      WHERE asset_id LIKE 'Assets-%' ORDER BY 1, 2`;
    expect(await table(balances)).toEqual([
      ['Assets-Network-KAR', BEN, 9, 0, 0],
      ['Assets-Network-KSM', ANN, 70, 0, 5],
      ['Assets-Network-KSM', BEN, 18, 12, 0],
    ]);
  });

  it('keeps the transfer', async () => {
    const transfers = 'SELECT block_number, asset_id, from_id, to_id, amount::int FROM plaza.transfers';
    expect(await table(transfers)).toEqual([[1, 'Assets-Network-KSM', ANN, BEN, 30]]);
  });
});
