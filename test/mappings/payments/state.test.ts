import { describe, expect, it } from 'vitest';
import { Escrow, payCall, paymentCall, paymentOf } from '../../support/kreivo/escrow.js';
import { Ledger, USD } from '../../support/kreivo/ledger.js';
import { ALICE, BOB, CAROL, DAVE, kreivoChain } from '../../support/kreivo/runtime.js';
import { unschedule } from '../../support/kreivo/scheduler.js';
import { MadeUpChain } from '../../support/made-up-chain.js';
import { runtimeMetadata } from '../../support/made-up-metadata.js';
import { entitiesChanged, indexAndVerify, mappedItems, SILENT_WAYS } from '../../support/silent-changes.js';

const WAYS = Object.keys(SILENT_WAYS);

describe('payments by id', () => {
  const [LOST, PAID_AND_LOST, REPRICED, FINISHED, WAITING_AND_LOST, DISPUTED, UNSCHEDULED, PAID, NEW] = [
    1, 2, 3, 4, 5, 6, 7, 8, 9,
  ];

  function begun() {
    const chain = kreivoChain(111);
    const escrow = new Escrow(chain, new Ledger(chain, [ALICE, BOB]));
    const tasks = {};
    const send = (name, id, effects) => chain.signed(ALICE, paymentCall(name, id), effects);
    chain.block(() => {
      for (let id = LOST; id < NEW; id++)
        chain.signed(ALICE, payCall(BOB, 1000), () => escrow.create(id, ALICE, BOB, 1000));
    });
    chain.block(() => {
      for (const id of [PAID_AND_LOST, PAID]) send('release', id, () => escrow.release(id));
      for (const id of [WAITING_AND_LOST, DISPUTED, UNSCHEDULED])
        send('request_refund', id, () => (tasks[id] = escrow.requestRefund(id)));
    });
    return { chain, tasks };
  }

  it('have a case for each mapped item', () => {
    expect(mappedItems(kreivoChain(111), ['Payment'])).toEqual(['Payments.Payment']);
  });

  it.each(WAYS)('equal storage after %s, and keep what only history knows', async (way) => {
    const { chain, tasks } = begun();
    const stored = (id) => chain.get('Payments.Payment', [ALICE, id]);
    const change = (id, fields) => chain.put('Payments.Payment', [ALICE, id], { ...stored(id), ...fields });
    SILENT_WAYS[way](chain, () => {
      change(NEW, stored(LOST));
      for (const id of [LOST, PAID_AND_LOST, WAITING_AND_LOST]) chain.remove('Payments.Payment', [ALICE, id]);
      change(REPRICED, {
        amount: 5,
        beneficiary: CAROL,
        fees: { sender_pays: [[DAVE, 2, false]], beneficiary_pays: [] },
      });
      change(FINISHED, { state: 'Finished' });
      change(DISPUTED, { state: 'NeedsReview' });
      change(UNSCHEDULED, {});
      change(PAID, {});
      unschedule(chain, tasks[UNSCHEDULED]);
    });
    const { rows } = await indexAndVerify(chain);
    const gone_block = chain.height;
    const expected = {
      [LOST]: {
        status: 'GONE',
        gone_block,
        changes: [
          ['CREATED', ALICE],
          ['GONE', null],
        ],
      },
      [PAID_AND_LOST]: { status: 'RELEASED', gone_block, payouts: 1 },
      [REPRICED]: { status: 'CREATED', amount: '5', created_block: 1, fees: [{ recipient_id: DAVE, paid: '0' }] },
      [FINISHED]: { status: 'FINISHED', payouts: null, fees: [{ paid: null }, { paid: null }] },
      [WAITING_AND_LOST]: { status: 'GONE', refund: { status: 'CLOSED' } },
      [DISPUTED]: { status: 'DISPUTED', refund: { status: 'DISPUTED' } },
      [UNSCHEDULED]: { status: 'REFUND_REQUESTED', refund: { status: 'FAILED', lag: null } },
      [PAID]: { status: 'RELEASED', gone_block: null },
      [NEW]: { status: 'CREATED', created_block: null },
    };
    for (const [id, payment] of Object.entries(expected)) expect(await paymentOf(rows, id), id).toMatchObject(payment);
  });

  it('are not written by an upgrade that changes nothing', async () => {
    const { chain } = begun();
    SILENT_WAYS['an upgrade'](chain, () => {});
    expect(await entitiesChanged(chain, await indexAndVerify(chain))).toEqual(['Runtime']);
  });

  it('are GONE when their entries no longer decode, and have a successor when they come back', async () => {
    const { chain } = begun();
    const key = chain.encoder.storageKey('Payments.Payment', [ALICE, LOST]);
    SILENT_WAYS['an upgrade'](chain, () => chain.blocks.at(-1).storage.set(key, '0xff'));
    const entry = { asset: USD, amount: 3, beneficiary: BOB, state: 'Created' };
    SILENT_WAYS['an upgrade'](chain, () => chain.put('Payments.Payment', [ALICE, LOST], entry));
    const { rows } = await indexAndVerify(chain);
    expect(await rows(`SELECT status, amount::int FROM plaza.payments WHERE local_id = '1' ORDER BY id`)).toEqual([
      { status: 'GONE', amount: 1000 },
      { status: 'CREATED', amount: 3 },
    ]);
  });
});

describe('payments by pair', () => {
  const waiting = { RefundRequested: { cancel_block: 500 } };
  const task = (pair) => [pair, { task: 'Cancel', when: 500 }];
  const [LOST, CHANGED, DROPPED, REQUEUED] = [ALICE, BOB, CAROL, DAVE].map((to) => [ALICE, to]);

  function begun() {
    const chain = new MadeUpChain({ metadata: runtimeMetadata('virto'), specVersion: 1 });
    const store = (pair, amount, state) =>
      chain.put('Payment.Payment', pair, { asset: { Network: 'KSM' }, amount, state, resolver_account: DAVE });
    chain.put('Assets.TotalIssuance', [{ Network: 'KSM' }], 0);
    store(LOST, 1, 'Created');
    store(CHANGED, 2, 'Created');
    store(DROPPED, 3, waiting);
    store(REQUEUED, 4, waiting);
    chain.put('Payment.ScheduledTasks', [], [task(DROPPED)]);
    chain.block();
    return { chain, store };
  }

  it('have a case for each mapped item', () => {
    expect(mappedItems(begun().chain, ['Payment'])).toEqual(['Payment.Payment', 'Payment.ScheduledTasks']);
  });

  it.each(WAYS)('equal storage after %s', async (way) => {
    const { chain, store } = begun();
    SILENT_WAYS[way](chain, () => {
      chain.remove('Payment.Payment', LOST);
      store(CHANGED, 20, 'NeedsReview');
      chain.put('Payment.ScheduledTasks', [], [task(REQUEUED)]);
    });
    const { rows } = await indexAndVerify(chain);
    const sql = `SELECT amount::int, p.status, r.status AS refund
      FROM plaza.payments p LEFT JOIN plaza.refund_schedules r ON payment_id = p.id ORDER BY 1`;
    expect((await rows(sql)).map(Object.values)).toEqual([
      [1, 'GONE', null],
      [3, 'REFUND_REQUESTED', 'FAILED'],
      [4, 'REFUND_REQUESTED', 'PENDING'],
      [20, 'DISPUTED', null],
    ]);
  });

  it('are not written by an upgrade that changes nothing', async () => {
    const { chain } = begun();
    SILENT_WAYS['an upgrade'](chain, () => {});
    expect(await entitiesChanged(chain, await indexAndVerify(chain))).toEqual(['Runtime']);
  });
});
