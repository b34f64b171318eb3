import { describe, expect, it } from 'vitest';
import { call } from '../../support/made-up-encoder.js';
import { seeded } from '../../support/random.js';
import { allTables, BROKEN_OWNER_CHAINS, danglingRelations } from '../../support/tables.js';
import { COPIES } from './kitty-copies.js';
import { KittyModel, PEOPLE } from './kitty-model.js';
import { MISCOUNTED, sorted, throughTime } from './queries.js';

const [ALICE, BOB, CAROL] = PEOPLE;
const BLOCKS = 25;
const COLUMNS = 'local_id, owner_id, price, dna, gender, info';
const liveKitties = (index) => throughTime(index, 'tokens', COLUMNS, 'NOT burned');
const HISTORY = `SELECT block_number, local_id, kind, from_id, to_id, c.price FROM plaza.ownership_changes c
  JOIN plaza.tokens t ON t.id = token_id WHERE block_number > 0 ORDER BY c.id`;

/** The list of an owner's kitties cannot always tell which of one block's newborns came first. */
const byKitty = (history) => history.map(Object.values).sort((a, b) => a[1].localeCompare(b[1]));

function randomHistory(copy, seed) {
  const { below, pick } = seeded(seed);
  const model = new KittyModel(copy);
  let born = 0;
  const act = () => {
    // The newest kitties move most, so that many are born and leave in one block.
    const kitty = pick([...model.kitties.values()].slice(-4));
    const other = pick(PEOPLE.filter((who) => who !== kitty.owner));
    const number = () => (copy.collides && below(3) === 0 ? below(born) : born++);
    const choice = below(10);
    if (choice < 3) model.bear(number(), pick(PEOPLE), copy.bred && choice > 0 ? 'bred' : 'created', below(3) === 0);
    else if (choice < 4) model.failToBreed(other);
    else if (choice < 6) model.give(kitty, other);
    else if (choice < 9 && kitty.price !== undefined) model.buy(kitty, other);
    else model.price(kitty, pick([0n, 5n, 2n ** 70n, undefined]));
  };
  model.place(born++, ALICE, 9n);
  const states = [model.rows()];
  while (states.length <= BLOCKS) {
    model.chain.block(() => Array.from({ length: below(9) }, act));
    states.push(model.rows());
  }
  return { model, states };
}

describe('kitties', () => {
  it.each(Object.keys(COPIES).map((name, seed) => [name, seed]))(
    'with %s follow a random history',
    async (name, seed) => {
      const { model, states } = randomHistory(COPIES[name], seed);
      const index = await model.chain.index({ blocksPerCommit: 1000 });
      const kittiesAt = await liveKitties(index);
      for (const [block, state] of states.entries()) expect(kittiesAt(block), `block ${block}`).toEqual(sorted(state));
      const kinds = new Set(model.history.map(([, , kind]) => kind));
      expect(kinds).toEqual(new Set(['MINT', 'TRANSFER', 'SALE', ...(model.copy.collides ? ['BURN'] : [])]));
      expect(byKitty(await index.rows(HISTORY))).toEqual(byKitty(model.history));
      for (const faults of [MISCOUNTED, danglingRelations()]) expect(await index.rows(faults)).toEqual([]);
      expect(await allTables(await model.chain.index({ blocksPerCommit: 1 }))).toEqual(await allTables(index));
    },
  );

  it('put a silent birth between the events around it', async () => {
    const model = new KittyModel(COPIES['tuples, hash ids and silent breeding']);
    const kitty = (number) => model.kitties.get(model.copy.idOf(number));
    model.chain.block(() => {
      model.bear(0, ALICE, 'created');
      model.give(kitty(0), BOB);
      model.bear(0, CAROL, 'bred', true);
      model.give(kitty(0), ALICE);
      model.bear(1, CAROL, 'bred');
    });
    const { rows } = await model.chain.index();
    expect((await rows(HISTORY)).map(Object.values)).toEqual(model.history);
    expect(await rows(BROKEN_OWNER_CHAINS)).toEqual([]);
  });

  it('follow a migration that moves, erases and adds them with no event', async () => {
    const model = new KittyModel(COPIES['counter ids, keyed by owner']);
    for (const number of [0, 1]) model.place(number, ALICE, 4n);
    model.chain.block(() => model.chain.upgrade({ metadata: model.metadata, specVersion: 2 }));
    model.chain.block(() => {
      model.place(0, BOB);
      model.erase(1);
      model.place(2, CAROL, 7n);
    });
    const { rows } = await model.chain.index();
    expect((await liveKitties({ rows }))(2)).toEqual(sorted(model.rows()));
    expect(byKitty(await rows(HISTORY))).toEqual([
      [2, '0', 'SNAPSHOT', ALICE, BOB, null],
      [2, '1', 'BURN', ALICE, null, null],
      [2, '2', 'SNAPSHOT', null, CAROL, null],
    ]);
  });

  it('stop the index at a birth that storage does not show', async () => {
    const { chain, copy } = new KittyModel(COPIES['no id in Created, and a price that outlives a gift']);
    chain.block(() =>
      chain.signed(ALICE, call(`${copy.pallet}.create_kitty`), () =>
        chain.emit(`${copy.pallet}.Created`, { owner: ALICE }),
      ),
    );
    await expect(chain.index()).rejects.toThrow(/block 1: .* that storage does not show/);
  });
});
