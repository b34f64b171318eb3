import { expect, it } from 'vitest';
import { migrateDatabase } from '../../src/store/database.js';
import { Escrow, payCall } from '../support/kreivo/escrow.js';
import { Ledger } from '../support/kreivo/ledger.js';
import { ALICE, BOB, install, kreivoChain, kreivoMetadata } from '../support/kreivo/runtime.js';
import { littleEndian } from '../support/made-up-encoder.js';
import { seeded } from '../support/random.js';

/** Takes a database back to before payments could be gone. */
const UNDO = `ALTER TABLE plaza.payments DROP gone_block; ALTER TABLE plaza_history.payments DROP gone_block;
  DELETE FROM plaza_internal.migrations WHERE name LIKE 'GoneRows%'`;

/** As hard to compress as a real runtime's, which is how the migration finds an upgrade. */
function largeMetadata() {
  const { below } = seeded(1);
  const noise = Buffer.concat(Array.from({ length: 10_000 }, () => littleEndian(below(2 ** 30), 4)));
  return kreivoMetadata(111, (metadata) => metadata.setConstant('Payments.PalletId', noise));
}

it.each([
  ['a payment from before an upgrade', ['pay', 'upgrade'], /runtime upgrade at block 3, or a later one/],
  ['payments only from after it', ['upgrade', 'pay'], /^$/],
  ['no upgrade', ['pay'], /^$/],
])('an earlier database with %s is told to reindex only if a row may be stale', async (_, steps, reason) => {
  const metadata = largeMetadata();
  const chain = kreivoChain(111, metadata);
  const escrow = new Escrow(chain, new Ledger(chain, [ALICE]));
  for (const step of steps) {
    if (step === 'pay') chain.block(() => chain.signed(ALICE, payCall(BOB, 9), () => escrow.create(1, ALICE, BOB, 9)));
    else for (const contents of [() => install(chain, 112, metadata), () => {}]) chain.block(contents);
  }
  const { databaseUrl, rows } = await chain.index();
  await rows(UNDO);
  await migrateDatabase(databaseUrl);
  const [checkpoint] = await rows('SELECT reindex_reason FROM plaza_internal.checkpoint');
  expect(checkpoint.reindex_reason ?? '').toMatch(reason);
});
