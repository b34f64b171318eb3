import { expect, it, onTestFinished } from 'vitest';
import { indexChain } from '../../support/indexing.js';
import { describeRecorded, serveRecording } from '../../support/recordings.js';
import { expectAgreement, verify } from '../../verify/verifying.js';

const MONEY = ['Asset', 'Balance'];
const PAYMENTS = [...MONEY, 'Payment', 'PaymentFee', 'RefundSchedule'];
const NFTS = [...MONEY, 'Collection', 'Token', 'Holding', 'OwnershipChange'];
const KREIVO = [...PAYMENTS, ...NFTS, 'Attribute', 'Community', 'Membership', 'Proposal', 'ProposalDeposit', 'Vote'];

describeRecorded('verify on the recordings', () => {
  it.each([
    ['kreivo-story', KREIVO],
    ['kreivo-crowd', KREIVO],
    ['virto-story', PAYMENTS],
    ['kitties-story', NFTS],
    ['kitties-old-story', NFTS],
    ['commodities-story', [...NFTS, 'Approval']],
    ['commodities-crowd', [...NFTS, 'Approval']],
  ])('agrees with the index of %s', async (name, entities) => {
    const node = await serveRecording(name);
    onTestFinished(() => node.close());
    expectAgreement(await verify(node.url, (await indexChain(node.url)).databaseUrl), entities);
  });

  it('reads an upgrade block with the runtime that executed it, and later blocks with the new one', async () => {
    const node = await serveRecording('kreivo-upgrade');
    onTestFinished(() => node.close());
    const { databaseUrl } = await indexChain(node.url, { to: 6 });
    const atUpgrade = await verify(node.url, databaseUrl);
    expectAgreement(atUpgrade, MONEY);
    expect(atUpgrade.entities.map(({ entity }) => entity)).not.toContain('Community');
    await indexChain(node.url, { databaseUrl });
    expectAgreement(await verify(node.url, databaseUrl), KREIVO);
  });
});
