import { beforeAll, describe, expect, it } from 'vitest';
import { account } from '../../support/made-up-chain.js';
import { call, toHex } from '../../support/made-up-encoder.js';
import { Escrow, payCall, paymentCall, paymentOf } from '../../support/kreivo/escrow.js';
import { balanceOf, Ledger, USD, USD_ID } from '../../support/kreivo/ledger.js';
import { ALICE, BOB, CAROL, DAVE, kreivoChain, NEWEST_SPECS, ROOT, throughXcm } from '../../support/kreivo/runtime.js';
import { dispatch, schedule } from '../../support/kreivo/scheduler.js';

const [PAYER, PAYEE, VOTER] = ['payer', 'payee', 'voter'].map(account);
const FIFTY_BYTES = '0123456789'.repeat(5);
const REMARKS = [
  { id: 1, how: 'a short remark', sent: 'hi', kept: 'hi' },
  { id: 2, how: 'a remark of 50 bytes whole, though its event cuts it', sent: FIFTY_BYTES, kept: FIFTY_BYTES },
  { id: 3, how: 'a remark that looks encoded already', sent: '\x08hi', kept: '\x08hi' },
  { id: 4, how: 'a short remark with no call', xcm: true, sent: 'café', kept: 'café' },
  { id: 5, how: 'an empty remark with no call', xcm: true, sent: '', kept: '' },
  { id: 6, how: 'the 49 bytes left of 50 with no call', xcm: true, sent: FIFTY_BYTES, kept: FIFTY_BYTES.slice(0, 49) },
];
// Neighbours, which a double cannot tell apart, and too large for a signed 64-bit column.
const [RELEASED, ACCEPTED, BY_SCHEDULER, BY_XCM, BY_XCM_IN_FULL] = [1n, 2n, 3n, 4n, 5n].map((n) => 2n ** 63n + n);
const RULINGS = new Map([
  [BY_SCHEDULER, { in_favor_of: 'Sender', percent_beneficiary: 90 }],
  [BY_XCM, { in_favor_of: 'Beneficiary', percent_beneficiary: 70 }],
  [BY_XCM_IN_FULL, { in_favor_of: 'Beneficiary', percent_beneficiary: 100 }],
]);
const STILL_OPEN = 7;

function story(spec) {
  const chain = kreivoChain(spec);
  const ledger = new Ledger(chain, [ALICE, CAROL, DAVE, PAYER, VOTER]);
  const escrow = new Escrow(chain, ledger);
  const pay = (id, from, to, amount, remark = undefined) =>
    chain.signed(from, payCall(to, amount, remark), () => escrow.create(id, from, to, amount, { remark }));
  const freeze = (event, amount, total) => {
    chain.put('AssetsFreezer.FrozenBalances', [USD, VOTER], total);
    chain.emit(`AssetsFreezer.${event}`, { who: VOTER, asset_id: USD, amount });
  };
  let ruling;

  chain.block(() => {
    for (const { id, sent } of REMARKS.filter(({ xcm }) => xcm))
      throughXcm(chain, () => escrow.create(id, ALICE, BOB, 1000, { remark: sent }));
    for (const { id, sent } of REMARKS.filter(({ xcm }) => !xcm)) pay(id, ALICE, BOB, 1000, sent);
    for (const id of [RELEASED, ...RULINGS.keys()]) pay(id, CAROL, DAVE, 1_000_000);
    const request = call('Payments.request_payment', { sender: { Id: ALICE }, asset: USD, amount: 500 });
    chain.signed(BOB, request, () => escrow.request(ACCEPTED, ALICE, BOB, 500));
    pay(STILL_OPEN, PAYER, PAYEE, 1_000_000);
  });
  chain.block(() => {
    chain.signed(CAROL, paymentCall('release', RELEASED), () => escrow.release(RELEASED));
    chain.signed(ALICE, paymentCall('accept_and_pay', ACCEPTED), () => escrow.accept(ACCEPTED));
    for (const id of RULINGS.keys())
      chain.signed(CAROL, paymentCall('request_refund', id), () => escrow.requestRefund(id));
  });
  chain.block(() => {
    const resolve = paymentCall('resolve_dispute', BY_SCHEDULER, { dispute_result: RULINGS.get(BY_SCHEDULER) });
    ruling = schedule(chain, { when: 4, origin: ROOT, call: resolve });
    for (const id of RULINGS.keys()) chain.signed(DAVE, paymentCall('dispute_refund', id), () => escrow.dispute(id));
  });
  // The message queue's hook runs before the scheduler's, so its events come just before the task's.
  chain.block(() => {
    throughXcm(chain, () => escrow.resolve(BY_XCM, RULINGS.get(BY_XCM)));
    dispatch(chain, ruling, () => escrow.resolve(BY_SCHEDULER, RULINGS.get(BY_SCHEDULER)));
  });
  chain.block(() => throughXcm(chain, () => escrow.resolve(BY_XCM_IN_FULL, RULINGS.get(BY_XCM_IN_FULL))));
  const steps = [
    () => ledger.hold(VOTER, 900),
    () => ledger.release(VOTER, 200),
    () => ledger.burnHeld(VOTER, 50),
    () => freeze('Frozen', 4000, 4000),
    () => freeze('Thawed', 1000, 3000),
  ];
  for (const step of steps) chain.block(step);
  return chain;
}

describe.each(NEWEST_SPECS)('payments on spec %i', (spec) => {
  let rows;
  beforeAll(async () => {
    ({ rows } = await story(spec).index());
  });

  it.each(REMARKS)('keeps $how', async ({ id, kept }) => {
    const expected = { sender_id: ALICE, beneficiary_id: BOB, remark: kept, remark_raw: toHex(Buffer.from(kept)) };
    expect(await paymentOf(rows, id)).toMatchObject(expected);
  });

  it("leaves the event's own remark as the chain gave it", async () => {
    const [{ fields }] = await rows(`SELECT fields FROM plaza.activities WHERE fields->>'payment_id' = '1'`);
    expect(fields.remark).toBe('0x086869');
  });

  it('keeps an id above 2^53 exact through every stage', async () => {
    const statuses = async (id) => (await paymentOf(rows, id)).changes.map(([status]) => status);
    expect(await statuses('9223372036854775809')).toEqual(['CREATED', 'RELEASED']);
    expect(await statuses('9223372036854775810')).toEqual(['REQUESTED', 'COMPLETED']);
    expect(await statuses('9223372036854775811')).toEqual(['CREATED', 'REFUND_REQUESTED', 'DISPUTED', 'RESOLVED']);
    const events = await rows(
      `SELECT name FROM plaza.activities WHERE fields->'payment_id' = '"9223372036854775811"' ORDER BY id`,
    );
    expect(events.map(({ name }) => name)).toEqual([
      'PaymentCreated',
      'PaymentCreatorRequestedRefund',
      'PaymentRefundDisputed',
      'PaymentDisputeResolved',
    ]);
  });

  it('charges both fees on release', async () => {
    expect((await paymentOf(rows, RELEASED)).fees).toMatchObject([
      { payer: 'SENDER', amount: '10000', paid: '10000' },
      { payer: 'BENEFICIARY', amount: '30000', paid: '30000' },
    ]);
  });

  it("takes a dispute's outcome from the scheduled call", async () => {
    expect(await paymentOf(rows, BY_SCHEDULER)).toMatchObject({
      dispute_winner: 'SENDER',
      dispute_winner_percent: 90,
      sender_share: '900000',
      beneficiary_share: '100000',
      refund: { status: 'DISPUTED', settled_block: 3, lag: null },
    });
  });

  it.each([
    [BY_XCM, '300000', '700000'],
    [BY_XCM_IN_FULL, '0', '1000000'],
  ])('takes the outcome of dispute %s, which has no call, from its transfers', async (id, returned, kept) => {
    expect(await paymentOf(rows, id)).toMatchObject({
      dispute_winner: 'BENEFICIARY',
      dispute_winner_percent: null,
      sender_share: returned,
      beneficiary_share: kept,
    });
  });

  it('gives a scheduled call only its own events', async () => {
    expect(await rows(`SELECT call FROM plaza.activities WHERE name = 'PaymentDisputeResolved' ORDER BY id`)).toEqual([
      { call: null },
      { call: 'Payments.resolve_dispute' },
      { call: null },
    ]);
  });

  it("finds the beneficiary's hold, which no event names", async () => {
    expect(await balanceOf(rows, PAYER)).toEqual({ free: 8_890_000, held: 110_000, frozen: 0 });
    expect(await balanceOf(rows, PAYEE)).toEqual({ free: 0, held: 1_000_000, frozen: 0 });
  });

  it('follows each event of AssetsHolder and AssetsFreezer', async () => {
    const columns = '_block, free::int, held::int, frozen::int';
    const versions = await rows(
      `SELECT ${columns} FROM plaza_history.balances WHERE id = $1
       UNION ALL SELECT ${columns} FROM plaza.balances WHERE id = $1 ORDER BY 1`,
      [`${USD_ID}-${VOTER}`],
    );
    expect(versions.map(Object.values)).toEqual([
      [0, 10_000_000, 0, 0],
      [6, 9_999_100, 900, 0],
      [7, 9_999_300, 700, 0],
      [8, 9_999_300, 650, 0],
      [9, 9_999_300, 650, 4000],
      [10, 9_999_300, 650, 3000],
    ]);
  });

  it('ends with a supply, less the burned hold, that the balances add up to', async () => {
    const sql = `SELECT supply::int, (SELECT sum(free + held)::int FROM plaza.balances WHERE asset_id = $1) AS total
      FROM plaza.assets WHERE id = $1`;
    expect(await rows(sql, [USD_ID])).toEqual([{ supply: 49_999_950, total: 49_999_950 }]);
  });
});
