import { expect, it, onTestFinished } from 'vitest';
import { indexChain, query } from '../../support/indexing.js';
import { describeRecorded, serveRecording } from '../../support/recordings.js';
import { differingFields, expectAgreement, verify } from '../../verify/verifying.js';

const ENTITIES = 'Community Membership Proposal Vote Token Balance Payment RefundSchedule Listing OrderItem'.split(' ');

async function served(name) {
  const node = await serveRecording(name);
  onTestFinished(() => node.close());
  return node;
}

describeRecorded('verify on Kreivo 132 to 136', () => {
  // Each recording ends with a cart that names an item twice.
  it.each([
    ['kreivo-132', 0, [607]],
    ['kreivo-136', 0, [755]],
    ['kreivo-upgrades', 0, [215, 216, 379, 801]],
    ['kreivo-136', 620, [620, 660]],
    ['kreivo-upgrades', 216, [230]],
    ['kreivo-upgrades', 376, [400]],
    ['kreivo-upgrades', 700, [720]],
  ])('agrees with %s from block %i, at blocks %j', async (name, from, heights) => {
    const node = await served(name);
    let databaseUrl;
    for (const to of heights) {
      ({ databaseUrl } = await indexChain(node.url, { databaseUrl, from, to }));
      expectAgreement(await verify(node.url, databaseUrl), ENTITIES);
    }
  });

  it('names refunds and proposals that stayed behind when the clock changed', async () => {
    const node = await served('kreivo-upgrades');
    const { databaseUrl } = await indexChain(node.url, { from: 214, to: 216 });
    // The payments still have this cancel_block.
    await query(databaseUrl, `UPDATE plaza.refund_schedules SET clock = 'LOCAL', due_block = 345807`);
    await query(databaseUrl, `UPDATE plaza.proposals SET clock = 'LOCAL' WHERE clock = 'RELAY'`);
    expect(await differingFields(node.url, databaseUrl)).toEqual([
      'Proposal.clock',
      'RefundSchedule.clock',
      'RefundSchedule.dueBlock',
    ]);
  });

  it('knows a payment in KSM by its hold, on a spec whose name does not tell', async () => {
    const node = await served('kreivo-136');
    node.recording.runtimeAt(0).version.specName = 'another-parachain';
    const { databaseUrl } = await indexChain(node.url, { from: 530, to: 530 });
    const { differences } = await verify(node.url, databaseUrl);
    expect(differences).toContainEqual(
      expect.objectContaining({ entity: 'Payment', field: 'asset', chain: 'Balances/native', index: 'Assets/Here-0' }),
    );
  });
});
