import { describe, expect, it } from 'vitest';
import { seeded } from '../../support/random.js';
import { allTables, BROKEN_OWNER_CHAINS, danglingRelations } from '../../support/tables.js';
import { ItemModel } from './item-model.js';
import { create, mint, PEOPLE, randomMove } from './item-moves.js';
import { ITEM_PALLETS } from './item-pallets.js';
import { MISCOUNTED, sorted, throughTime } from './queries.js';

const [ALICE, BOB, CAROL] = PEOPLE;
const [BLOCKS, LATER_START] = [40, 30];

/** The chain's own id within a row's id, without the count of lives. */
const idPart = (column, position) => `nullif(split_part(split_part(${column}, '-', ${position}), '~', 1), '')`;
const [collectionOf, itemOf] = [(column) => idPart(column, 2), (column) => idPart(column, 3)];
const COLUMNS = {
  collections: ['local_id, owner_id, issuer_id, admin_id, freezer_id, frozen, metadata, token_count', 'NOT destroyed'],
  tokens: [`${collectionOf('id')} AS c, local_id, owner_id, price, reserved_buyer_id, locked, metadata`, 'NOT burned'],
  approvals: [`${collectionOf('collection_id')} AS c, ${itemOf('token_id')} AS i, owner_id, operator_id, expiration`],
  attributes: [`${collectionOf('subject')} AS c, ${itemOf('subject')} AS i, key, value, token_id IS NOT NULL`],
};
const HISTORY = `SELECT block_number, ${collectionOf('token_id')} AS c, ${itemOf('token_id')} AS i, kind, from_id, to_id, price
  FROM plaza.ownership_changes WHERE block_number > 0 ORDER BY id`;

/** `states` holds the model's tables, by block. */
async function expectStates(index, states) {
  for (const [table, [columns, where]] of Object.entries(COLUMNS)) {
    const rowsAt = await throughTime(index, table, columns, where);
    for (const [block, state] of states) expect(rowsAt(block), `${table} at ${block}`).toEqual(sorted(state[table]));
  }
  for (const faults of [MISCOUNTED, danglingRelations()]) expect(await index.rows(faults)).toEqual([]);
}

describe('on Asset Hub', () => {
  it.each(Object.keys(ITEM_PALLETS).map((name, seed) => [name, seed]))(
    '%s follows a random history',
    async (name, seed) => {
      const [model, random, states] = [new ItemModel(ITEM_PALLETS[name]), seeded(seed), []];
      while (states.length < BLOCKS) {
        model.block(() => Array.from({ length: random.below(14) }, () => randomMove(model, random)));
        states.push([model.chain.height, model.tables()]);
      }
      for (const table of Object.keys(COLUMNS)) expect(states.some(([, state]) => state[table].length > 0)).toBe(true);
      const kinds = new Set(model.history.map((change) => change[3]));
      expect(kinds).toEqual(new Set(['MINT', 'TRANSFER', 'BURN', ...(model.generation.sells ? ['SALE'] : [])]));

      const index = await model.chain.index({ blocksPerCommit: 1000 });
      await expectStates(index, states);
      expect((await index.rows(HISTORY)).map(Object.values)).toEqual(model.history);
      expect(await index.rows(BROKEN_OWNER_CHAINS)).toEqual([]);
      expect(await index.rows('SELECT name FROM plaza.activities WHERE NOT known')).toEqual([]);
      expect(await allTables(await model.chain.index({ blocksPerCommit: 1 }))).toEqual(await allTables(index));
      // The generations of pallet-uniques store the same, so one of them is enough.
      if (!model.generation.sells) return;
      const fromBase = states.filter(([block]) => block >= LATER_START - 1);
      await expectStates(await model.chain.index({ from: LATER_START }), fromBase);
    },
  );

  it.each(['pallet-nfts', 'pallet-uniques'])('%s follows genesis, and a migration with no events', async (name) => {
    const model = new ItemModel(ITEM_PALLETS[name]);
    for (const id of [1, 2]) {
      create(model, id, ALICE, BOB);
      for (const item of [1, 2]) mint(model.collections.get(id), item, ALICE).delegates.set(CAROL, undefined);
      model.collections.get(id).attributes.set('hue', { item: 1, key: 'hue', value: 'red' });
    }
    model.writeStorage();
    const genesis = model.tables();
    model.block(() => model.chain.upgrade({ metadata: model.metadata, specVersion: 2 }));
    model.block(() => {
      const kept = model.collections.get(1);
      model.collections.delete(2);
      kept.frozen = true;
      kept.items.delete(1);
      mint(kept, 2, BOB);
    });
    const index = await model.chain.index();
    await expectStates(index, [
      [0, genesis],
      [2, model.tables()],
    ]);
    expect(sorted(await index.rows(HISTORY))).toEqual([
      [2, '1', '1', 'BURN', ALICE, null, null],
      [2, '1', '2', 'SNAPSHOT', ALICE, BOB, null],
      [2, '2', '1', 'BURN', ALICE, null, null],
      [2, '2', '2', 'BURN', ALICE, null, null],
    ]);
  });

  it('keeps an approval whose deadline is beyond what a column holds', async () => {
    const model = new ItemModel(ITEM_PALLETS['pallet-nfts']);
    create(model, 1, ALICE, ALICE);
    mint(model.collections.get(1), 1, ALICE).delegates.set(BOB, 2 ** 32 - 1);
    model.writeStorage();
    model.block(() => {});
    const { rows } = await model.chain.index();
    expect(await rows('SELECT operator_id, expiration FROM plaza.approvals')).toEqual([
      { operator_id: BOB, expiration: null },
    ]);
  });
});
