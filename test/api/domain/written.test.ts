// Cases that the demo chain does not have.
import pg from 'pg';
import { expect, test, vi } from 'vitest';
import { History } from '../plain/history.js';
import { account, idsOf, padded } from '../rows.js';
import { historyServer, isoAt, secondsIn } from './written.js';

const serveHistory = historyServer();

test('amounts are exact, use the decimals of their block, and are null without any', async () => {
  const history = new History().nextBlock();
  const cases = [
    [18, '340282366920938463463374607431768211455', '340282366920938463463.374607431768211455'],
    [6, '1', '0.000001'],
    [6, '0', '0'],
    [6, '100000000', '100'],
    [0, '1200', '1200'],
    [null, '5', null],
  ];
  for (const [index, [decimals, amount]] of cases.entries()) {
    history
      .put('Asset', { id: `a${index}`, decimals })
      .put('Transfer', { id: `t${index}`, assetId: `a${index}`, amount });
  }
  history.put('Asset', { id: 'n', localId: 'native', decimals: 12, supply: '2500000000000' });
  history.put('ProposalDeposit', { id: 'd', amount: '10000000000' });
  history.put('Payment', { id: 'p', assetId: 'a1' }).put('PaymentFee', { id: 'f', paymentId: 'p', amount: '30' });
  history.nextBlock().put('Asset', { id: 'a1', decimals: 2 });
  const api = await serveHistory(history);
  expect(
    await api.data(`{
      transfers(blockHeight: "3") { nodes { amountFormatted } }
      asset(id: "n") { supplyFormatted }
      proposalDeposit(id: "d") { amountFormatted }
      now: paymentFee(id: "f") { amountFormatted paidFormatted }
      before: paymentFee(id: "f", blockHeight: "3") { amountFormatted }
    }`),
  ).toEqual({
    transfers: { nodes: cases.map(([, , amountFormatted]) => ({ amountFormatted })) },
    asset: { supplyFormatted: '2.5' },
    proposalDeposit: { amountFormatted: '0.01' },
    now: { amountFormatted: '0.3', paidFormatted: null },
    before: { amountFormatted: '0.00003' },
  });
});

test('the refund queue follows a change of block time, and does not guess at a relay number that the index lacks', async () => {
  const refund = (id, dueBlock, more) => [
    'RefundSchedule',
    { id, dueBlock, status: 'PENDING', clock: 'LOCAL', ...more },
  ];
  // Blocks take 12 seconds up to block 1003, and 2 from then on.
  const history = new History().nextBlock(3, secondsIn(0)).put(...refund('late', 2003));
  history.nextBlock(1003, secondsIn(12_000)).nextBlock(2003, secondsIn(14_000)).nextBlock(3003, secondsIn(16_000));
  history.put(...refund('relay', 1, { clock: 'RELAY' })).put(...refund('done', 5, { status: 'EXECUTED' }));
  history.put(...refund('coming', 3004)).put(...refund('due', 3003));
  const api = await serveHistory(history);
  const nodes = 'nodes { id blocksUntilDue overdue estimatedDueAt }';
  const spy = vi.spyOn(pg.Client.prototype, 'query');
  const { refundQueue } = await api.data(`{ refundQueue { ${nodes} } }`);
  // The pace of each clock, and the relay chain's numbers.
  expect(spy.mock.calls.filter(([{ text }]) => text?.includes('.block_times'))).toHaveLength(3);
  spy.mockRestore();
  expect(refundQueue.nodes.map(Object.values)).toEqual([
    ['late', -1000, true, isoAt(14_000)],
    ['due', 0, true, isoAt(16_000)],
    ['coming', 1, false, isoAt(16_002)],
    ['relay', null, null, null],
  ]);
  const data = await api.data(`{
    overdue: refundQueue(overdue: true) { ${nodes} }
    waiting: refundQueue(overdue: false) { ${nodes} }
    earlier: refundQueue(timestamp: "${isoAt(12_000)}", overdue: false) { ${nodes} }
    unmeasured: refundQueue(blockHeight: "3") { ${nodes} }
    done: refundSchedule(id: "done") { overdue estimatedDueAt }
  }`);
  expect([idsOf(data.overdue), idsOf(data.waiting)]).toEqual([['late', 'due'], ['coming']]);
  expect(data.earlier.nodes.map(Object.values)).toEqual([['late', 1000, false, isoAt(24_000)]]);
  expect(data.unmeasured.nodes.map(Object.values)).toEqual([['late', 2000, false, null]]);
  expect(data.done).toEqual({ overdue: false, estimatedDueAt: null });
});

test("after blocks with no relay number, the relay chain's pace is measured from the first that has one", async () => {
  const history = new History().nextBlock(3, secondsIn(0));
  history.put('RefundSchedule', { id: 'r', dueBlock: 1000, status: 'PENDING', clock: 'RELAY' });
  history.nextBlock(50, secondsIn(500), 900).emptyBlocks(10, secondsIn(507), 901).emptyBlocks(1, secondsIn(514), 902);
  const api = await serveHistory(history);
  const refund = (block) => `refundSchedule(id: "r", blockHeight: "${block}") { blocksUntilDue estimatedDueAt }`;
  expect(await api.data(`{ inGap: ${refund(49)} first: ${refund(50)} last: ${refund(61)} }`)).toEqual({
    inGap: { blocksUntilDue: null, estimatedDueAt: null },
    first: { blocksUntilDue: 100, estimatedDueAt: null },
    last: { blocksUntilDue: 98, estimatedDueAt: isoAt(500 + 100 * 7) },
  });
});

test("a standing uses the chain's total of today, and is null where it cannot be known", async () => {
  const flat = (share) => ({ type: 'LinearDecreasing', value: { length: 1e9, floor: share, ceil: share } });
  const track = { decision_period: 100, confirm_period: 5, min_approval: flat(5e8), min_support: flat(4e8) };
  const total = { id: 'total', subject: 'nfts', namespace: 'PALLET', key: 'membership_member_total' };
  const history = new History().nextBlock(10, secondsIn(0)).nextBlock(11, secondsIn(6));
  history.put('Community', { id: '1', decisionMethod: 'MEMBERSHIP', memberCount: 99, track });
  history.put('Community', { id: '2', decisionMethod: 'MEMBERSHIP', track });
  history.put('Community', {
    id: '3',
    decisionMethod: 'NATIVE_TOKEN',
    track: { ...track, decision_period: 2 ** 32 - 1 },
  });
  history.put('Asset', { id: 'n', localId: 'native', supply: '1000000000000000' });
  history.put('Collection', { id: 'nfts', communityId: '1', localId: '1', destroyed: false });
  history.put('Attribute', { ...total, valueRaw: '0x04000000' });
  history.put('Attribute', { ...total, id: 'forged', namespace: 'COLLECTION_OWNER', valueRaw: '0x01000000' });
  const tally = { ayes: '2', nays: '0', bareAyes: '2' };
  const proposal = { communityId: '1', status: 'DECIDING', ...tally, clock: 'LOCAL', decidingSince: 10 };
  const variants = {
    local: {},
    relay: { clock: 'RELAY', decidingSince: 27_000_000 },
    waiting: { status: 'SUBMITTED', clock: null, decidingSince: null },
    ended: { status: 'APPROVED' },
    unindexed: { communityId: '2' },
    endless: { communityId: '3' },
  };
  for (const [id, changes] of Object.entries(variants)) history.put('Proposal', { id, ...proposal, ...changes });
  history.nextBlock(12, secondsIn(12)).put('Attribute', { ...total, valueRaw: '0x00010000' });
  const api = await serveHistory(history);
  const standing = async (id, block = '12') => {
    const fields = 'electorate support passing clock deadlineBlock expectedOutcome expectedEndBlock estimatedEndAt';
    const data = await api.data(`{ proposal(id: "${id}", blockHeight: "${block}") { standing { ${fields} } } }`);
    return data.proposal.standing && Object.values(data.proposal.standing);
  };
  expect(await standing('local', '11')).toEqual(['4', 5e8, true, 'LOCAL', 110, 'APPROVED', 17, isoAt(42)]);
  expect(await standing('local')).toEqual(['256', 7_812_500, false, 'LOCAL', 110, 'REJECTED', 110, isoAt(600)]);
  expect(await standing('relay')).toEqual(['256', 7_812_500, null, 'RELAY', 27_000_100, null, null, null]);
  expect(await standing('waiting')).toEqual(['256', 7_812_500, null, null, null, null, null, null]);
  expect(await standing('unindexed')).toEqual([null, null, null, 'LOCAL', 110, null, null, null]);
  expect(await standing('endless')).toEqual([
    '4294967295',
    0,
    false,
    'LOCAL',
    null,
    'REJECTED',
    null,
    isoAt((2 ** 32 - 1) * 6),
  ]);
  expect(await standing('ended')).toBeNull();
});

test('a token with many holders has a period for each unbroken holding, paged both ways', async () => {
  const [ann, ben, cat] = [1, 2, 3].map(account);
  const history = new History().nextBlock().put('Token', { id: 't' });
  const moves = [
    [null, ann, 10],
    [ann, ben, 4],
    [ann, ben, 6],
    [ben, ben, 10],
    [ben, cat, 1],
    [ben, ann, 9],
    [cat, null, 1],
  ];
  for (const [fromId, toId, amount] of moves) {
    const blockNumber = history.nextBlock().height;
    history.put('OwnershipChange', { id: padded(blockNumber), tokenId: 't', fromId, toId, amount, blockNumber });
  }
  const api = await serveHistory(history);
  const page = async (args, moment = '') => {
    const fields =
      'totalCount nodes { accountId fromBlock untilBlock } pageInfo { hasPreviousPage hasNextPage startCursor endCursor }';
    const { token } = await api.data(`{ token(id: "t" ${moment}) { ownershipPeriods(${args}) { ${fields} } } }`);
    const { totalCount, nodes, pageInfo } = token.ownershipPeriods;
    return { totalCount, ...pageInfo, periods: nodes.map(Object.values) };
  };
  const periods = [
    [ann, 4, 6],
    [ben, 5, 9],
    [cat, 8, 10],
    [ann, 9, null],
  ];
  const first = await page('first: 2');
  expect(first).toMatchObject({
    totalCount: 4,
    periods: periods.slice(0, 2),
    hasPreviousPage: false,
    hasNextPage: true,
  });
  const second = await page(`first: 2, after: "${first.endCursor}"`);
  expect(second).toMatchObject({ periods: periods.slice(2), hasPreviousPage: true, hasNextPage: false });
  expect(await page(`last: 1, before: "${second.startCursor}"`)).toMatchObject({
    periods: [periods[1]],
    hasPreviousPage: true,
    hasNextPage: true,
  });
  expect(await page('offset: 3')).toMatchObject({ periods: [periods[3]], hasPreviousPage: true });
  expect(await page(`account: "${ann}"`)).toMatchObject({ totalCount: 2, periods: [periods[0], periods[3]] });
  const atSix = [periods[0], [ben, 5, null]];
  expect((await page('first: 9', 'blockHeight: "6"')).periods).toEqual(atSix);
  expect((await page('blockHeight: "6"')).periods).toEqual(atSix);
  await expect(page('account: "5Grw"')).rejects.toThrow('not an account address');
  await expect(page('first: 1001')).rejects.toThrow('over the limit of 1000');
});
