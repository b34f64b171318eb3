import { beforeAll, describe, expect, test } from 'vitest';
import { multisigAccount } from '../../../../src/chain/accounts.js';
import { account } from '../../../support/made-up-chain.js';
import { danglingRelations } from '../../../support/tables.js';
import { CommodityChain, idOf, infoOf, ROOT, ZERO } from './commodity-chain.js';
import { indexedHistory, indexedState } from '../../../chain/legacy/indexed.js';
import { list, sized } from '../../../chain/legacy/old-metadata.js';

const [alice, bob, carol] = ['alice', 'bob', 'carol'].map(account);
const NOT_OWNER = [3, 10, 2];

describe('the original pallet-commodities', () => {
  const chain = new CommodityChain();
  const pair = multisigAccount([alice, bob], 2);
  chain.move('heirloom', alice);
  const at = {
    mints: chain.block(() => {
      chain.send(ROOT, chain.sudo(chain.mint('cat', alice)));
      chain.send(ROOT, chain.sudo(chain.mint('lost', ZERO)));
      chain.send(ROOT, chain.sudo(chain.mint('shared', pair)));
    }),
    transfers: chain.block(() => {
      chain.send(alice, chain.batch(chain.transfer('cat', alice), chain.transfer('cat', bob)));
      chain.signed(carol, chain.burn('cat')[0], undefined, NOT_OWNER);
    }),
    rebirth: chain.block(() => {
      chain.send(bob, chain.burn('cat'));
      chain.send(ROOT, chain.sudo(chain.mint('cat', carol)));
    }),
    shortLives: chain.block(() => {
      chain.send(ROOT, chain.sudo(chain.batch(chain.mint('mayfly', bob), chain.mint('moth', bob))));
      chain.send(bob, chain.batch(chain.burn('moth'), chain.burn('mayfly')));
    }),
    multisig: chain.block(() => {
      const [call, effects] = chain.transfer('shared', carol);
      const wrap = (bytes) => chain.call('Multisig.as_multi', [2, 0], list([bob]), sized(bytes));
      chain.signed(alice, wrap(call), () => (effects(), chain.emit('Multisig.MultisigExecuted', pair, [0])));
      chain.signed(alice, wrap('no call at all'), undefined, NOT_OWNER);
    }),
    silentMint: chain.block(() => chain.send(alice, chain.game('prize', bob))),
    silentTransfer: chain.block(() => chain.send(bob, chain.game('prize', carol))),
    silentBurn: chain.block(() => chain.send(carol, chain.game('prize'))),
    both: chain.block(() => {
      chain.send(carol, chain.game('cat', alice));
      chain.send(alice, chain.transfer('cat', bob));
    }),
    hook: chain.block(() => (chain.move('windfall', carol), chain.move('heirloom'))),
    nextTransaction: chain.block(() => chain.signed(bob, chain.call('System.remark', sized('hi')))),
    hookTransfer: chain.block(() => chain.move('windfall', alice)),
    nextUse: chain.block(() => chain.send(alice, chain.transfer('windfall', bob))),
    upgrade: chain.block(() => (chain.emit('System.CodeUpdated'), chain.upgrade(2))),
    migration: chain.block(() => chain.move('shared', alice)),
  };
  let index, history;
  const changesIn = (...blocks) => history.filter(([block]) => blocks.includes(block));
  const modelIn = (...blocks) => chain.history.filter(([block]) => blocks.includes(block));

  beforeAll(async () => {
    index = await chain.index();
    history = await indexedHistory(index);
  });

  test('ends with the totals, owners and info of the chain, an item of the zero account included', async () => {
    expect(await indexedState(index)).toEqual(chain.state);
    expect(await index.rows('SELECT id, local_id FROM plaza.collections')).toEqual([
      { id: 'Collectibles', local_id: null },
    ]);
    expect(await index.rows(danglingRelations())).toEqual([]);
    expect(index.logs.filter(({ level }) => level === 'warn')).toEqual([]);
  });

  test('finds the items of genesis', () => {
    expect(changesIn(0)).toEqual([[0, idOf('heirloom'), 'SNAPSHOT', null, alice]]);
  });

  test('gives each event its former owner, through batches and a multisig', async () => {
    const blocks = [at.mints, at.transfers, at.rebirth, at.shortLives, at.multisig];
    expect(changesIn(...blocks)).toEqual(modelIn(...blocks));
    const sql = 'SELECT name, actor_id, accounts FROM plaza.activities WHERE block_number = $1 AND known';
    expect(await index.rows(sql, [at.multisig])).toEqual([
      { name: 'Transferred', actor_id: pair, accounts: [carol, pair] },
    ]);
  });

  test('keeps each life of an id, and the info of items that no storage ever showed', async () => {
    const burned = await index.rows('SELECT id, info FROM plaza.tokens WHERE burned');
    for (const name of ['cat', 'mayfly', 'moth'])
      expect(burned).toContainEqual({ id: `Collectibles-${idOf(name)}`, info: infoOf(name) });
    expect(await index.rows('SELECT id FROM plaza.tokens WHERE local_id = $1 AND NOT burned', [idOf('cat')])).toEqual([
      { id: `Collectibles-${idOf('cat')}~2` },
    ]);
  });

  test("records in their own block the changes that another pallet's call makes with no event", () => {
    const blocks = [at.silentMint, at.silentTransfer, at.silentBurn];
    expect(changesIn(...blocks)).toEqual(modelIn(...blocks));
  });

  test('takes the sender from the signer when the item moved silently just before', () => {
    expect(changesIn(at.both)).toEqual([
      [at.both, idOf('cat'), 'SNAPSHOT', carol, alice],
      [at.both, idOf('cat'), 'TRANSFER', alice, bob],
    ]);
  });

  test("finds a hook's mint and burn at the next transaction, and its transfer when the item is next used", () => {
    expect(changesIn(at.hook, at.nextTransaction, at.hookTransfer, at.nextUse)).toEqual([
      [at.nextTransaction, idOf('heirloom'), 'BURN', alice, null],
      [at.nextTransaction, idOf('windfall'), 'SNAPSHOT', null, carol],
      [at.nextUse, idOf('windfall'), 'SNAPSHOT', carol, alice],
      [at.nextUse, idOf('windfall'), 'TRANSFER', alice, bob],
    ]);
  });

  test('reads all items again after a runtime upgrade', () => {
    expect(changesIn(at.migration)).toEqual([[at.migration, idOf('shared'), 'SNAPSHOT', carol, alice]]);
  });

  test('a later start has the same state, with the burns before it counted', async () => {
    expect(await indexedState(await chain.index({ from: at.silentTransfer }))).toEqual(chain.state);
  });
});
