import { describe, expect, it } from 'vitest';
import { indexChain } from '../../support/indexing.js';
import { account, MadeUpChain } from '../../support/made-up-chain.js';
import { call } from '../../support/made-up-encoder.js';
import { editMetadata, runtimeMetadata } from '../../support/made-up-metadata.js';
import { seeded } from '../../support/random.js';
import { allTables } from '../../support/tables.js';

const [ANN, BEN, CAT, JUDGE] = ['ann', 'ben', 'cat', 'judge'].map(account);
const asset = { Network: 'KSM' };
const WAIT = 4;
const PAYMENTS = `SELECT sender_id, beneficiary_id, amount, p.status, sender_share,
  (SELECT string_agg(concat_ws(' ', status, settled_block), ', ' ORDER BY id) FROM plaza.refund_schedules WHERE payment_id = p.id) AS refunds
  FROM plaza.payments p ORDER BY id`;

function virto(change = () => {}) {
  const metadata = editMetadata(runtimeMetadata('virto'), change);
  const chain = new MadeUpChain({ metadata, specVersion: 1 });
  const store = (pair, amount, state) =>
    chain.put('Payment.Payment', pair, { asset, amount, incentive_amount: 0, state, resolver_account: JUDGE });
  return { chain, store };
}

/** Plays random calls by the fact sheet's rules, and keeps the rows that the index must end with. */
function randomHistory(seed) {
  const { below, pick } = seeded(seed);
  const { chain, store } = virto();
  const [payments, open] = [[], new Map()];
  const STATES = { REQUESTED: 'PaymentRequested', CREATED: 'Created', DISPUTED: 'NeedsReview' };

  function move(payment, status, refund) {
    const pair = [payment.sender_id, payment.beneficiary_id];
    if (payment.due && refund) Object.assign(payment, { due: undefined, refunds: `${refund} ${chain.height}` });
    payment.status = status;
    const state =
      status === 'REFUND_REQUESTED' ? { RefundRequested: { cancel_block: payment.expiry } } : STATES[status];
    if (state) store(pair, Number(payment.amount), state);
    else chain.remove('Payment.Payment', pair);
    if (!state) open.delete(pair.join());
    const tasks = [...open.values()].filter(({ due }) => due);
    chain.put(
      'Payment.ScheduledTasks',
      [],
      tasks.map((p) => [[p.sender_id, p.beneficiary_id], { task: 'Cancel', when: p.due }]),
    );
  }

  function act() {
    const [from, to] = [pick([ANN, BEN]), pick([BEN, CAT])];
    const payment = open.get(`${from},${to}`);
    const send = (who, name, args, event, fields, effect) =>
      chain.signed(who, call(`Payment.${name}`, args), () => {
        effect();
        if (event) chain.emit(`Payment.${event}`, name === 'pay' ? { from, ...fields } : { from, to, ...fields });
      });
    const amount = 1 + below(1000);
    const start = (status) => () => {
      if (payment) payment.status = 'SUPERSEDED';
      payments.push({ sender_id: from, beneficiary_id: to, amount: `${amount}`, sender_share: null, refunds: null });
      open.set(`${from},${to}`, payments.at(-1));
      move(payments.at(-1), status);
    };
    const [share, expiry] = [pick([0, 33, 100]), chain.height + WAIT];
    const moves = {
      pay: () =>
        send(from, 'pay', { recipient: to, asset, amount }, 'PaymentCreated', { asset, amount }, start('CREATED')),
      request: () =>
        send(to, 'request_payment', { from, asset, amount }, 'PaymentRequestCreated', {}, start('REQUESTED')),
      cancelNothing: () => send(to, 'cancel', { creator: from }, null, {}, () => payment && move(payment, 'CANCELLED')),
      accept: () =>
        send(from, 'accept_and_pay', { to }, 'PaymentRequestCompleted', {}, () => move(payment, 'COMPLETED')),
      release: () => send(from, 'release', { to }, 'PaymentReleased', {}, () => move(payment, 'RELEASED')),
      cancel: () => send(to, 'cancel', { creator: from }, 'PaymentCancelled', {}, () => move(payment, 'CANCELLED')),
      refund: () =>
        send(from, 'request_refund', { recipient: to }, 'PaymentCreatorRequestedRefund', { expiry }, () =>
          move(Object.assign(payment, { due: expiry, expiry, refunds: 'PENDING' }), 'REFUND_REQUESTED'),
        ),
      dispute: () =>
        send(to, 'dispute_refund', { creator: from }, 'PaymentRefundDisputed', {}, () =>
          move(payment, 'DISPUTED', 'DISPUTED'),
        ),
      resolve: () =>
        send(
          JUDGE,
          'resolve_payment',
          { from, recipient: to, recipient_share: share },
          'PaymentResolved',
          { recipient_share: share },
          () => {
            payment.sender_share = `${payment.amount - Math.floor((payment.amount * share) / 100)}`;
            move(payment, 'RESOLVED', 'CLOSED');
          },
        ),
    };
    const allowed = {
      NONE: ['pay', 'pay', 'request', 'cancelNothing'],
      REQUESTED: ['pay', 'request', 'cancelNothing', 'accept'],
      CREATED: ['release', 'cancel', 'refund', 'refund', 'refund', 'resolve'],
      REFUND_REQUESTED: [
        chain.height < payment?.due ? 'dispute' : 'resolve',
        'resolve',
        'wait',
        'wait',
        'wait',
        'wait',
      ],
      DISPUTED: ['resolve'],
    };
    moves[pick(allowed[payment?.status ?? 'NONE'])]?.();
  }

  for (let blocks = 0; blocks < 120; blocks++) {
    chain.block(() => {
      const calls = below(2) * below(6);
      // A block with transactions may be too full for any refund.
      const isFull = calls > 0 && below(2) === 0;
      if (calls > 0) chain.signed(JUDGE, call('System.remark'));
      else chain.inherent(call('Timestamp.set', { now: 0 }));
      for (let i = 0; i < calls; i++) act();
      for (const payment of isFull ? [] : [...open.values()].filter(({ due }) => due <= chain.height)) {
        if (below(3) === 0) move(payment, 'REFUND_REQUESTED', 'FAILED');
        else {
          move(payment, 'REFUNDED', 'EXECUTED');
          chain.emit('Payment.PaymentCancelled', { from: payment.sender_id, to: payment.beneficiary_id });
        }
      }
    });
  }
  return { chain, payments: payments.map((payment) => ({ ...payment, due: undefined, expiry: undefined })) };
}

describe('payments kept by pair', () => {
  it.each([1, 2])('follow a random history, whatever the batch size and the restarts (seed %i)', async (seed) => {
    const { chain, payments } = randomHistory(seed);
    expect(payments.map(({ refunds }) => refunds).join()).toMatch(/FAILED.*EXECUTED|EXECUTED.*FAILED/);
    const node = await chain.serve();
    try {
      const whole = await indexChain(node.endpoint, { blocksPerCommit: 1000 });
      expect(await whole.rows(PAYMENTS)).toEqual(payments);
      let pieces;
      for (const to of [30, 61, 90, 120])
        pieces = await indexChain(node.endpoint, { to, blocksPerCommit: 1, databaseUrl: pieces?.databaseUrl });
      expect(await allTables(pieces)).toEqual(await allTables(whole));
    } finally {
      await node.close();
    }
  });

  it('read the tuple events of 2021, whose cancel announced a release', async () => {
    const { chain, store } = virto((metadata) => {
      const currency = metadata.fieldType('PaymentDetail', 'asset');
      metadata.setEvent('Payment.PaymentCreated', ['AccountId32', currency, 'u128']);
      metadata.setEvent('Payment.PaymentReleased', ['AccountId32', 'AccountId32']);
      metadata.setCall('Payment.create', { recipent: 'AccountId32', asset: currency, amount: 'u128' });
      metadata.setCall('Payment.resolve_release_payment', { from: 'AccountId32', recipient: 'AccountId32' });
      metadata.removeStorage('Payment.ScheduledTasks');
    });
    const endings = [
      [ANN, 'release', { to: BEN }],
      [BEN, 'cancel', { creator: ANN }],
      [JUDGE, 'resolve_release_payment', { from: ANN, recipient: BEN }],
    ];
    for (const [who, name, args] of endings) {
      chain.block(() => {
        chain.signed(ANN, call('Payment.create', { recipent: BEN, asset, amount: 70 }), () =>
          chain.emit('Payment.PaymentCreated', [ANN, asset, 70]),
        );
        chain.signed(who, call(`Payment.${name}`, args), () => chain.emit('Payment.PaymentReleased', [ANN, BEN]));
      });
    }
    // With no call, as through XCM, only storage names the recipient.
    chain.block(() => {
      store([ANN, CAT], 5, 'Created');
      chain.emit('Payment.PaymentCreated', [ANN, asset, 5]);
    });
    expect(await (await chain.index()).rows(PAYMENTS)).toMatchObject([
      { status: 'RELEASED' },
      { status: 'CANCELLED' },
      { status: 'RESOLVED', sender_share: '0' },
      { status: 'CREATED', beneficiary_id: CAT },
    ]);
  });

  it('take a repeated refund once, and one that was announced but not made as failed', async () => {
    const { chain, store } = virto((metadata) =>
      metadata.setStorage('Payment.ScheduledTasks', ['AccountId32', 'AccountId32'], { task: 'Task', when: 'u32' }),
    );
    for (const to of [BEN, CAT]) {
      store([ANN, to], 9, { RefundRequested: { cancel_block: 2 } });
      chain.put('Payment.ScheduledTasks', [ANN, to], { task: 'Cancel', when: 2 });
    }
    chain.block();
    chain.block(() => {
      chain.signed(JUDGE, call('System.remark'));
      for (const to of [BEN, BEN, BEN, CAT]) chain.emit('Payment.PaymentCancelled', { from: ANN, to });
      for (const to of [BEN, CAT]) chain.remove('Payment.ScheduledTasks', [ANN, to]);
      chain.remove('Payment.Payment', [ANN, BEN]);
    });
    expect(await (await chain.index()).rows(PAYMENTS)).toMatchObject([
      { beneficiary_id: BEN, status: 'REFUNDED', refunds: 'EXECUTED 2' },
      { beneficiary_id: CAT, status: 'REFUND_REQUESTED', refunds: 'FAILED 2' },
    ]);
  });
});
