import { beforeAll, describe, expect, it } from 'vitest';
import { account } from '../../support/made-up-chain.js';
import { blake2, call, compact, toBytes } from '../../support/made-up-encoder.js';
import { Escrow, payCall, paymentCall, paymentOf } from '../../support/kreivo/escrow.js';
import { Ledger } from '../../support/kreivo/ledger.js';
import { ALICE, BOB, kreivoChain, NEWEST_SPECS, passAccount, passkey, ROOT } from '../../support/kreivo/runtime.js';
import { dispatch, schedule } from '../../support/kreivo/scheduler.js';

const [USER_ID, SESSION_KEY, DEVICE] = ['user id', 'session key', 'phone'].map(account);
const PASS = passAccount(USER_ID);
const [BY_PASSKEY, CANCELLED_AT_ONCE, BY_NEW_SESSION, BY_SESSION, BY_EXPIRED_KEY] = [1, 2, 3, 4, 5];

function story(spec) {
  const chain = kreivoChain(spec);
  const escrow = new Escrow(chain, new Ledger(chain, [PASS, SESSION_KEY]));
  const payWithPasskey = (id) =>
    chain.general(passkey(USER_ID), payCall(BOB, 1000), () => escrow.create(id, PASS, BOB, 1000));
  const payWithKey = (id, sender) =>
    chain.signed(SESSION_KEY, payCall(BOB, 1000), () => escrow.create(id, sender, BOB, 1000));
  let expiry;

  chain.block(() =>
    chain.signed(ALICE, call('Pass.register', { user: USER_ID }), () => {
      chain.emit('Pass.Registered', { who: PASS });
      chain.emit('Pass.DeviceAdded', { who: PASS, device_id: DEVICE });
    }),
  );
  chain.block(() => {
    payWithPasskey(BY_PASSKEY);
    payWithPasskey(CANCELLED_AT_ONCE);
    chain.signed(BOB, paymentCall('cancel', CANCELLED_AT_ONCE), () => escrow.cancel(CANCELLED_AT_ONCE));
  });
  chain.block(() => {
    chain.general(passkey(USER_ID), call('Pass.add_session_key', { session: { Id: SESSION_KEY } }), () => {
      chain.put('Pass.SessionKeys', [SESSION_KEY], [PASS, 5]);
      const removal = call('Pass.remove_session_key', { session_key: SESSION_KEY });
      expiry = schedule(chain, { when: 5, origin: ROOT, call: removal });
      const key = spec === 120 ? { session_key: SESSION_KEY } : { session_key_hash: blake2(SESSION_KEY) };
      chain.emit('Pass.SessionCreated', { ...key, until: 5 });
    });
    payWithKey(BY_NEW_SESSION, PASS);
  });
  chain.block(() => payWithKey(BY_SESSION, PASS));
  chain.block(() => {
    dispatch(chain, expiry, () => {
      chain.remove('Pass.SessionKeys', [SESSION_KEY]);
      chain.emit('Pass.SessionRemoved', { session_key: SESSION_KEY });
    });
    payWithKey(BY_EXPIRED_KEY, SESSION_KEY);
  });
  chain.block(() =>
    chain.bare(0x05, call('Pass.remove_device', { device_id: DEVICE }), () =>
      chain.emit('Pass.DeviceRemoved', { who: PASS, device_id: DEVICE }),
    ),
  );
  return chain;
}

function formatOf(extrinsic) {
  const bytes = toBytes(extrinsic);
  return bytes[compact(bytes.length - 1).length];
}

describe.each(NEWEST_SPECS)('pass accounts on spec %i', (spec) => {
  let chain, rows;
  beforeAll(async () => {
    chain = story(spec);
    ({ rows } = await chain.index());
  });

  it('reads a block of a bare v5 inherent, general extrinsics and a signed v4 one', async () => {
    expect(chain.blocks[2].extrinsics.map(formatOf)).toEqual([0x05, 0x45, 0x45, 0x84]);
    const timestamp = new Date('2025-01-01T00:00:12Z');
    expect(
      await rows(`SELECT extrinsic_index, call, actor_id, timestamp FROM plaza.activities
        WHERE block_number = 2 AND pallet = 'Payments' ORDER BY id`),
    ).toEqual([
      { extrinsic_index: 1, call: 'Payments.pay', actor_id: PASS, timestamp },
      { extrinsic_index: 2, call: 'Payments.pay', actor_id: PASS, timestamp },
      { extrinsic_index: 3, call: 'Payments.cancel', actor_id: BOB, timestamp },
    ]);
  });

  it("makes a passkey's account the sender and the actor", async () => {
    expect(await paymentOf(rows, BY_PASSKEY)).toMatchObject({ sender_id: PASS, changes: [['CREATED', PASS]] });
  });

  it('does so when the payment is gone from storage by the end of its block', async () => {
    expect(await paymentOf(rows, CANCELLED_AT_ONCE)).toMatchObject({
      sender_id: PASS,
      beneficiary_id: BOB,
      amount: '1000',
      incentive: '100',
      changes: [
        ['CREATED', PASS],
        ['CANCELLED', BOB],
      ],
    });
  });

  it.each([
    ['its first block', BY_NEW_SESSION],
    ['a later block', BY_SESSION],
  ])('lets a session key act as its pass account in %s', async (_, id) => {
    expect(await paymentOf(rows, id)).toMatchObject({ sender_id: PASS, changes: [['CREATED', PASS]] });
  });

  it('lets a key act as itself once its session has ended, even in that block', async () => {
    expect(await paymentOf(rows, BY_EXPIRED_KEY)).toMatchObject({
      sender_id: SESSION_KEY,
      changes: [['CREATED', SESSION_KEY]],
    });
  });

  it('keeps every Pass event as a known Activity', async () => {
    const found = await rows(`SELECT * FROM plaza.activities WHERE pallet = 'Pass' AND known ORDER BY id`);
    expect(found.map(({ name, call, actor_id, accounts }) => [name, call, actor_id, accounts])).toEqual([
      ['Registered', 'Pass.register', ALICE, [PASS]],
      ['DeviceAdded', 'Pass.register', ALICE, [PASS]],
      ['SessionCreated', 'Pass.add_session_key', PASS, spec === 120 ? [SESSION_KEY] : []],
      ['SessionRemoved', 'Pass.remove_session_key', null, [SESSION_KEY]],
      ['DeviceRemoved', 'Pass.remove_device', null, [PASS]],
    ]);
    expect(found[1].fields).toEqual({ who: PASS, device_id: DEVICE });
  });
});
