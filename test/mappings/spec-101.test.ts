import { beforeAll, describe, expect, it } from 'vitest';
import { blake2, call, compact, littleEndian } from '../support/made-up-encoder.js';
import { paymentOf } from '../support/kreivo/escrow.js';
import { ALICE, BOB, CAROL, CHAIN_TREASURY, kreivoChain, kreivoMetadata, signedBy } from '../support/kreivo/runtime.js';
import { dispatch, schedule } from '../support/kreivo/scheduler.js';

const [OPEN, RELEASED, CANCELLED_AT_ONCE, ACCEPTED, REFUNDED, AFTER_ACCEPTING] = [1, 2, 3, 4, 5, 6];

/** No metadata of spec 101 survives, so this is spec 111 with the payments and asset ids of that time. */
function asSpec101(metadata) {
  const parties = { sender: 'AccountId32', beneficiary: 'AccountId32' };
  metadata.removePallets(/^Communit|^Kreivo/);
  metadata.replaceType('FungibleAssetLocation', 'u32');
  const terms = { asset: 'u32', amount: 'u128', remark: metadata.option('bytes') };
  metadata.setEvent('Payments.PaymentCreated', { ...parties, ...terms });
  metadata.setEvent('Payments.PaymentCreatorRequestedRefund', { ...parties, expiry: 'u32' });
  for (const name of ['Released', 'Cancelled', 'Refunded', 'RequestCreated'])
    metadata.setEvent(`Payments.Payment${name}`, parties);
  for (const name of ['release', 'request_refund', 'accept_and_pay'])
    metadata.setCall(`Payments.${name}`, { beneficiary: 'MultiAddress', payment_id: 'u32' });
  metadata.setCall('Payments.cancel', { sender: 'MultiAddress', payment_id: 'u32' });
  const details = {
    asset: 'u32',
    amount: 'u128',
    incentive_amount: 'u128',
    state: metadata.fieldType(metadata.valueTypeOf('Payments.Payment'), 'state'),
    fees_details: 'Fees',
  };
  metadata.setStorage('Payments.Payment', ['AccountId32', 'AccountId32', 'u32'], details);
  metadata.setStorage('Payments.LastId', [], 'u32');
  metadata.removeStorage('Payments.PaymentParties');
}

/** Alice pays Bob every time, so that the parties never tell one payment from another. */
function story() {
  const chain = kreivoChain(101, kreivoMetadata(111, asSpec101));
  const emit = (name, fields = {}) => chain.emit(`Payments.${name}`, { sender: ALICE, beneficiary: BOB, ...fields });
  const store = (id, state) => {
    const fees_details = { sender_pays: [[CHAIN_TREASURY, id * 10, true]] };
    const details = { asset: 9, amount: id * 1000, incentive_amount: id * 100, state, fees_details };
    chain.put('Payments.Payment', [ALICE, BOB, id], details);
  };
  const pay = (id) => {
    const terms = { asset: 9, amount: id * 1000, remark: `\x04${id}` };
    chain.signed(ALICE, call('Payments.pay', { beneficiary: { Id: BOB }, ...terms }), () => {
      chain.put('Payments.LastId', [], id);
      store(id, 'Created');
      emit('PaymentCreated', terms);
    });
  };
  const bySender = (name, id, state, effects) =>
    chain.signed(ALICE, call(`Payments.${name}`, { beneficiary: { Id: BOB }, payment_id: id }), () => {
      store(id, state);
      effects();
    });
  const cancelCall = (id) => call('Payments.cancel', { sender: { Id: ALICE }, payment_id: id });
  const cancelled = (id, event) => () => {
    chain.remove('Payments.Payment', [ALICE, BOB, id]);
    emit(event);
  };
  let refund;

  chain.put('Assets.Asset', [9], { owner: CAROL });
  chain.block(() => [OPEN, RELEASED].forEach(pay));
  chain.block(() => {
    pay(CANCELLED_AT_ONCE);
    chain.signed(BOB, cancelCall(CANCELLED_AT_ONCE), cancelled(CANCELLED_AT_ONCE, 'PaymentCancelled'));
    chain.signed(BOB, call('Payments.request_payment', { sender: { Id: ALICE }, asset: 9, amount: 4000 }), () => {
      store(ACCEPTED, 'PaymentRequested');
      emit('PaymentRequestCreated');
    });
    pay(REFUNDED);
  });
  chain.block(() => {
    bySender('release', RELEASED, 'Finished', () => emit('PaymentReleased'));
    bySender('accept_and_pay', ACCEPTED, 'Finished', () => emit('PaymentRequestCreated'));
    pay(AFTER_ACCEPTING);
    bySender('request_refund', REFUNDED, { RefundRequested: { cancel_block: 4 } }, () => {
      const name = blake2(compact(7), 'payment', littleEndian(REFUNDED, 4));
      refund = schedule(chain, { when: 4, name, origin: signedBy(BOB), call: cancelCall(REFUNDED) });
      emit('PaymentCreatorRequestedRefund', { expiry: 4 });
    });
  });
  chain.block(() => dispatch(chain, refund, cancelled(REFUNDED, 'PaymentRefunded')));
  return chain;
}

describe('payments on spec 101', () => {
  const summary = async (rows) =>
    (await rows('SELECT local_id::int, amount::int, status FROM plaza.payments ORDER BY 1')).map(Object.values);
  let chain, rows;
  beforeAll(async () => {
    chain = story();
    ({ rows } = await chain.index());
  });

  it('numbers the payments of one pair by the counter, and ends the one that each call names', async () => {
    expect(await summary(rows)).toEqual([
      [OPEN, 1000, 'CREATED'],
      [RELEASED, 2000, 'RELEASED'],
      [CANCELLED_AT_ONCE, 3000, 'CANCELLED'],
      [ACCEPTED, 4000, 'COMPLETED'],
      [REFUNDED, 5000, 'REFUNDED'],
      [AFTER_ACCEPTING, 6000, 'CREATED'],
    ]);
  });

  it('reads the u32 asset, the remark as it is, and the fees from storage', async () => {
    expect(await paymentOf(rows, RELEASED)).toMatchObject({
      sender_id: ALICE,
      beneficiary_id: BOB,
      asset_id: 'Assets-9',
      remark_raw: '0x0432',
      fees: [{ payer: 'SENDER', recipient_id: CHAIN_TREASURY, paid: '20' }],
    });
  });

  it("takes accept_and_pay's PaymentRequestCreated for the acceptance", async () => {
    expect((await paymentOf(rows, ACCEPTED)).changes).toEqual([
      ['REQUESTED', BOB],
      ['COMPLETED', ALICE],
    ]);
  });

  it('follows the scheduled refund', async () => {
    expect((await paymentOf(rows, REFUNDED)).refund).toMatchObject({ status: 'EXECUTED', due_block: 4, lag: 0 });
  });

  it('loads the stored payments at a later start', async () => {
    expect(await summary((await chain.index({ from: 4 })).rows)).toEqual([
      [OPEN, 1000, 'CREATED'],
      [RELEASED, 2000, 'FINISHED'],
      [ACCEPTED, 4000, 'FINISHED'],
      [REFUNDED, 5000, 'REFUNDED'],
      [AFTER_ACCEPTING, 6000, 'CREATED'],
    ]);
  });
});
