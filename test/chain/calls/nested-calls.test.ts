import { beforeAll, describe, expect, it } from 'vitest';
import { blake2, call, compact, littleEndian } from '../../support/made-up-encoder.js';
import { Ledger, USD } from '../../support/kreivo/ledger.js';
import {
  ALICE,
  BOB,
  CAROL,
  CHAIN_TREASURY,
  DAVE,
  kreivoChain,
  NEWEST_SPECS,
  ROOT,
} from '../../support/kreivo/runtime.js';
import { communityAccount, communityOrigin, signedBy, storeCommunity } from '../../support/kreivo/runtime.js';
import { dispatch, schedule } from '../../support/kreivo/scheduler.js';

const COMMUNITY = 258;
const TREASURY = communityAccount(COMMUNITY);
const DERIVED = blake2('modlpy/utilisuba', ALICE, littleEndian(3, 2));
const MULTISIG = blake2('modlpy/utilisuba', compact(3), ALICE, BOB, CAROL, littleEndian(2, 2));
const SHARED_BY_TWO = blake2('modlpy/utilisuba', compact(2), ALICE, BOB, littleEndian(1, 2));
const ERROR = { Token: 'FundsUnavailable' };

// An action is a call, whether it succeeds, and a function that emits its events if it does.
const action = (path, args, run, ok = true) => ({ call: call(path, args), ok, run });
const resultOf = ({ ok }) => (ok ? 'Ok' : { Err: ERROR });
const attempt = (inner, world) => inner.ok && inner.run(world);

const sending = (name) => (from) =>
  action(`Assets.${name}`, { id: USD, target: { Id: DAVE }, amount: 1 }, ({ ledger }) =>
    ledger.transfer(from, DAVE, 1),
  );
const [send, keep] = ['transfer', 'transfer_keep_alive'].map(sending);
const failing = action('Assets.force_transfer', { id: USD }, undefined, false);
const silent = action('System.remark', { remark: 'hi' }, () => {});

const batching =
  (name) =>
  (...items) => {
    const allOk = items.every(({ ok }) => ok);
    const run = (world) => {
      for (const [index, item] of items.entries()) {
        attempt(item, world);
        if (item.ok) world.emit('Utility.ItemCompleted');
        else if (name === 'force_batch') world.emit('Utility.ItemFailed', { error: ERROR });
        else return world.emit('Utility.BatchInterrupted', { index, error: ERROR });
      }
      world.emit(allOk ? 'Utility.BatchCompleted' : 'Utility.BatchCompletedWithErrors');
    };
    return action(`Utility.${name}`, { calls: items.map((item) => item.call) }, run, allOk || name !== 'batch_all');
  };
const [batch, batchAll, forceBatch] = ['batch', 'batch_all', 'force_batch'].map(batching);

const reporting = (path, args, event, inner) =>
  action(path, { ...args, call: inner.call }, (world) => {
    attempt(inner, world);
    world.emit(event, { result: resultOf(inner) });
  });
const passing = (path, args, inner) => action(path, { ...args, call: inner.call }, inner.run, inner.ok);
const proxy = (real, inner) => reporting('Proxy.proxy', { real }, 'Proxy.ProxyExecuted', inner);
const dispatchAs = (as_origin, inner) => reporting('Utility.dispatch_as', { as_origin }, 'Utility.DispatchedAs', inner);
const asDerivative = (inner) => passing('Utility.as_derivative', { index: 3 }, inner);
const asAccount = (inner) => passing('Communities.dispatch_as_account', {}, inner);
const signatories = { threshold: 2, other_signatories: [ALICE, CAROL] };
const lastApproval = (inner) => reporting('Multisig.as_multi', signatories, 'Multisig.MultisigExecuted', inner);
const firstApproval = (inner) =>
  action('Multisig.as_multi', { ...signatories, call: inner.call }, (world) => world.emit('Multisig.NewMultisig'));
const ifElse = (main, fallback) =>
  action('Utility.if_else', { main: main.call, fallback: fallback.call }, (world) => {
    (main.ok ? main : fallback).run(world);
    world.emit(main.ok ? 'Utility.IfElseMainSuccess' : 'Utility.IfElseFallbackCalled');
  });

const sent = (actor) => ['Assets.transfer', actor];
const kept = (actor) => ['Assets.transfer_keep_alive', actor];

// Each has a block of its own: what it is, who sends it, the call, and the call and actor of each transfer.
const CASES = [
  ['batch', ALICE, batch(send(ALICE), silent, keep(ALICE)), [sent(ALICE), kept(ALICE)]],
  ['batch_all', ALICE, batchAll(keep(ALICE), send(ALICE), silent), [kept(ALICE), sent(ALICE)]],
  ['a failed batch_all', ALICE, forceBatch(keep(ALICE), batchAll(send(ALICE), failing)), [kept(ALICE)]],
  ['force_batch', ALICE, forceBatch(failing, send(ALICE), failing, keep(ALICE), failing), [sent(ALICE), kept(ALICE)]],
  ['an interrupted batch', ALICE, batch(send(ALICE), failing, keep(ALICE)), [sent(ALICE)]],
  [
    'nested batches',
    ALICE,
    batch(batch(send(ALICE), failing, send(ALICE)), forceBatch(batch(), keep(ALICE), failing), batchAll(send(ALICE))),
    [sent(ALICE), kept(ALICE), sent(ALICE)],
  ],
  ['if_else that takes its main call', ALICE, ifElse(send(ALICE), keep(ALICE)), [sent(ALICE)]],
  ['if_else that falls back', ALICE, ifElse(batchAll(send(ALICE), failing), batch(keep(ALICE))), [kept(ALICE)]],
  ['proxy', ALICE, proxy({ Id: BOB }, send(BOB)), [sent(BOB)]],
  [
    'a failure inside a proxy',
    ALICE,
    batch(proxy({ Id: BOB }, send(BOB)), proxy({ Id: CAROL }, batchAll(send(CAROL), failing)), keep(ALICE)),
    [sent(BOB), kept(ALICE)],
  ],
  ['a proxy for MultiAddress::Index', ALICE, proxy({ Index: COMMUNITY }, send(TREASURY)), [sent(TREASURY)]],
  ['a proxy in a batch that then fails', BOB, batch(proxy({ Id: ALICE }, send(ALICE)), failing), [sent(ALICE)]],
  ['a pending multisig', BOB, batch(keep(BOB), firstApproval(batch(send(MULTISIG)))), [kept(BOB)]],
  ['an executed multisig', BOB, lastApproval(batch(send(MULTISIG))), [sent(MULTISIG)]],
  [
    'a multisig of threshold 1',
    BOB,
    passing('Multisig.as_multi_threshold_1', { other_signatories: [ALICE] }, send(SHARED_BY_TWO)),
    [sent(SHARED_BY_TWO)],
  ],
  ['as_derivative', ALICE, batch(asDerivative(send(DERIVED)), keep(ALICE)), [sent(DERIVED), kept(ALICE)]],
  ['dispatch_as', ROOT, dispatchAs(signedBy(CAROL), send(CAROL)), [sent(CAROL)]],
  ['dispatch_as_account by an admin', CAROL, asAccount(send(TREASURY)), [sent(TREASURY)]],
  ['dispatch_as_account by a community', communityOrigin(COMMUNITY), asAccount(keep(TREASURY)), [kept(TREASURY)]],
  ["dispatch_as_account by an admin's proxy", ALICE, proxy({ Id: CAROL }, asAccount(send(TREASURY))), [sent(TREASURY)]],
];

/** set_cart_items has no event, so an order follows it only if the call is known to have succeeded. */
const fillCart = (order, ok = true) =>
  action('Orders.set_cart_items', { order_id: order, items: [[[[1, 1], 1]]] }, () => {}, ok);
const CARTS = [
  batch(fillCart(0), fillCart(1, false), fillCart(2)),
  forceBatch(fillCart(3, false), fillCart(4), batchAll(fillCart(5), failing)),
  batch(proxy({ Id: BOB }, fillCart(6, false)), proxy({ Id: BOB }, fillCart(7))),
  batch(firstApproval(fillCart(8)), lastApproval(fillCart(9)), lastApproval(fillCart(10, false))),
  batch(ifElse(fillCart(11), fillCart(12)), ifElse(fillCart(13, false), fillCart(14))),
  batchAll(fillCart(15), failing),
];

function story(spec) {
  const chain = kreivoChain(spec);
  storeCommunity(chain, COMMUNITY, CAROL);
  const ledger = new Ledger(chain, [ALICE, BOB, CAROL, TREASURY, DERIVED, MULTISIG, SHARED_BY_TWO]);
  const world = { ledger, emit: (path, fields) => chain.emit(path, fields) };
  const sign = (signer, outer) =>
    chain.signed(signer, outer.call, () => attempt(outer, world), { error: outer.ok ? undefined : ERROR });
  const heights = {};

  for (const [name, origin, outer] of CASES) {
    let task;
    if (typeof origin !== 'string')
      chain.block(() => (task = schedule(chain, { when: chain.height + 1, origin, call: outer.call })));
    heights[name] = chain.block(() => (task ? dispatch(chain, task, () => outer.run(world)) : sign(origin, outer)));
  }
  heights.carts = chain.block(() => {
    // Every order is in storage, so the index gets exactly those whose call it takes for a success.
    for (let order = 0; order < 16; order++) chain.put('Orders.Order', [order], [BOB, { status: 'Cart' }]);
    for (const outer of CARTS) sign(BOB, outer);
  });
  heights.fees = chain.block(() => {
    const outer = asAccount(send(TREASURY));
    const extensions = { ChargeAssetTxPayment: { asset_id: USD } };
    const effects = () => {
      chain.emit('Assets.Withdrawn', { asset_id: USD, who: CAROL, amount: 9 });
      outer.run(world);
      chain.emit('Assets.Deposited', { asset_id: USD, who: CAROL, amount: 2 });
      chain.emit('Assets.Deposited', { asset_id: USD, who: CHAIN_TREASURY, amount: 7 });
      chain.emit('AssetsTxPayment.AssetTxFeePaid', { who: CAROL, actual_fee: 7, asset_id: USD });
    };
    chain.signed(CAROL, outer.call, effects, { extensions });
  });
  chain.block(() => {
    const request = call('Payments.request_payment', { sender: { Index: COMMUNITY }, asset: USD, amount: 5 });
    // Storage is left out, so that only the call can name the parties.
    chain.signed(BOB, request, () => chain.emit('Payments.PaymentRequestCreated', { payment_id: 1 }));
  });
  return { chain, heights };
}

describe.each(NEWEST_SPECS)('nested calls on spec %i', (spec) => {
  let heights, rows;
  const callsIn = async (block) =>
    (await rows('SELECT call, actor_id FROM plaza.activities WHERE block_number = $1 ORDER BY id', [block])).map(
      Object.values,
    );
  beforeAll(async () => {
    const made = story(spec);
    heights = made.heights;
    ({ rows } = await made.chain.index());
  });

  it.each(CASES)('gives each event its call and actor in %s', async (name, _origin, _call, expected) => {
    expect(await callsIn(heights[name])).toEqual(expected);
  });

  it('follows a call with no event only where it ran and its effects stayed', async () => {
    const orders = await rows('SELECT local_id::int AS id FROM plaza.orders ORDER BY 1');
    expect(orders.map(({ id }) => id)).toEqual([0, 4, 7, 9, 11, 14]);
  });

  it("leaves the fee with the signer's own call", async () => {
    const outer = ['Communities.dispatch_as_account', CAROL];
    expect(await callsIn(heights.fees)).toEqual([outer, sent(TREASURY), outer, outer]);
  });

  it("reads MultiAddress::Index in an argument as the community's account", async () => {
    expect(await rows('SELECT sender_id, sender_community_id, beneficiary_id FROM plaza.payments')).toEqual([
      { sender_id: TREASURY, sender_community_id: '258', beneficiary_id: BOB },
    ]);
  });
});
