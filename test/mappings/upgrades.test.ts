import { beforeAll, describe, expect, it } from 'vitest';
import { account } from '../support/made-up-chain.js';
import { blake2, call, littleEndian } from '../support/made-up-encoder.js';
import { Escrow, payCall, paymentCall, paymentOf } from '../support/kreivo/escrow.js';
import { balanceOf, Ledger, USD } from '../support/kreivo/ledger.js';
import {
  ALICE,
  BOB,
  CAROL,
  DAVE,
  install,
  kreivoChain,
  kreivoMetadata,
  passAccount,
  passkey,
} from '../support/kreivo/runtime.js';

describe('an upgrade from spec 111 to 122', () => {
  const [OPEN, RELEASED_AFTER] = [1, 2];
  let rows, logs;
  beforeAll(async () => {
    const chain = kreivoChain(111);
    const ledger = new Ledger(chain, [ALICE, CAROL, DAVE]);
    const escrow = new Escrow(chain, ledger);
    ledger.hold(CAROL, 500);
    chain.block(() => chain.signed(ALICE, payCall(BOB, 1000), () => escrow.create(OPEN, ALICE, BOB, 1000)));
    // The old code still executes the block that installs the new.
    chain.block(() => {
      install(chain, 122);
      chain.signed(DAVE, payCall(CAROL, 2000), () => escrow.create(RELEASED_AFTER, DAVE, CAROL, 2000));
    });
    const oldHolds = [ALICE, BOB, CAROL, DAVE].map((who) => chain.encoder.storageKey('Assets.Holds', [who, USD]));
    // The migration moves the holds of payments to AssetsHolder, and turns Carol's for a vote into a freeze.
    chain.block(() => {
      for (const key of oldHolds) chain.blocks.at(-1).storage.set(key, null);
      for (const who of [ALICE, BOB, DAVE]) ledger.change(who, {});
      ledger.change(CAROL, { free: 500, held: -500 });
      chain.put('AssetsFreezer.FrozenBalances', [USD, CAROL], 500);
    });
    chain.block(() => chain.signed(DAVE, paymentCall('release', RELEASED_AFTER), () => escrow.release(RELEASED_AFTER)));
    ({ rows, logs } = await chain.index());
  });

  it('keeps the holds that moved with no event', async () => {
    expect(await balanceOf(rows, ALICE)).toEqual({ free: 9_998_890, held: 110, frozen: 0 });
    expect(await balanceOf(rows, BOB)).toEqual({ free: 0, held: 1000, frozen: 0 });
  });

  it('sees a hold become a freeze in the block of the migration', async () => {
    const sql = `SELECT _block, held::int, frozen::int FROM plaza_history.balances
      WHERE account_id = $1 AND asset_id = 'Assets-Here-1' ORDER BY 1`;
    expect((await rows(sql, [CAROL])).map(Object.values)).toEqual([
      [0, 500, 0],
      [2, 2500, 0],
      [3, 2000, 500],
    ]);
  });

  it('carries payments across, each still one row', async () => {
    expect(await paymentOf(rows, OPEN)).toMatchObject({ status: 'CREATED', created_block: 1 });
    expect(await paymentOf(rows, RELEASED_AFTER)).toMatchObject({ status: 'RELEASED', created_block: 2 });
  });

  it('tells of each runtime, and warns of nothing', () => {
    expect(logs.map(({ level, block, spec }) => [level, block, spec])).toEqual([
      ['info', 0, 'kreivo-parachain 111'],
      ['info', 3, 'kreivo-parachain 122'],
    ]);
  });
});

describe('an upgrade that keeps its spec number', () => {
  // The first 16 blocks are fetched together, so these are the first, a middle and the last of a batch.
  const UPGRADES = [1, 8, 16];

  it.each([
    ['in one run', []],
    ['when restarted just before it and at it', [7, 8]],
  ])('decodes its own block with the old metadata and the next with the new, %s', async (_, stops) => {
    const [userId, key] = ['user id', 'session key'].map(account);
    const layouts = [
      [kreivoMetadata(120), { session_key: key, until: 9 }],
      [kreivoMetadata(122), { session_key_hash: blake2(key), until: 9 }],
    ];
    const chain = kreivoChain(122, layouts[0][0]);
    const expected = [];
    while (chain.height < 18) {
      const fields = layouts[0][1];
      expected.push({ fields, actor_id: passAccount(userId) });
      chain.block(() => {
        if (UPGRADES.includes(chain.height)) install(chain, 122, layouts.reverse()[0][0]);
        chain.general(passkey(userId), call('Pass.add_session_key', { session: { Id: key } }), () =>
          chain.emit('Pass.SessionCreated', fields),
        );
      });
    }
    let index;
    for (const to of [...stops, chain.height]) index = await chain.index({ to, databaseUrl: index?.databaseUrl });
    expect(await index.rows('SELECT fields, actor_id FROM plaza.activities ORDER BY id')).toEqual(expected);
  });
});

describe('an upgrade that shortens the wait for a refund', () => {
  it('does not put a refund requested before it on the relay clock', async () => {
    const waiting = (blocks) =>
      kreivoMetadata(122, (m) => m.setConstant('Payments.CancelBufferBlockLength', littleEndian(blocks, 4)));
    const chain = kreivoChain(128, waiting(345_600));
    const escrow = new Escrow(chain, new Ledger(chain, [ALICE]));
    chain.put('ParachainSystem.LastRelayChainBlockNumber', [], 30_000_000);
    chain.block(() => {
      chain.signed(ALICE, payCall(BOB, 1000), () => escrow.create(1, ALICE, BOB, 1000));
      chain.signed(ALICE, paymentCall('request_refund', 1), () => escrow.requestRefund(1));
    });
    chain.block(() => install(chain, 129, waiting(230_400)));
    chain.block();
    const { rows } = await chain.index({ from: chain.block() });
    expect((await paymentOf(rows, 1)).refund).toMatchObject({ due_block: 345_601, clock: 'LOCAL' });
  });
});
