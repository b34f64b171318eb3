import { afterAll, beforeAll, expect, test } from 'vitest';
import { migratedDatabase } from '../../api/serve.js';
import { TestChain, put } from '../../api/subscriptions/chain.js';
import { serveWithSockets } from '../../api/subscriptions/clients.js';
import { seen } from './site.js';

const HEIGHT = 39_800_000;
const RELAY = 35_700_000;

const falling = { type: 'LinearDecreasing', value: { length: 1e9, floor: 5e8, ceil: 1e9 } };
const track = { decision_period: 100, confirm_period: 5, min_approval: falling, min_support: falling };
const parties = { senderId: '0x01', beneficiaryId: '0x02', assetId: 'Balances-native' };
const tally = { ayes: 3n, nays: 1n, bareAyes: 3n };
const token = (id, more) => put('Token', { id, localId: id, collectionId: 'c', ownerId: '0x01', supply: 1n, ...more });

/** What the demo chain lacks, at the heights of Kreivo's main chain. */
const ROWS = [
  ...['0x01', '0x02'].map((id) => put('Account', { id, address: id })),
  put('Asset', { id: 'Balances-native', localId: 'native', symbol: 'KSM', decimals: 12, supply: 4n }),
  put('Community', {
    ...{ id: '1', name: 'Weavers', treasuryId: '0x01', decisionMethod: 'NATIVE_TOKEN', track, urls: [] },
    ...{
      deposit: 87_000_000_000n,
      transferPolicy: { receivers: { type: 'ToExistingMembers' }, rank: { type: 'Reset' } },
    },
  }),
  put('Collection', { id: 'c', localId: '1', communityId: '1' }),
  ...['1', '2'].map((id) => token(id, { stockOfId: '1' })),
  token('3', { retiringFromId: '1' }),
  put('Proposal', { id: 'p', communityId: '1', status: 'DECIDING', clock: 'RELAY', decidingSince: RELAY, ...tally }),
  put('TallySnapshot', { id: 't', proposalId: 'p', blockNumber: HEIGHT, elapsed: 0, ...tally }),
  put('Community', { id: '2', name: 'Elders', treasuryId: '0x02', decisionMethod: 'MEMBERSHIP', track, urls: [] }),
  put('Collection', { id: 'empty', localId: '2', communityId: '2' }),
  put('Proposal', { id: 'ranked', communityId: '2', status: 'SUBMITTED', ...tally, bareAyes: 2n }),
  put('ProposalStage', { id: 's', proposalId: 'ranked', status: 'SUBMITTED', blockNumber: HEIGHT - 1 }),
  put('Payment', { id: 'held', localId: '7', status: 'REFUND_REQUESTED', direct: false, ...parties }),
  put('RefundSchedule', { id: 'r', paymentId: 'held', status: 'PENDING', clock: 'RELAY', dueBlock: RELAY + 20 }),
  put('Payment', { id: 'direct', localId: '8', status: 'COMPLETED', direct: true, ...parties }),
  put('PaymentChange', { id: 'c', paymentId: 'direct', status: 'COMPLETED', blockNumber: HEIGHT }),
];

export function relay(site) {
  const { section, fact } = site;
  let chain, api;
  const open = (path) => site.open(path, api.origin);

  /** Empty blocks of a second each, six to a relay block, which the page meets at its next heartbeat. */
  async function passTo(relayBlock) {
    const count = 6 * (relayBlock - chain.relayBlock);
    await chain.add(...Array.from({ length: count - 1 }, () => []));
    chain.relayBlock = relayBlock;
    await chain.add([]);
    await site.heartbeat();
  }

  beforeAll(async () => {
    chain = new TestChain(await migratedDatabase(), HEIGHT);
    chain.relayBlock = RELAY;
    await chain.add(ROWS);
    api = await serveWithSockets(chain.url);
  });
  afterAll(async () => {
    await site.page.goto('about:blank');
    await Promise.all([api.close(), chain.close()]);
  });

  test('a refund counts down in relay blocks and becomes overdue, with no row changing', async () => {
    await open('refunds');
    const row = section('Schedule').locator('tbody tr');
    await seen(row).toMatch(/ Pending .* in 20 relay blocks Due at relay block 35,700,020$/);
    await passTo(RELAY + 10);
    await seen(row).toMatch(/ Pending .* in about 1 min \(10 relay blocks\) /);
    await passTo(RELAY + 20);
    await seen(row).toMatch(/ Pending .* now Due at /);
    await passTo(RELAY + 21);
    await seen(row).toMatch(/ Overdue .* about 6 s \(1 relay block\) ago /);
    await seen(fact('Overdue')).toBe('1');
    expect(await row.locator('a[href*="block="]').count()).toBe(0);
  });

  test("a proposal's deadline and curves go by the relay number", async () => {
    await open('proposals/p');
    await passTo(RELAY + 40);
    await seen(fact('Deadline')).toBe('Relay block 35,700,100 in about 6 min (60 relay blocks)');
    await seen(fact('If nothing changes')).toBe('Approved in about 1 min 30 s (15 relay blocks)');
    await seen(section('Approval')).toMatch(/Not passing Now 75% Needed 80% /);
    await section('Approval')
      .getByRole('figure', { name: /by relay block/ })
      .locator('.recharts-line-curve')
      .waitFor();
    await passTo(RELAY + 50);
    await seen(section('Approval')).toMatch(/ Passing Now 75% Needed 75% /);
  });

  test('a tally shows what its support is made of', async () => {
    await open('proposals/ranked');
    await seen(fact('Bare ayes')).toBe('2 Before ranks multiply them');
    await seen(fact('Electorate')).toBe('0 The chain takes this for full support');
  });

  test('a block before the start of the index is no link', async () => {
    await open('proposals/ranked');
    await seen(section('Timeline')).toContain('Submitted Before the index starts');
    expect(await section('Timeline').locator('a').count()).toBe(0);
  });

  test('a community shows its stock, its transfer policy and its deposit', async () => {
    await open('communities/1');
    await seen(fact('In stock')).toBe('2 and 1 retiring');
    await seen(fact('Transfers')).toBe('To members only; the rank is reset');
    await seen(fact('Deposit')).toBe('0.087 KSM');
    await open('tokens/3');
    await seen(fact('Retiring from')).toBe('Weavers');
  });

  test('a direct payment is shown as one', async () => {
    await open('payments');
    await seen(site.page.locator('tbody tr').filter({ hasText: 'Direct' })).toMatch(/^Payment 8 /);
    await open('payments/direct');
    await seen(site.page.locator('.heading')).toBe('Direct payment Payment 8 Completed');
    await seen(section('Timeline')).toContain('Paid directly, with no escrow');
  });

  test('a warning about the index appears above the view', async () => {
    await open('communities');
    const banner = site.page.getByRole('note');
    expect(await banner.count()).toBe(0);
    await chain.add([
      put('Runtime', { id: 'next', specName: 'kreivo-parachain', specVersion: 137, newestChecked: 136 }),
    ]);
    await seen(banner).toMatch(/^Unchecked runtime The runtime kreivo-parachain 137 is newer /);
  });
}
