import { describe, expect, it } from 'vitest';
import { account, MadeUpChain } from '../../support/made-up-chain.js';
import { call } from '../../support/made-up-encoder.js';
import { runtimeMetadata } from '../../support/made-up-metadata.js';
import { seeded } from '../../support/random.js';
import { allTables, danglingRelations } from '../../support/tables.js';
import { ASSET_HUB, ASSET_HUB_2022 } from './item-pallets.js';
import { sorted, throughTime } from './queries.js';

const PEOPLE = ['alice', 'bob', 'carol'].map(account);
const [ALICE, BOB] = PEOPLE;
const KEY = `0x${'ab'.repeat(20)}`;
const ETHEREUM = { GlobalConsensus: { Ethereum: { chain_id: 1 } } };

/** Each is [pallet, id, the id as text]. Two instances use the same number. */
const ASSETS = [
  ['Assets', 0, '0'],
  ['Assets', 7, '7'],
  ['PoolAssets', 7, '7'],
  ['ForeignAssets', { parents: 1, interior: { X1: { Parachain: 2011 } } }, '1-X1-Parachain-2011'],
  [
    'ForeignAssets',
    { parents: 2, interior: { X2: [ETHEREUM, { AccountKey20: { key: KEY } }] } },
    `2-X2-GlobalConsensus-Ethereum-1-AccountKey20-${KEY}`,
  ],
];

/** One asset of pallet-assets, which stores each balance as it changes. */
class AssetModel {
  balances = undefined;

  constructor(chain, [pallet, id, localId], isOld = false) {
    Object.assign(this, { chain, pallet, id, localId, isOld });
  }

  get supply() {
    return [...this.balances.values()].reduce((sum, balance) => sum + balance, 0n);
  }

  emit(name, fields = {}) {
    this.chain.emit(`${this.pallet}.${name}`, { asset_id: this.id, ...fields });
  }

  add(who, amount) {
    const balance = (this.balances.get(who) ?? 0n) + amount;
    this.balances.set(who, balance);
    if (balance > 0n) this.chain.put(`${this.pallet}.Account`, [this.id, who], { balance });
    else this.chain.remove(`${this.pallet}.Account`, [this.id, who]);
    this.chain.put(`${this.pallet}.Asset`, [this.id], { owner: ALICE, supply: this.supply });
  }

  create() {
    this.balances = new Map();
    this.add(ALICE, 0n);
    this.emit('ForceCreated', { owner: ALICE });
  }

  issue(owner, amount) {
    this.add(owner, amount);
    this.emit('Issued', { owner, [this.isOld ? 'total_supply' : 'amount']: amount });
  }

  destroy() {
    for (const [who, balance] of this.balances) this.add(who, -balance);
    this.chain.remove(`${this.pallet}.Asset`, [this.id]);
    this.balances = undefined;
    if (!this.isOld) for (const step of ['DestructionStarted', 'AccountsDestroyed']) this.emit(step);
    this.emit('Destroyed');
  }
}

function randomMove(asset, { below, pick }, transfers) {
  if (!asset.balances) return asset.create();
  const [from, to, choice] = [pick(PEOPLE), pick(PEOPLE), below(12)];
  const amount = (asset.balances.get(from) ?? 0n) / BigInt(1 + below(2));
  if (choice === 0) return asset.destroy();
  if (choice < 3 || amount === 0n) return asset.issue(from, 2n ** BigInt(below(80)));
  asset.add(from, -amount);
  if (choice < 5) return asset.emit('Burned', { owner: from, balance: amount });
  asset.add(to, amount);
  asset.emit('Transferred', { from, to, amount });
  transfers.push([asset.pallet, asset.localId, from, to, `${amount}`]);
}

function expectedOf(assets) {
  const live = assets.filter(({ balances }) => balances);
  const holders = ({ pallet, localId, balances }) =>
    [...balances].filter(([, free]) => free > 0n).map(([who, free]) => [`${pallet}-${localId}`, who, `${free}`]);
  return {
    assets: sorted(live.map(({ pallet, localId, supply }) => [pallet, localId, `${supply}`])),
    balances: sorted(live.flatMap(holders)),
  };
}

async function tablesThroughTime(index) {
  const assetsAt = await throughTime(
    index,
    'assets',
    'pallet, local_id, supply',
    "NOT destroyed AND local_id <> 'native'",
  );
  const balancesAt = await throughTime(index, 'balances', "split_part(asset_id, '~', 1), account_id, free", 'free > 0');
  return (block) => ({ assets: assetsAt(block), balances: balancesAt(block) });
}

describe('pallet-assets on Asset Hub', () => {
  it.each([
    ['three instances', ASSET_HUB, ASSETS],
    ['the runtime of 2022', ASSET_HUB_2022, ASSETS.slice(0, 2)],
  ])('follows a random history in %s', async (_, file, ids) => {
    const chain = new MadeUpChain({ metadata: runtimeMetadata(file), specVersion: 1 });
    const assets = ids.map((id) => new AssetModel(chain, id, file === ASSET_HUB_2022));
    const [random, transfers, states] = [seeded(ids.length), [], [expectedOf(assets)]];
    const move = () => randomMove(random.pick(assets), random, transfers);
    while (states.length <= 25) {
      chain.block(() =>
        chain.signed(ALICE, call('System.remark'), () => Array.from({ length: random.below(12) }, move)),
      );
      states.push(expectedOf(assets));
    }
    expect(new Set(transfers.map(([pallet, id]) => pallet + id)).size).toBe(ids.length);

    const index = await chain.index({ blocksPerCommit: 1000 });
    const [whole, later] = [await tablesThroughTime(index), await tablesThroughTime(await chain.index({ from: 20 }))];
    for (const [block, state] of states.entries()) expect(whole(block), `block ${block}`).toEqual(state);
    for (const block of [19, 25]) expect(later(block)).toEqual(states[block]);
    const moved = `SELECT pallet, local_id, from_id, to_id, amount FROM plaza.transfers t
      JOIN plaza.assets a ON a.id = asset_id ORDER BY t.id`;
    expect((await index.rows(moved)).map(Object.values)).toEqual(transfers);
    expect(await index.rows(danglingRelations())).toEqual([]);
    expect(await allTables(await chain.index({ blocksPerCommit: 1 }))).toEqual(await allTables(index));
  });

  it('follows a fee paid in an asset that is named by its location', async () => {
    const chain = new MadeUpChain({ metadata: runtimeMetadata(ASSET_HUB), specVersion: 1 });
    const assets = ASSETS.map((id) => new AssetModel(chain, id));
    const [, local, , foreign] = assets;
    chain.block(() => {
      for (const asset of assets) asset.create();
      for (const asset of assets) asset.issue(BOB, 100n);
    });
    const pay = (asset, asset_id) =>
      chain.signed(BOB, call('System.remark'), () => {
        asset.add(BOB, -3n);
        chain.emit('AssetTxPayment.AssetTxFeePaid', { who: BOB, actual_fee: 3, asset_id });
      });
    chain.block(() => {
      pay(local, { parents: 0, interior: { X2: [{ PalletInstance: 50 }, { GeneralIndex: local.id }] } });
      pay(foreign, foreign.id);
    });
    expect((await tablesThroughTime(await chain.index()))(2)).toEqual(expectedOf(assets));
  });
});
