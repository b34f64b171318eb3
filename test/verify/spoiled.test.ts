import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { migrateDatabase } from '../../src/store/database.js';
import { indexChain, query } from '../support/indexing.js';
import { Community } from '../support/kreivo/community.js';
import { Escrow } from '../support/kreivo/escrow.js';
import { Ledger, NativeLedger } from '../support/kreivo/ledger.js';
import { submit } from '../support/kreivo/referenda.js';
import { ALICE, BOB, DAVE, kreivoChain, kreivoMetadata } from '../support/kreivo/runtime.js';
import { Shop } from '../support/kreivo/shop.js';
import { call, littleEndian } from '../support/made-up-encoder.js';
import { editMetadata } from '../support/made-up-metadata.js';
import { copyOf } from '../support/postgres.js';
import { differingFields, expectAgreement, verify } from './verifying.js';

const ENTITIES = ['Community', 'Membership', 'Proposal', 'Vote', 'Token', 'Balance', 'Payment', 'Listing'];
const METADATA = kreivoMetadata(136, (edit) =>
  edit.setEvent('Communities.TransferPolicySet', { id: 'u16', policy: 'u8' }),
);
const ID = 2;

/** A community with members, stock, a vote by rank and a shop. It is paid in KSM, and no asset Here(0) exists. */
function story() {
  const chain = kreivoChain(136, METADATA);
  const ksm = new NativeLedger(chain, [ALICE]);
  const inKsm = new Escrow(chain, ksm);
  const inUsd = new Escrow(chain, new Ledger(chain, [ALICE]));
  const community = new Community(chain, ID, 'Bakers', DAVE);
  const shop = new Shop(chain, inKsm, [ID, 1], ksm.asset);
  chain.put('Communities.CommunityDecisionMethod', [ID], 'Rank');
  chain.put('CommunitiesManager.CommunityDeposits', [ID], 50);

  chain.block(() => {
    community.issue(1, 2, 3, 4);
    community.addMember(ALICE, 1);
    community.addMember(BOB, 2);
    community.promote(2);
    community.setOwnAttribute('membership_rank_total', littleEndian(1, 4));
    community.setOwnAttribute('membership_transfer_policy', '0x01');
    chain.emit('Communities.TransferPolicySet', { id: ID, policy: 1 });
    community.retire(4);
    shop.open();
    shop.publish(1, 'Bread');
    shop.setPrice(1, 300);
    chain.put('ListingsCatalog.Collection', [shop.inventory], { owner: shop.owner, items: 1 });
  });
  chain.block(() => {
    const proposal = { Inline: chain.encoder.call(call('System.remark', { remark: 'hello' })) };
    submit(chain, { index: 0, track: community.track, community: ID, who: ALICE, proposal });
    const vote = { Standard: true };
    chain.signed(BOB, call('Communities.vote', { membership_id: 2, poll_index: 0, vote }), () => {
      chain.put('Communities.CommunityVotes', [0, 2], [vote, BOB]);
      chain.put('Communities.CommunityVoteWeights', [0, 2], 1);
      chain.emit('Communities.VoteCasted', { who: BOB, poll_index: 0, vote });
    });
    const pay = call('Payments.pay', { beneficiary: { Id: community.account }, asset: ksm.asset, amount: 7000 });
    chain.signed(ALICE, pay, () => inKsm.create(1, ALICE, community.account, 7000));
    inUsd.payDirectly(2, ALICE, BOB, 500);
  });
  return chain;
}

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

describe('verify on a spoiled index of Kreivo 136', () => {
  let node;
  beforeAll(async () => {
    node = await story().serve();
    // Or a test could pass by a difference that it did not make.
    expectAgreement(await verify(node.endpoint, await freshIndex()), ENTITIES);
  });
  afterAll(() => node?.close());

  const freshIndex = () =>
    copyOf('verify_kreivo_136', async (databaseUrl) => {
      await migrateDatabase(databaseUrl);
      await indexChain(node.endpoint, { databaseUrl });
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
    expect(await differingFields(node.endpoint, databaseUrl)).toEqual(expect.arrayContaining(fields));
  });

  it('stops at storage whose keys it does not know, and does not take it for empty', async () => {
    const databaseUrl = await freshIndex();
    const metadata = editMetadata(METADATA, (edit) =>
      edit.setStorage('CommunityTracks.Tracks', ['u16', 'u16', 'u8'], edit.valueTypeOf('CommunityTracks.Tracks')),
    );
    const chain = story();
    chain.runtimes[0].metadata = metadata;
    const changed = await chain.serve();
    onTestFinished(changed.close);
    await expect(verify(changed.endpoint, databaseUrl)).rejects.toMatchObject({
      name: 'UserError',
      message: expect.stringMatching(/CommunityTracks.Tracks has 3 keys[^]*newer Plaza/),
    });
  });
});
