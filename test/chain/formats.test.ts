import { $Metadata, MAGIC_NUMBER, Metadata } from '@dedot/codecs';
import { describe, expect, it } from 'vitest';
import { editMetadata } from '../support/made-up-metadata.js';
import { allTables } from '../support/tables.js';
import { Escrow, payCall, paymentCall, paymentOf } from '../support/kreivo/escrow.js';
import { Ledger } from '../support/kreivo/ledger.js';
import { ALICE, BOB, kreivoChain, kreivoMetadata, passAccount, passkey } from '../support/kreivo/runtime.js';

const USER_ID = `0x${'07'.repeat(32)}`;
const PASS = passAccount(USER_ID);
const encode = (type, value) => Buffer.from($Metadata.tryEncode(new Metadata(MAGIC_NUMBER, { type, value })));

/** V14 names the parts of an extrinsic only as parameters of its type. */
function toV14({ types, pallets, extrinsic, runtimeType }) {
  const { addressTypeId, callTypeId, signatureTypeId, extraTypeId, ...rest } = extrinsic;
  const parts = { Address: addressTypeId, Call: callTypeId, Signature: signatureTypeId, Extra: extraTypeId };
  const type = {
    ...{ id: types.length, path: ['sp_runtime', 'UncheckedExtrinsic'], docs: [] },
    params: Object.entries(parts).map(([name, typeId]) => ({ name, typeId })),
    typeDef: { type: 'Struct', value: { fields: [] } },
  };
  return { types: [...types, type], pallets, extrinsic: { ...rest, typeId: type.id }, runtimeType };
}

describe('newer formats', () => {
  it('one runtime as V14, V15 and V16 gives the same tables, for four kinds of extrinsic in one block', async () => {
    const v15 = $Metadata.tryDecode(kreivoMetadata(120));
    expect(v15.metadataVersioned).toMatchObject({ type: 'V15', value: { extrinsic: { version: 4 } } });
    const served = [encode('V14', toV14(v15.metadataVersioned.value)), kreivoMetadata(120), encode('V16', v15.latest)];
    const chain = kreivoChain(120);
    const escrow = new Escrow(chain, new Ledger(chain, [ALICE, PASS]));
    chain.block(() => {
      chain.signed(ALICE, payCall(BOB, 1000), () => escrow.create(1, ALICE, BOB, 1000));
      chain.general(passkey(USER_ID), payCall(BOB, 2000), () => escrow.create(2, PASS, BOB, 2000));
      chain.bare(0x04, paymentCall('cancel', 1), () => escrow.cancel(1));
      chain.bare(0x05, paymentCall('release', 2), () => escrow.release(2));
    });
    const results = [];
    for (const metadata of served) {
      chain.runtimes[0].metadata = metadata;
      const index = await chain.index();
      const calls = await index.rows(
        "SELECT call, actor_id FROM plaza.activities WHERE pallet = 'Payments' ORDER BY id",
      );
      expect(calls.map(Object.values)).toEqual([
        ['Payments.pay', ALICE],
        ['Payments.pay', PASS],
        ['Payments.cancel', null],
        ['Payments.release', null],
      ]);
      results.push(await allTables(index));
    }
    expect(results).toEqual([results[0], results[0], results[0]]);
  });

  it('a general extrinsic is read with the extensions of the version that it names', async () => {
    const metadata = editMetadata(kreivoMetadata(122), ({ metadata: { extrinsic } }) => {
      const byVersion = extrinsic.signedExtensionsByVersion;
      byVersion.set(1, byVersion.get(0).toReversed().slice(1));
    });
    const chain = kreivoChain(122, metadata);
    const escrow = new Escrow(chain, new Ledger(chain, [PASS]));
    chain.block(() => {
      for (const version of [0, 1]) {
        const pay = () => escrow.create(version, PASS, BOB, 1000);
        chain.general(passkey(USER_ID), payCall(BOB, 1000), pay, { version });
      }
    });
    const { rows } = await chain.index();
    for (const id of [0, 1]) expect((await paymentOf(rows, id)).changes).toEqual([['CREATED', PASS]]);
  });
});
