import { describe, expect, it } from 'vitest';
import { METADATA } from '../../src/demo/metadata/build.js';
import { realMetadata } from '../support/made-up-metadata.js';
import { describeRecorded } from '../support/recordings.js';
import { decode, differences, named } from './shape-differences.js';

/** The pallets that Kreivo lacks, each with the runtime that it comes from. */
const BORROWED = { SubstrateKitties: 'kitties-story/metadata-100.scale', MultiTokens: 'metadata/efinity-2.scale' };
const without = [...Object.keys(BORROWED), 'PassAuthenticate'];

const readDemo = () => decode(METADATA);
const readReal = (file = 'metadata/kreivo-122.scale') => decode(realMetadata(file));

describeRecorded('the demo metadata, against that of Kreivo spec 122', () => {
  it('has only real events, calls, errors, storage items and constants, in their real shapes', () => {
    expect(differences(readDemo(), readReal(), { without })).toEqual([]);
  });

  it.each([
    ['System', 'SS58Prefix'],
    ['Payments', 'IncentivePercentage'],
    ['Payments', 'MaxRemarkLength'],
    ['Communities', 'PalletId'],
  ])('has the real value of %s.%s', (pallet, name) => {
    const valueIn = (metadata) => named(named(metadata.pallets, pallet).constants, name).value;
    expect(valueIn(readDemo())).toBe(valueIn(readReal()));
  });

  it('would be caught with fields out of order, a narrower number or another hasher', () => {
    const demo = readDemo();
    const payments = named(demo.pallets, 'Payments');
    const events = demo.lookup[payments.events.type].def.value;
    const expiry = named(named(events, 'PaymentCreatorRequestedRefund').fields, 'expiry');
    named(events, 'PaymentCreated').fields.reverse();
    named(events, 'PaymentReleased').fields[0].type = expiry.type;
    named(payments.storage.items, 'PaymentParties').type.value.hashers[0] = { tag: 'Identity' };

    expect(differences(demo, readReal(), { without })).toEqual([
      'Payments events.PaymentCreated: remark,amount,asset,payment_id, but the real one has payment_id,asset,amount,remark',
      'Payments events.PaymentReleased.payment_id: u32, but the real one has u64',
      'Payments.PaymentParties hashers: Identity, but the real one has Twox64Concat',
    ]);
  });
});

describeRecorded('the demo pallets that Kreivo lacks', () =>
  describe.each(Object.entries(BORROWED))('%s, against %s', (pallet, file) => {
    it('has only real events, calls, errors, storage items and constants, in their real shapes', () => {
      expect(differences(readDemo(), readReal(file), { only: pallet })).toEqual([]);
    });

    it('would be caught with fields out of order', () => {
      const demo = readDemo();
      named(demo.lookup[named(demo.pallets, pallet).events.type].def.value, 'Transferred').fields.reverse();
      expect(differences(demo, readReal(file), { only: pallet })).toEqual([
        expect.stringContaining(`${pallet} events.Transferred:`),
      ]);
    });
  }),
);
