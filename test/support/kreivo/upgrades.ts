// Two short chains with an upgrade that moves storage.
import { call } from '../made-up-encoder.js';
import { Escrow, payCall, paymentCall } from './escrow.js';
import { Ledger, USD } from './ledger.js';
import { submit } from './referenda.js';
import { ALICE, BOB, communityOrigin, install, kreivoChain } from './runtime.js';

/** Twelve blocks, each with a payment. Block 6 installs spec 122, and block 7 moves the holds to AssetsHolder. */
export function upgradedChain() {
  const chain = kreivoChain(111);
  const ledger = new Ledger(chain, [ALICE]);
  const escrow = new Escrow(chain, ledger);
  const oldHolds = [ALICE, BOB].map((who) => chain.encoder.storageKey('Assets.Holds', [who, USD]));
  function moveHolds() {
    for (const key of oldHolds) chain.blocks.at(-1).storage.set(key, null);
    for (const who of [ALICE, BOB]) ledger.change(who, {});
  }

  while (chain.height < 12) {
    chain.block(() => {
      const id = chain.height;
      if (id === 6) install(chain, 122);
      if (id === 7) moveHolds();
      chain.signed(ALICE, payCall(BOB, 1000), () => escrow.create(id, ALICE, BOB, 1000));
      if (id > 6) chain.signed(ALICE, paymentCall('release', id - 6), () => escrow.release(id - 6));
    });
  }
  return chain;
}

/** The first block of the migration, and the one that completes it. */
export const MIGRATION = { first: 4, last: 8 };

/**
 * Spec 136 gives the tracks of spec 132 their new ids, one community in each block. Until its turn, a community's track
 * and referendum have their old form under the new metadata. Alice's money also moves in each of those blocks.
 */
export function migratingChain() {
  const chain = kreivoChain(132);
  const ledger = new Ledger(chain, [ALICE]);
  const communities = [1, 2, 3, 4, 5];
  const oldTracks = new Map(communities.map((id) => [id, chain.encoder.storageKey('CommunityTracks.Tracks', [id])]));
  const proposal = { Inline: chain.encoder.call(call('System.remark', { remark: 'hello' })) };
  for (const id of communities) {
    chain.put('Communities.Info', [id], { state: 'Active' });
    chain.put('CommunityTracks.OriginToTrackId', [communityOrigin(id)], id);
    chain.put('CommunityTracks.Tracks', [id], { name: `Community ${id}` });
  }

  function migrate(id) {
    const track = id * 65_536;
    const { Ongoing } = chain.get('CommunityReferenda.ReferendumInfoFor', [id]);
    chain.blocks.at(-1).storage.set(oldTracks.get(id), null);
    chain.put('CommunityTracks.Tracks', [id, 0], { name: `Community ${id}` });
    chain.put('CommunityTracks.OriginToTrackId', [communityOrigin(id)], track);
    chain.put('CommunityReferenda.ReferendumInfoFor', [id], { Ongoing: { ...Ongoing, track } });
  }

  chain.block(() => communities.forEach((id) => submit(chain, { index: id, track: id, who: ALICE, proposal })));
  chain.block();
  chain.block(() => install(chain, 136));
  for (const id of communities) {
    chain.block(() => {
      if (chain.height === MIGRATION.first) {
        chain.put('MultiBlockMigrations.Cursor', [], { Active: { index: 0, started_at: chain.height } });
        chain.emit('MultiBlockMigrations.UpgradeStarted', { migrations: 1 });
      }
      ledger.transfer(ALICE, BOB, 10);
      migrate(id);
      const step = { index: 0, took: chain.height - MIGRATION.first };
      if (chain.height < MIGRATION.last) return chain.emit('MultiBlockMigrations.MigrationAdvanced', step);
      chain.remove('MultiBlockMigrations.Cursor', []);
      chain.emit('MultiBlockMigrations.MigrationCompleted', step);
      chain.emit('MultiBlockMigrations.UpgradeCompleted');
    });
  }
  chain.block();
  chain.block(() => ledger.transfer(BOB, ALICE, 5));
  return chain;
}
