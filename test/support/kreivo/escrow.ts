import { blake2, call, compact, littleEndian, toBytes } from '../made-up-encoder.js';
import { USD } from './ledger.js';
import { CHAIN_TREASURY, signedBy } from './runtime.js';
import { schedule, unschedule } from './scheduler.js';

const MAX_REMARK_BYTES = 50;

export const payCall = (beneficiary, amount, remark = undefined) =>
  call('Payments.pay', { beneficiary: { Id: beneficiary }, asset: USD, amount, remark });
export const paymentCall = (name, id, more = {}) => call(`Payments.${name}`, { payment_id: id, ...more });

const percent = (amount, share) => Math.floor((amount * share) / 100);

/** What each call of Payments emits and stores, with a 10% incentive and fees of 1% and 3%. */
export class Escrow {
  private payments = new Map();

  constructor(
    private chain,
    private ledger,
  ) {}

  /** A remark is encoded once more and cut; `details` are bytes that are already encoded. */
  create(id, sender, beneficiary, amount, { remark = undefined, details = undefined } = {}) {
    const payment = this.store(id, sender, beneficiary, amount, 'Created');
    this.ledger.hold(sender, payment.incentive + payment.senderFee);
    this.ledger.transferAndHold(sender, beneficiary, amount);
    const encoded = remark === undefined ? details : Buffer.concat([compact(toBytes(remark).length), toBytes(remark)]);
    this.emit('PaymentCreated', id, {
      asset: this.ledger.asset,
      amount,
      remark: encoded?.subarray(0, MAX_REMARK_BYTES),
    });
  }

  /** A subscription's charge: transfers, with no hold and no storage entry. */
  payDirectly(id, sender, beneficiary, amount) {
    const [senderFee, beneficiaryFee] = [1, 3].map((share) => percent(amount, share));
    this.ledger.transfer(sender, CHAIN_TREASURY, senderFee);
    this.ledger.transfer(sender, beneficiary, amount);
    this.ledger.transfer(beneficiary, CHAIN_TREASURY, beneficiaryFee);
    const fees = senderFee + beneficiaryFee;
    this.chain.emit('Payments.PaymentDirect', { id, sender, beneficiary, asset: this.ledger.asset, amount, fees });
  }

  request(id, sender, beneficiary, amount) {
    this.store(id, sender, beneficiary, amount, 'PaymentRequested');
    this.emit('PaymentRequestCreated', id);
  }

  accept(id) {
    const { sender, beneficiary, amount, senderFee, beneficiaryFee } = this.payments.get(id);
    this.ledger.transfer(sender, CHAIN_TREASURY, senderFee);
    this.ledger.transfer(sender, beneficiary, amount);
    this.ledger.transfer(beneficiary, CHAIN_TREASURY, beneficiaryFee);
    this.setState(id, 'Finished');
    this.emit('PaymentRequestCompleted', id);
  }

  /** Orders delivers its item before the event. */
  release(id, onReleased = () => {}) {
    this.settle(id, 0);
    onReleased();
    this.emit('PaymentReleased', id);
  }

  cancel(id) {
    const { sender, beneficiary, amount, task } = this.payments.get(id);
    this.endHolds(id, 0);
    this.ledger.transfer(beneficiary, sender, amount);
    this.emit(task ? 'PaymentRefunded' : 'PaymentCancelled', id);
    this.chain.remove('Payments.Payment', [sender, id]);
    this.chain.remove('Payments.PaymentParties', [id]);
  }

  /** `now` is on the pallet's clock. Returns the scheduler's task. */
  requestRefund(id, now = this.chain.height) {
    const payment = this.payments.get(id);
    const expiry = now + this.chain.encoder.constant('Payments.CancelBufferBlockLength');
    payment.task = schedule(this.chain, {
      when: expiry,
      name: blake2(compact(7), 'payment', littleEndian(id, 8)),
      origin: signedBy(payment.beneficiary),
      call: paymentCall('cancel', id),
    });
    this.setState(id, { RefundRequested: { cancel_block: expiry } });
    this.emit('PaymentCreatorRequestedRefund', id, { expiry });
    return payment.task;
  }

  dispute(id) {
    const { beneficiary, incentive, task } = this.payments.get(id);
    this.ledger.hold(beneficiary, incentive);
    unschedule(this.chain, task);
    this.setState(id, 'NeedsReview');
    this.emit('PaymentRefundDisputed', id);
  }

  resolve(id, { in_favor_of: winner, percent_beneficiary: share }) {
    const { sender, beneficiary, amount, incentive } = this.payments.get(id);
    const won = percent(amount, share);
    this.settle(id, incentive);
    this.ledger.transfer(winner === 'Sender' ? beneficiary : sender, CHAIN_TREASURY, incentive);
    this.ledger.transfer(beneficiary, sender, winner === 'Sender' ? won : amount - won);
    this.emit('PaymentDisputeResolved', id);
  }

  private store(id, sender, beneficiary, amount, state) {
    const [incentive, senderFee, beneficiaryFee] = [10, 1, 3].map((share) => percent(amount, share));
    const fees = {
      sender_pays: [[CHAIN_TREASURY, senderFee, true]],
      beneficiary_pays: [[CHAIN_TREASURY, beneficiaryFee, true]],
    };
    const stored = { asset: this.ledger.asset, amount, beneficiary, incentive_amount: incentive, state, fees };
    this.chain.put('Payments.Payment', [sender, id], stored);
    this.chain.put('Payments.PaymentParties', [id], [sender, beneficiary]);
    this.payments.set(id, { sender, beneficiary, amount, incentive, senderFee, beneficiaryFee });
    return this.payments.get(id);
  }

  private settle(id, beneficiaryIncentive) {
    const { sender, beneficiary, senderFee, beneficiaryFee } = this.payments.get(id);
    this.endHolds(id, beneficiaryIncentive);
    this.ledger.transfer(sender, CHAIN_TREASURY, senderFee);
    this.ledger.transfer(beneficiary, CHAIN_TREASURY, beneficiaryFee);
    this.setState(id, 'Finished');
  }

  private endHolds(id, beneficiaryIncentive) {
    const { sender, beneficiary, amount, incentive, senderFee } = this.payments.get(id);
    this.ledger.release(sender, incentive + senderFee);
    this.ledger.release(beneficiary, amount + beneficiaryIncentive);
  }

  private setState(id, state) {
    const keys = [this.payments.get(id).sender, id];
    this.chain.put('Payments.Payment', keys, { ...this.chain.get('Payments.Payment', keys), state });
  }

  private emit(name, id, fields = {}) {
    this.chain.emit(`Payments.${name}`, { payment_id: id, ...fields });
  }
}

/** The payment with the chain's id, its changes as [status, actor] pairs, and its refund schedule. */
export async function paymentOf(rows, id) {
  const [payment, ...others] = await rows('SELECT * FROM plaza.payments WHERE local_id = $1', [String(id)]);
  if (!payment || others.length > 0) throw new Error(`The index does not have exactly one payment ${id}`);
  const related = (table) => rows(`SELECT * FROM plaza.${table} WHERE payment_id = $1 ORDER BY id`, [payment.id]);
  const changes = (await related('payment_changes')).map(({ status, actor_id }) => [status, actor_id]);
  return { ...payment, changes, fees: await related('payment_fees'), refund: (await related('refund_schedules'))[0] };
}
