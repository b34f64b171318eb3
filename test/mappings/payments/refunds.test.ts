import { beforeAll, describe, expect, it } from 'vitest';
import { littleEndian } from '../../support/made-up-encoder.js';
import { Escrow, payCall, paymentCall, paymentOf } from '../../support/kreivo/escrow.js';
import { Ledger } from '../../support/kreivo/ledger.js';
import {
  ALICE,
  BOB,
  kreivoChain,
  kreivoMetadata,
  NEWEST_SPECS,
  setRelayBlock,
  throughXcm,
} from '../../support/kreivo/runtime.js';
import { dispatch, giveUp, serviceAgendas } from '../../support/kreivo/scheduler.js';

// The first id and its task's name are the example of the pallet's own tests.
const [EXECUTED, FAILED, FAILED_THEN_CANCELLED, UNAVAILABLE, CANCELLED_BY_XCM, OVERDUE] = [
  5302424890049794n,
  ...[2n, 3n, 4n, 5n, 6n].map((n) => 2n ** 60n + n),
];
const IDS = [EXECUTED, FAILED, FAILED_THEN_CANCELLED, UNAVAILABLE, CANCELLED_BY_XCM, OVERDUE];
const BUFFER = 2;
const RELAY_START = 27_000_000;
const [REQUESTED_AT, RUN_AT] = [2, 5];
// Three relay blocks pass in each block. A hook still sees the relay block of its parent: block 4's, in block 5.
const CLOCKS = [
  { clock: 'LOCAL', due: 4, lag: 1 },
  { clock: 'RELAY', due: RELAY_START + 8, lag: 4 },
];

function story(spec, clock) {
  const shortWait = (metadata) => metadata.setConstant('Payments.CancelBufferBlockLength', littleEndian(BUFFER, 4));
  const chain = kreivoChain(spec, kreivoMetadata(spec, shortWait));
  const escrow = new Escrow(chain, new Ledger(chain, [ALICE]));
  const relayBlock = () => RELAY_START + 3 * chain.height;
  const block = ({ hooks = () => {}, extrinsics = () => {} }) =>
    chain.block(() => {
      hooks();
      serviceAgendas(chain, clock === 'RELAY' ? relayBlock() - 3 : chain.height);
      setRelayBlock(chain, relayBlock());
      extrinsics();
    });
  const tasks = new Map();
  const fail = (id, error) => dispatch(chain, tasks.get(id), () => {}, chain.encoder.error(error));

  block({
    extrinsics() {
      for (const id of IDS) chain.signed(ALICE, payCall(BOB, 1000), () => escrow.create(id, ALICE, BOB, 1000));
    },
  });
  block({
    extrinsics() {
      const now = clock === 'RELAY' ? relayBlock() : chain.height;
      for (const id of IDS)
        chain.signed(ALICE, paymentCall('request_refund', id), () => tasks.set(id, escrow.requestRefund(id, now)));
    },
  });
  block({});
  block({});
  block({
    hooks() {
      throughXcm(chain, () => escrow.cancel(CANCELLED_BY_XCM));
      fail(CANCELLED_BY_XCM, 'Payments.InvalidPayment');
      fail(FAILED, 'Payments.TransferFailed');
      fail(FAILED_THEN_CANCELLED, 'Payments.ReleaseFailed');
      giveUp(chain, tasks.get(UNAVAILABLE));
      dispatch(chain, tasks.get(EXECUTED), () => escrow.cancel(EXECUTED));
    },
  });
  block({
    extrinsics: () =>
      chain.signed(BOB, paymentCall('cancel', FAILED_THEN_CANCELLED), () => escrow.cancel(FAILED_THEN_CANCELLED)),
  });
  return chain;
}

const cases = NEWEST_SPECS.flatMap((spec) => CLOCKS.map((clock) => ({ spec, ...clock })));

describe.each(cases)('refunds on spec $spec, $clock clock', (terms) => {
  const { spec, clock, due, lag } = terms;
  const ran = { clock, due_block: due, requested_block: REQUESTED_AT, settled_block: RUN_AT, lag };
  let chain, rows;
  beforeAll(async () => {
    chain = story(spec, clock);
    ({ rows } = await chain.index());
  });

  it("counts the lag of an executed refund on the pallet's clock", async () => {
    const task = '0xc2c75f48dfbdad75ade9db71de704ba415f470b7c111a75c185c5c85c633e8cc';
    expect(await paymentOf(rows, EXECUTED)).toMatchObject({
      status: 'REFUNDED',
      refund: { ...ran, status: 'EXECUTED', error: null, task },
    });
  });

  it('marks a refund FAILED when its task errs, and leaves the payment waiting', async () => {
    expect(await paymentOf(rows, FAILED)).toMatchObject({
      status: 'REFUND_REQUESTED',
      refund: { ...ran, status: 'FAILED', error: 'Payments.TransferFailed' },
    });
  });

  it('keeps it FAILED when the beneficiary then cancels', async () => {
    expect(await paymentOf(rows, FAILED_THEN_CANCELLED)).toMatchObject({
      refund: { ...ran, status: 'FAILED', error: 'Payments.ReleaseFailed' },
      changes: [
        ['CREATED', ALICE],
        ['REFUND_REQUESTED', ALICE],
        ['REFUNDED', BOB],
      ],
    });
  });

  it('marks it FAILED when the scheduler cannot find the call', async () => {
    expect(await paymentOf(rows, UNAVAILABLE)).toMatchObject({
      status: 'REFUND_REQUESTED',
      refund: { ...ran, status: 'FAILED', error: 'Scheduler.CallUnavailable' },
    });
  });

  it('closes one that a message cancels just before its task fails', async () => {
    expect(await paymentOf(rows, CANCELLED_BY_XCM)).toMatchObject({
      status: 'REFUNDED',
      refund: { status: 'CLOSED', settled_block: RUN_AT, lag: null, error: null },
    });
  });

  it('leaves an overdue one PENDING', async () => {
    expect((await paymentOf(rows, OVERDUE)).refund).toMatchObject({ status: 'PENDING', settled_block: null });
  });

  it('tells a failed refund from a pending one, and their clock, from storage alone', async () => {
    const later = await chain.index({ from: RUN_AT + 1 });
    const stored = { clock, due_block: due, requested_block: null };
    expect((await paymentOf(later.rows, FAILED)).refund).toMatchObject({ ...stored, status: 'FAILED' });
    expect((await paymentOf(later.rows, OVERDUE)).refund).toMatchObject({ ...stored, status: 'PENDING' });
  });
});
