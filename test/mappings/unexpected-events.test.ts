import { describe, expect, it } from 'vitest';
import { readStatus } from '../../src/indexer/status.js';
import { query } from '../support/indexing.js';
import { createDatabase } from '../support/postgres.js';
import { Escrow, payCall, paymentCall, paymentOf } from '../support/kreivo/escrow.js';
import { Ledger } from '../support/kreivo/ledger.js';
import { ALICE, BOB, install, kreivoChain, kreivoMetadata } from '../support/kreivo/runtime.js';

function chainWithPayment(edit) {
  const chain = kreivoChain(140, kreivoMetadata(122, edit));
  const escrow = new Escrow(chain, new Ledger(chain, [ALICE]));
  const pay = (id) => chain.signed(ALICE, payCall(BOB, 1000), () => escrow.create(id, ALICE, BOB, 1000));
  chain.block(() => pay(1));
  return { chain, escrow, pay };
}

describe('a runtime newer than Plaza', () => {
  it('keeps, counts and logs an unknown event, and maps a known one that gained a field', async () => {
    const { chain, escrow } = chainWithPayment((metadata) => {
      metadata.setEvent('Payments.PaymentTipped', { payment_id: 'u64', by: 'AccountId32', tip: 'u128' });
      metadata.setEvent('Payments.PaymentReleased', { early: 'bool', payment_id: 'u64' });
    });
    const tip = (amount) => chain.emit('Payments.PaymentTipped', { payment_id: 1, by: BOB, tip: amount });
    chain.block(() => tip(5));
    chain.block(() => {
      tip(6);
      chain.signed(ALICE, paymentCall('release', 1), () => escrow.release(1));
    });
    const { rows, logs, databaseUrl } = await chain.index();

    expect(await rows('SELECT name, fields, accounts FROM plaza.activities WHERE NOT known ORDER BY id')).toEqual(
      ['5', '6'].map((tip) => ({ name: 'PaymentTipped', fields: { payment_id: '1', by: BOB, tip }, accounts: [BOB] })),
    );
    expect(await rows('SELECT height, unknown_events::int FROM plaza_internal.checkpoint')).toEqual([
      { height: 3, unknown_events: 2 },
    ]);
    expect(logs.filter(({ level }) => level === 'warn')).toMatchObject([
      { code: 'UNCHECKED_RUNTIME', message: expect.stringContaining('kreivo-parachain 140') },
      { code: 'UNMAPPED_EVENTS', message: expect.stringContaining('Payments.PaymentTipped') },
      { block: 2, event: 'Payments.PaymentTipped' },
    ]);
    const { warnings } = await readStatus(databaseUrl);
    expect(warnings.map(({ code }) => code)).toEqual(['UNCHECKED_RUNTIME', 'UNMAPPED_EVENTS']);
    expect((await paymentOf(rows, 1)).status).toBe('RELEASED');
  });

  it('stops at a known event of an unfit shape, with every earlier block committed', async () => {
    const { chain, pay } = chainWithPayment((m) => m.setEvent('Payments.PaymentReleased', { receipt: 'u32' }));
    chain.block(() => pay(2));
    chain.block(() => {
      pay(3);
      chain.signed(ALICE, paymentCall('release', 1), () => chain.emit('Payments.PaymentReleased', { receipt: 1 }));
    });
    chain.block(() => pay(4));
    const databaseUrl = await createDatabase();

    await expect(chain.index({ databaseUrl })).rejects.toThrow(
      /Block 3\b.*Payments\.PaymentReleased.*chain has:.*receipt: u32.*Plaza knows:.*payment_id: integer/s,
    );
    expect(await query(databaseUrl, 'SELECT height FROM plaza_internal.checkpoint')).toEqual([{ height: 2 }]);
    expect(await query(databaseUrl, 'SELECT local_id FROM plaza.payments ORDER BY 1')).toEqual([
      { local_id: '1' },
      { local_id: '2' },
    ]);
  });

  it.each([
    ['has gained a key', ['AccountId32', 'u64', 'u8'], undefined],
    ['has another value', ['AccountId32', 'u64'], { receipt: 'u32' }],
  ])('stops at the upgrade after which mapped storage %s, though nothing reads it yet', async (_, keys, value) => {
    const { chain } = chainWithPayment();
    const change = (m) => m.setStorage('Payments.Payment', keys, value ?? m.valueTypeOf('Payments.Payment'));
    chain.block(() => install(chain, 141, kreivoMetadata(122, change)));
    chain.block();
    const databaseUrl = await createDatabase();

    await expect(chain.index({ databaseUrl })).rejects.toThrow(/Block 3\b.*Payments\.Payment\b.*Plaza knows:/s);
    expect(await query(databaseUrl, 'SELECT height FROM plaza_internal.checkpoint')).toEqual([{ height: 2 }]);
  });
});
