// What storage cannot show. The expected values are from the recording's STORY.md.
import { beforeAll, expect, it } from 'vitest';
import { castOf, describeRecorded, indexRecording } from '../support/recordings.js';

describeRecorded('the story of kreivo-story', () => {
  let rows, who;
  beforeAll(async () => {
    ({ rows } = await indexRecording('kreivo-story'));
    who = castOf('kreivo-story');
  });
  const payments = (id) => rows('SELECT * FROM plaza.payments WHERE local_id = $1 ORDER BY id', [id]);
  const schedules = (id, table = 'plaza.refund_schedules') =>
    rows(`SELECT r.* FROM ${table} r JOIN plaza.payments p ON p.id = payment_id WHERE p.local_id = $1`, [id]);
  const proposal = async (index) => (await rows('SELECT * FROM plaza.proposals WHERE local_id = $1', [index]))[0];

  it("gives the winner's percentage to the winner of a dispute", async () => {
    const parties = { status: 'RESOLVED', sender_id: who.frank, beneficiary_id: who.alice, amount: '80000000' };
    expect(await payments('266288368423')).toMatchObject([
      {
        ...parties,
        dispute_winner: 'BENEFICIARY',
        dispute_winner_percent: 70,
        sender_share: '24000000',
        beneficiary_share: '56000000',
      },
    ]);
    expect(await payments('283468303143')).toMatchObject([
      {
        ...parties,
        dispute_winner: 'SENDER',
        dispute_winner_percent: 90,
        sender_share: '72000000',
        beneficiary_share: '8000000',
      },
    ]);
  });

  it("keeps a payment's remark, fees and every change of state", async () => {
    const [payment] = await payments('266288368423');
    expect(payment).toMatchObject({ remark: 'dispute for the Beneficiary', incentive: '8000000', created_block: 62 });
    expect(
      await rows('SELECT payer, recipient_id, paid FROM plaza.payment_fees WHERE payment_id = $1 ORDER BY id', [
        payment.id,
      ]),
    ).toEqual([
      { payer: 'SENDER', recipient_id: who.treasury, paid: '800000' },
      { payer: 'BENEFICIARY', recipient_id: who.treasury, paid: '2400000' },
    ]);
    const changes = await rows(
      'SELECT block_number, status, actor_id FROM plaza.payment_changes WHERE payment_id = $1 ORDER BY id',
      [payment.id],
    );
    expect(changes.map(Object.values)).toEqual([
      [62, 'CREATED', who.frank],
      [63, 'REFUND_REQUESTED', who.frank],
      [64, 'DISPUTED', who.alice],
      [65, 'RESOLVED', null],
    ]);
    expect(await schedules('266288368423')).toMatchObject([{ status: 'DISPUTED', settled_block: 64, lag: null }]);
  });

  it('closes the schedule of an early refund, and leaves it alone when its stale task fails in block 79', async () => {
    expect(await payments('279173405803')).toMatchObject([{ status: 'REFUNDED', _block: 67 }]);
    expect(await schedules('279173405803')).toMatchObject([
      { status: 'CLOSED', requested_block: 66, due_block: 14466, settled_block: 67, error: null, _block: 67 },
    ]);
    expect(await schedules('279173405803', 'plaza_history.refund_schedules')).toMatchObject([
      { status: 'PENDING', _block: 66, _until: 67 },
    ]);
  });

  it("settles a refund by its task's own event, wherever the announced block is", async () => {
    expect(await schedules('279173393818')).toMatchObject([
      { status: 'EXECUTED', due_block: 14466, settled_block: 73, lag: 73 - 14466 },
    ]);
    expect(await schedules('403727509328')).toMatchObject([{ status: 'PENDING', settled_block: null, clock: 'LOCAL' }]);
  });

  it('keeps two payments with one id apart', async () => {
    expect(await payments('330712649555')).toMatchObject([
      { sender_id: who.alice, beneficiary_id: who.frank, amount: '4000000', status: 'COMPLETED' },
      { sender_id: who.bob, beneficiary_id: who.frank, amount: '6000000', status: 'REQUESTED' },
    ]);
  });

  it('counts a finished payment that is paid again', async () => {
    expect(await payments('309237837210')).toMatchObject([{ status: 'COMPLETED', payouts: 2 }]);
  });

  it('records the true rank after a demotion, and no demotion for a removal', async () => {
    const changes =
      await rows(`SELECT c.* FROM plaza.membership_changes c JOIN plaza.memberships m ON m.id = membership_id
      WHERE m.local_id = '108' AND c.block_number IN (20, 41, 42) AND c.kind <> 'PROMOTED' ORDER BY c.id`);
    expect(changes).toMatchObject([
      { block_number: 20, kind: 'DEMOTED', community_id: '20', account_id: who.frank, previous_rank: 2, rank: 1 },
      { block_number: 41, kind: 'LEFT', account_id: who.frank, rank: 3 },
      { block_number: 42, kind: 'JOINED', account_id: who.ivan, rank: 0 },
    ]);
  });

  it('takes the member who left from the NFT, not from MemberRemoved', async () => {
    expect(
      await rows("SELECT account_id FROM plaza.membership_changes WHERE block_number = 42 AND kind = 'LEFT'"),
    ).toEqual([{ account_id: who.nick }]);
  });

  it('tells an approved call that failed from one that worked', async () => {
    expect(await proposal('6')).toMatchObject({
      status: 'APPROVED',
      enactment: 'FAILED',
      enacted_block: 51,
      enactment_error: 'Token.FundsUnavailable',
    });
    expect(await proposal('13')).toMatchObject({
      enactment: 'SUCCEEDED',
      proposer_id: who.alice,
      call_name: 'Utility.batch_all',
    });
    expect(await proposal('5')).toMatchObject({ index: 5, status: 'REJECTED', enactment: null });
  });

  it('keeps the stages of an aborted confirmation, the queue, and slashed deposits', async () => {
    const stages = await rows(
      "SELECT status FROM plaza.proposal_stages WHERE proposal_id = 'CommunityReferenda-13' ORDER BY id",
    );
    expect(stages.map(({ status }) => status)).toEqual([
      'SUBMITTED',
      'DECIDING',
      'CONFIRMING',
      'DECIDING',
      'CONFIRMING',
      'APPROVED',
    ]);
    expect(await proposal('16')).toMatchObject({ status: 'SUBMITTED', queued: true });
    expect(
      await rows("SELECT status FROM plaza.proposal_deposits WHERE proposal_id = 'CommunityReferenda-12'"),
    ).toEqual([{ status: 'SLASHED' }, { status: 'SLASHED' }]);
  });

  it("keeps a vote that a membership's next holder replaced, and a saturated vote's amount", async () => {
    expect(await rows("SELECT * FROM plaza.votes WHERE slot = 'CommunityReferenda-8-108' ORDER BY id")).toMatchObject([
      { voter_id: who.frank, aye: true, weight: '3', status: 'REPLACED', ended_block: 43 },
      { voter_id: who.ivan, aye: false, weight: '0', status: 'ACTIVE' },
    ]);
    expect(
      await rows('SELECT amount, weight FROM plaza.votes WHERE block_number = 29 AND voter_id = $1', [who.whale]),
    ).toEqual([{ amount: '18446744073709563961', weight: '4294967295' }]);
  });

  it('makes a sale one row, and a reused id a new token and a new asset', async () => {
    expect(
      await rows("SELECT * FROM plaza.ownership_changes WHERE block_number = 44 AND token_id LIKE '%-50-123'"),
    ).toMatchObject([{ kind: 'SALE', to_id: who.pete, price_asset_id: 'Balances-native' }]);
    expect(await rows("SELECT * FROM plaza.tokens WHERE local_id = '503' ORDER BY id")).toMatchObject([
      { id: 'CommunityMemberships-1-503', burned: true, burned_block: 63, price: null },
      { id: 'CommunityMemberships-1-503~2', burned: false, minted_block: 64, metadata: null },
    ]);
    expect(await rows("SELECT id, destroyed FROM plaza.assets WHERE local_id = 'Here-2' ORDER BY id")).toEqual([
      { id: 'Assets-Here-2', destroyed: true },
      { id: 'Assets-Here-2~2', destroyed: false },
    ]);
  });

  it('sees the owner that AssetStatusChanged hides, and a name that is not UTF-8', async () => {
    expect(await rows("SELECT owner_id FROM plaza.assets WHERE local_id = 'Here-4000'")).toEqual([
      { owner_id: who.community40 },
    ]);
    expect(await rows("SELECT name FROM plaza.communities WHERE id = '30'")).toEqual([
      { name: 'caf\uFFFD\uFFFD\uFFFD\uFFFD(' },
    ]);
  });

  it('gives a community the asset that it came to own as its governance token, after it stops voting with it', async () => {
    expect(
      await rows("SELECT decision_method, governance_token_id FROM plaza.communities WHERE id = '40'"),
    ).toMatchObject([{ governance_token_id: 'Assets-Here-4000' }]);
  });

  it('finds the call and the actor of an event that the scheduler caused', async () => {
    expect(
      await rows(
        "SELECT call, actor_id, extrinsic_index FROM plaza.activities WHERE block_number = 73 AND name = 'PaymentRefunded'",
      ),
    ).toMatchObject([
      { call: 'Payments.cancel', actor_id: (await payments('279173393818'))[0].beneficiary_id, extrinsic_index: null },
    ]);
  });
});
