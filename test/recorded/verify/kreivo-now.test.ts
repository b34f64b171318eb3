import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { migrateDatabase } from '../../../src/store/database.js';
import { indexChain, query } from '../../support/indexing.js';
import { editMetadata, realMetadata } from '../../support/made-up-metadata.js';
import { copyOf } from '../../support/postgres.js';
import { describeRecorded, serveRecording } from '../../support/recordings.js';
import { expectAgreement, verify } from '../../verify/verifying.js';

const ENTITIES = 'Community Membership Proposal Vote Token Balance Payment RefundSchedule Listing OrderItem'.split(' ');

async function served(name) {
  const node = await serveRecording(name);
  onTestFinished(() => node.close());
  return node;
}

/** The fields that differ, as Entity.field. A row that one side lacks is Entity.extra or Entity.missing. */
async function differingFields(node, databaseUrl) {
  const { differences } = await verify(node.url, databaseUrl, { maxDifferences: Infinity });
  const names = differences.map(({ entity, field, chain }) => `${entity}.${field ?? (chain ? 'missing' : 'extra')}`);
  return [...new Set(names)].sort();
}

describeRecorded('verify on Kreivo 132 to 136', () => {
  // Each recording ends with a cart that names an item twice.
  it.each([
    ['kreivo-132', 0, [607]],
    ['kreivo-136', 0, [755]],
    ['kreivo-upgrades', 0, [215, 216, 379, 801]],
    ['kreivo-136', 620, [620, 660]],
    ['kreivo-upgrades', 216, [230]],
    ['kreivo-upgrades', 376, [400]],
    ['kreivo-upgrades', 700, [720]],
  ])('agrees with %s from block %i, at blocks %j', async (name, from, heights) => {
    const node = await served(name);
    let databaseUrl;
    for (const to of heights) {
      ({ databaseUrl } = await indexChain(node.url, { databaseUrl, from, to }));
      expectAgreement(await verify(node.url, databaseUrl), ENTITIES);
    }
  });

  it('refuses the first and the last block inside a multi-block migration', async () => {
    const node = await served('kreivo-upgrades');
    let databaseUrl;
    for (const to of [375, 378]) {
      ({ databaseUrl } = await indexChain(node.url, { databaseUrl, from: 374, to }));
      await expect(verify(node.url, databaseUrl)).rejects.toMatchObject({
        name: 'UserError',
        message: expect.stringMatching(`Block ${to} is in the middle of a multi-block migration[^]*UpgradeCompleted`),
      });
    }
  });

  it('names refunds and proposals that stayed behind when the clock changed', async () => {
    const node = await served('kreivo-upgrades');
    const { databaseUrl } = await indexChain(node.url, { from: 214, to: 216 });
    // The payments still have this cancel_block.
    await query(databaseUrl, `UPDATE plaza.refund_schedules SET clock = 'LOCAL', due_block = 345807`);
    await query(databaseUrl, `UPDATE plaza.proposals SET clock = 'LOCAL' WHERE clock = 'RELAY'`);
    expect(await differingFields(node, databaseUrl)).toEqual([
      'Proposal.clock',
      'RefundSchedule.clock',
      'RefundSchedule.dueBlock',
    ]);
  });

  it('knows a payment in KSM by its hold, on a spec whose name does not tell', async () => {
    const node = await served('kreivo-136');
    node.recording.runtimeAt(0).version.specName = 'another-parachain';
    const { databaseUrl } = await indexChain(node.url, { from: 530, to: 530 });
    const { differences } = await verify(node.url, databaseUrl);
    expect(differences).toContainEqual(
      expect.objectContaining({ entity: 'Payment', field: 'asset', chain: 'Balances/native', index: 'Assets/Here-0' }),
    );
  });
});

const NAMED_BY_ONE_KEY = `
  UPDATE plaza.communities SET name = NULL, track = NULL;
  UPDATE plaza.proposals SET community_id = NULL`;

const STOCK_AS_MEMBERS = `
  INSERT INTO plaza.memberships (id, local_id, community_id, account_id, token_id, rank, active, _block)
    SELECT id || '-stock', local_id, coalesce(stock_of_id, retiring_from_id), owner_id, id, 0, true, _block
    FROM plaza.tokens WHERE NOT burned AND coalesce(stock_of_id, retiring_from_id) IS NOT NULL;
  UPDATE plaza.communities c
    SET member_count = (SELECT count(*) FROM plaza.memberships WHERE community_id = c.id AND active);
  UPDATE plaza.tokens SET stock_of_id = NULL, retiring_from_id = NULL`;

const HERE_0 = `
  CREATE TEMP TABLE asset AS SELECT * FROM plaza.assets WHERE id = 'Balances-native';
  UPDATE asset SET id = 'Assets-Here-0', pallet = 'Assets', local_id = 'Here-0', status = 'ABSENT', supply = 0;
  INSERT INTO plaza.assets SELECT * FROM asset`;

const KSM_AS_AN_ASSET = `${HERE_0};
  UPDATE plaza.payments SET asset_id = 'Assets-Here-0' WHERE asset_id = 'Balances-native';
  UPDATE plaza.listings SET price_asset_id = 'Assets-Here-0' WHERE price_asset_id = 'Balances-native';
  UPDATE plaza.tokens SET price_asset_id = 'Assets-Here-0' WHERE id IN
    (SELECT token_id FROM plaza.listings WHERE price_asset_id = 'Assets-Here-0')`;

const TREASURY_PAID_IN_NO_ASSET = `${HERE_0};
  INSERT INTO plaza.balances (id, asset_id, account_id, community_id, free, held, frozen, status, received, spent, _block)
    SELECT 'Assets-Here-0-' || treasury_id, 'Assets-Here-0', treasury_id, id, 0, 0, 0, 'LIQUID', 7, 7, _block
    FROM plaza.communities WHERE id = '2'`;

describeRecorded('verify on a spoiled index of Kreivo 136', () => {
  /** Much is left open here, and no asset Here(0) exists yet. */
  const HEIGHT = 530;
  let node;
  beforeAll(async () => {
    node = await serveRecording('kreivo-136');
  });
  afterAll(() => node?.close());

  const freshIndex = () =>
    copyOf('verify_kreivo_136', async (databaseUrl) => {
      await migrateDatabase(databaseUrl);
      await indexChain(node.url, { databaseUrl, to: HEIGHT });
    });

  it.each([
    ['tracks read with one key', NAMED_BY_ONE_KEY, ['Community.name', 'Community.track', 'Proposal.communityId']],
    [
      'stock that counts as members',
      STOCK_AS_MEMBERS,
      ['Community.memberCount', 'Membership.extra', 'Token.retiringFromId', 'Token.stockOfId'],
    ],
    ['KSM taken for an asset', KSM_AS_AN_ASSET, ['Listing.priceAsset', 'Payment.asset', 'Token.priceAsset']],
    ['a treasury that was paid in an asset that does not exist', TREASURY_PAID_IN_NO_ASSET, ['Balance.extra']],
    [
      "a treasury's movements that do not add up",
      'UPDATE plaza.balances SET received = received + 1',
      ['Balance.receivedLessSpent'],
    ],
    [
      "ranks that miss the chain's total",
      'UPDATE plaza.memberships SET rank = rank + 1',
      ['Community.rankTotal', 'Membership.rank'],
    ],
    [
      'a lost policy and deposit',
      'UPDATE plaza.communities SET transfer_policy = NULL, deposit = NULL',
      ['Community.deposit', 'Community.transferPolicy'],
    ],
    ['a wrong weight of a vote by rank', 'UPDATE plaza.votes SET weight = 9 WHERE amount IS NULL', ['Vote.weight']],
    ['a direct payment that claims to be stored', 'UPDATE plaza.payments SET direct = false', ['Payment.extra']],
  ])('names %s', async (_, spoil, fields) => {
    const databaseUrl = await freshIndex();
    await query(databaseUrl, spoil);
    expect(await differingFields(node, databaseUrl)).toEqual(expect.arrayContaining(fields));
  });

  it('stops at storage whose keys it does not know, and does not take it for empty', async () => {
    const databaseUrl = await freshIndex();
    const changed = await served('kreivo-136');
    const metadata = editMetadata(realMetadata('kreivo-136/metadata-136.scale'), (edit) =>
      edit.setStorage('CommunityTracks.Tracks', ['u16', 'u16', 'u8'], edit.valueTypeOf('CommunityTracks.Tracks')),
    );
    Object.assign(changed.recording.runtimeAt(0), { metadata, byVersion: new Map([[metadata[4], metadata]]) });
    await expect(verify(changed.url, databaseUrl)).rejects.toMatchObject({
      name: 'UserError',
      message: expect.stringMatching(/CommunityTracks.Tracks has 3 keys[^]*newer Plaza/),
    });
  });
});
