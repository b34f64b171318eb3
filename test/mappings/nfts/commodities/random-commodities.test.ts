import { describe, expect, test } from 'vitest';
import { account } from '../../../support/made-up-chain.js';
import { seeded } from '../../../support/random.js';
import { allTables, BROKEN_OWNER_CHAINS } from '../../../support/tables.js';
import { CommodityChain, ROOT, ZERO } from './commodity-chain.js';
import { indexedHistory, indexedState } from '../../../chain/legacy/indexed.js';

const ACCOUNTS = [...['alice', 'bob', 'carol', 'dave'].map(account), ZERO];
/** Few, so that ids come back. */
const NAMES = Array.from({ length: 14 }, (_, i) => `item ${i}`);
const BLOCKS = 30;

function randomChain(seed, hasSilentChanges) {
  const { below, pick } = seeded(seed);
  const chain = new CommodityChain();
  function act() {
    const [name, to] = [pick(NAMES), pick(below(12) ? ACCOUNTS.slice(0, -1) : ACCOUNTS)];
    const owner = chain.owners.get(name);
    if (owner === ZERO) return;
    const burns = owner && below(3) === 0;
    if (hasSilentChanges && below(3) === 0) chain.send(owner ?? to, chain.game(name, burns ? undefined : to));
    else if (!owner) chain.send(ROOT, chain.sudo(chain.mint(name, to)));
    else {
      const action = burns ? chain.burn(name) : chain.transfer(name, to);
      chain.send(owner, below(4) ? action : chain.batch(action));
    }
  }
  for (let i = 0; i < BLOCKS; i++) {
    chain.block(() => {
      for (let count = below(8); count > 0; count--) act();
      // A hook, which names nobody. The last block has a transaction, by which its work is found.
      const free = NAMES.find((name) => !chain.owners.has(name));
      if (hasSilentChanges && free && below(6) === 0) chain.move(free, ACCOUNTS[0]);
    });
  }
  chain.block(() => chain.signed(ROOT, chain.call('Game.play')));
  return chain;
}

async function indexedBothWays(chain) {
  const [single, batched] = [await chain.index({ blocksPerCommit: 1 }), await chain.index({ blocksPerCommit: 1000 })];
  expect(await allTables(batched)).toEqual(await allTables(single));
  expect(await indexedState(single)).toEqual(chain.state);
  return single;
}

describe('random histories of the original pallet-commodities', () => {
  test.each([1, 2])('with events alone, the history is that of the model (seed %i)', async (seed) => {
    const chain = randomChain(seed, false);
    const index = await indexedBothWays(chain);
    expect(chain.burned).toBeGreaterThan(10);
    expect(await indexedHistory(index)).toEqual(chain.history);
    expect(await index.rows(BROKEN_OWNER_CHAINS)).toEqual([]);
    const { total, burned } = chain.state;
    expect(await index.rows('SELECT count(*)::int mints, count(info)::int known FROM plaza.tokens')).toEqual([
      { mints: total + burned, known: total + burned },
    ]);
  });

  test.each([3, 4])('with silent changes, each owner follows from the one before (seed %i)', async (seed) => {
    const chain = randomChain(seed, true);
    const history = await indexedHistory(await indexedBothWays(chain));
    const owners = new Map();
    for (const [block, id, , from, to] of history) {
      expect(from, `${id} in block ${block}`).toBe(owners.get(id) ?? null);
      owners.set(id, to);
    }
    expect([...owners].filter(([, owner]) => owner).sort()).toEqual(chain.state.items.map(([id, to]) => [id, to]));
    // Nothing is invented: whatever is not a snapshot did happen.
    const happened = chain.history.map(([, id, kind, , to]) => [id, kind, to]);
    for (const [, id, kind, , to] of history) if (kind !== 'SNAPSHOT') expect(happened).toContainEqual([id, kind, to]);
  });
});
