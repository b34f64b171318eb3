import { describe, expect, onTestFinished, test } from 'vitest';
import { EventScanner } from '../../src/chain/scan/event-scanner.js';
import { connectNode } from '../../src/chain/node.js';
import { readState } from '../../src/chain/read-block.js';
import { Mapper } from '../../src/mappings/mapper.js';
import { quiet } from '../subquery/hosted.js';
import { ALICE, BOB } from '../support/kreivo/runtime.js';
import { upgradedChain } from '../support/kreivo/upgrades.js';
import { MadeUpChain } from '../support/made-up-chain.js';
import { call } from '../support/made-up-encoder.js';
import { runtimeMetadata } from '../support/made-up-metadata.js';

const summary = ({ height, runtime, parent, events }) => ({
  height,
  spec: runtime.version.specVersion,
  migrated: parent.runtime !== runtime,
  events: events.length,
});

const DUE = 12;

/** Block 2 asks for a refund, which fails with no event when it is due. */
function refundOnVirto() {
  const chain = new MadeUpChain({ metadata: runtimeMetadata('virto'), specVersion: 1 });
  const pair = [ALICE, BOB];
  const payment = { asset: { Network: 'KSM' }, amount: 9, state: { RefundRequested: { cancel_block: DUE } } };
  chain.block();
  chain.block(() =>
    chain.signed(ALICE, call('Payment.request_refund', { recipient: BOB }), () => {
      chain.put('Payment.Payment', pair, payment);
      chain.put('Payment.ScheduledTasks', [], [[pair, { task: 'Cancel', when: DUE }]]);
      chain.emit('Payment.PaymentCreatorRequestedRefund', { from: ALICE, to: BOB, expiry: DUE });
    }),
  );
  while (chain.height < DUE + 8) chain.block(() => chain.height === DUE && chain.put('Payment.ScheduledTasks', [], []));
  return chain;
}

describe('a scan of one block at a time, as on SubQuery, finds the blocks that a scan of the range finds', () => {
  test.each([
    { name: 'an upgrade', makeChain: upgradedChain, base: 6, includes: { height: 7, spec: 122, migrated: true } },
    // After block 2, only the chain's storage still tells when the refund is due.
    { name: 'a refund', makeChain: refundOnVirto, base: 5, includes: { height: DUE } },
    { name: 'a refund', makeChain: refundOnVirto, base: 0, includes: { height: DUE } },
  ])('$name after block $base', async ({ makeChain, base, includes }) => {
    const chain = makeChain();
    const to = chain.height;
    const server = await chain.serve();
    const node = await connectNode({
      endpoints: [server.endpoint],
      logger: quiet,
      signal: new AbortController().signal,
    });
    onTestFinished(() => (node.close(), server.close()));
    const mapper = new Mapper();
    const scanner = await EventScanner.open(node, mapper, base);
    const [parent, last] = [await node.blockId(Math.max(base - 1, 0)), await node.blockId(base)];
    const hosted = await EventScanner.openOnBranch(node, mapper, parent, last);
    for (const walker of [scanner, hosted])
      walker.schedule(await mapper.storedSchedule(await readState(node, walker.last)));

    const [scanned, followed] = [[], []];
    for await (const block of scanner.scan(to)) if ('events' in block) scanned.push(summary(block));
    for (const id of await node.blockIds(base + 1, to - base)) {
      for await (const block of hosted.scanBranch([id])) if ('events' in block) followed.push(summary(block));
    }
    expect(followed).toEqual(scanned);
    expect(followed).toContainEqual(expect.objectContaining(includes));
  });
});
