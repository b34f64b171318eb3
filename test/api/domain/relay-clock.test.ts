// At the main chain's heights, where the relay chain's number is four million below the chain's own.
import { beforeAll, expect, test } from 'vitest';
import { History } from '../plain/history.js';
import { idsOf } from '../rows.js';
import { historyServer, isoAt, secondsIn } from './written.js';

const serveHistory = historyServer();

const HEIGHT = 39_800_000;
const RELAY = 35_700_000;

/** From 100% to 50% in 100 relay blocks. Support is always met. */
const track = {
  decision_period: 100,
  confirm_period: 5,
  min_approval: { type: 'LinearDecreasing', value: { length: 1e9, floor: 5e8, ceil: 1e9 } },
  min_support: { type: 'LinearDecreasing', value: { length: 1e9, floor: 0, ceil: 0 } },
};

/** Every row is written in HEIGHT. Then three blocks share each relay block and its time, up to HEIGHT + 300. */
function quietChain() {
  const history = new History().nextBlock(HEIGHT, secondsIn(0), RELAY);
  const refunds = { first: RELAY, soon: RELAY + 20, last: RELAY + 100, later: RELAY + 28_800 };
  for (const [id, dueBlock] of Object.entries(refunds))
    history.put('RefundSchedule', { id, dueBlock, status: 'PENDING', clock: 'RELAY' });
  history.put('Asset', { id: 'n', localId: 'native', supply: '10' });
  history.put('Community', { id: '1', decisionMethod: 'NATIVE_TOKEN', track });
  const deciding = { communityId: '1', status: 'DECIDING', clock: 'RELAY', decidingSince: RELAY };
  history.put('Proposal', { ...deciding, id: 'three to one', ayes: '3', nays: '1', bareAyes: '3' });
  history.put('Proposal', { ...deciding, id: 'one to three', ayes: '1', nays: '3', bareAyes: '1' });
  const shortened = { ...deciding, decidingSince: RELAY - 90 };
  history.put('Proposal', { ...shortened, id: 'late and failing', ayes: '1', nays: '3', bareAyes: '1' });
  history.put('Proposal', { ...shortened, id: 'late and passing', ayes: '3', nays: '1', bareAyes: '3' });
  const confirming = { status: 'CONFIRMING', confirmingUntil: RELAY + 5 };
  history.put('Proposal', { ...deciding, ...confirming, id: 'unopposed', ayes: '4', nays: '0', bareAyes: '4' });
  for (let step = 1; step <= 100; step++) history.emptyBlocks(3, secondsIn(6 * step), RELAY + step);
  return history;
}

/** The first of the three blocks that have this relay parent. */
const reaching = (step: number) => HEIGHT + 3 * step - 2;
const at = (block: number) => `blockHeight: "${block}"`;

let api;
beforeAll(async () => {
  api = await serveHistory(quietChain());
});

test('on a quiet chain, a time means the last block up to it, and each block has its own clocks', async () => {
  const moment = (args: string) => `moment(${args}) { blockNumber time relayBlock }`;
  expect(
    await api.data(`{
      exact: ${moment(`timestamp: "${isoAt(60)}"`)}
      justBefore: ${moment(`timestamp: "${isoAt(59.999)}"`)}
      withinSpan: ${moment(at(HEIGHT + 29))}
      _metadata { relayBlock }
    }`),
  ).toEqual({
    exact: { blockNumber: HEIGHT + 30, time: isoAt(60), relayBlock: RELAY + 10 },
    justBefore: { blockNumber: HEIGHT + 27, time: isoAt(54), relayBlock: RELAY + 9 },
    withinSpan: { blockNumber: HEIGHT + 29, time: isoAt(60), relayBlock: RELAY + 10 },
    _metadata: { relayBlock: RELAY + 100 },
  });
});

async function refund(id: string, moment: string) {
  const data = await api.data(`{ refundSchedule(id: "${id}", ${moment}) { blocksUntilDue overdue estimatedDueAt } }`);
  return Object.values(data.refundSchedule);
}

test('a refund counts down in relay blocks, and is overdue once the block after its due one has not run it', async () => {
  expect(await refund('soon', at(HEIGHT))).toEqual([20, false, null]);
  expect(await refund('soon', at(reaching(20) - 1))).toEqual([1, false, isoAt(120)]);
  expect(await refund('soon', at(reaching(20)))).toEqual([0, false, isoAt(120)]);
  expect(await refund('soon', at(reaching(20) + 1))).toEqual([0, true, isoAt(120)]);
  expect(await refund('soon', '')).toEqual([-80, true, isoAt(120)]);
  expect(await refund('later', `timestamp: "${isoAt(300)}"`)).toEqual([28_750, false, isoAt(2 * 24 * 3600)]);
});

test('whether a due refund is overdue is null without the relay number of the block before', async () => {
  expect(await refund('first', at(HEIGHT))).toEqual([0, null, isoAt(0)]);
});

test.each([
  [HEIGHT, [], ['soon', 'last', 'later']],
  [reaching(20), ['first'], ['soon', 'last', 'later']],
  [reaching(20) + 1, ['first', 'soon'], ['last', 'later']],
  [HEIGHT + 300, ['first', 'soon', 'last'], ['later']],
])('at block %i the queue has %j overdue, and %j not', async (block, overdue, waiting) => {
  const queue = (isOverdue: boolean) => `refundQueue(overdue: ${isOverdue}, ${at(block)}) { nodes { id } }`;
  const data = await api.data(`{ overdue: ${queue(true)} waiting: ${queue(false)} }`);
  expect([idsOf(data.overdue), idsOf(data.waiting)]).toEqual([overdue, waiting]);
});

async function standing(id: string, block: number) {
  const fields = `clock elapsed approvalThreshold passing deadlineBlock estimatedDeadlineAt
    expectedOutcome expectedEndBlock estimatedEndAt`;
  return (await api.data(`{ proposal(id: "${id}", ${at(block)}) { standing { ${fields} } } }`)).proposal.standing;
}

test("a proposal's curves fall with the relay number, and its ending is foreseen in relay blocks", async () => {
  const deadline = { clock: 'RELAY', deadlineBlock: RELAY + 100, estimatedDeadlineAt: isoAt(600) };
  // The curve reaches 75% halfway, and the confirmation takes five more.
  const approved = { expectedOutcome: 'APPROVED', expectedEndBlock: RELAY + 55, estimatedEndAt: isoAt(330) };
  expect(await standing('three to one', reaching(50) - 1)).toEqual({
    ...deadline,
    ...approved,
    ...{ elapsed: 49, approvalThreshold: 755e6, passing: false },
  });
  expect(await standing('three to one', reaching(50))).toEqual({
    ...deadline,
    ...approved,
    ...{ elapsed: 50, approvalThreshold: 750e6, passing: true },
  });
  expect(await standing('one to three', reaching(10))).toEqual({
    ...deadline,
    ...{ expectedOutcome: 'REJECTED', expectedEndBlock: RELAY + 100, estimatedEndAt: isoAt(600) },
    ...{ elapsed: 10, approvalThreshold: 950e6, passing: false },
  });
});

test('an ending that the relay number has just reached is still expected there, for the next block to run', async () => {
  expect(await standing('unopposed', reaching(5))).toMatchObject({ expectedEndBlock: RELAY + 5 });
  expect(await standing('one to three', reaching(100))).toMatchObject({ expectedEndBlock: RELAY + 100 });
});

// As when a track's period is shortened under an open proposal, whose alarm stays where it was.
test('a proposal that is still deciding after the scheduler has passed its deadline has no expected end', async () => {
  const unknown = { deadlineBlock: RELAY + 10, expectedEndBlock: null, estimatedEndAt: null };
  const after = reaching(11) + 1;
  expect(await standing('late and failing', after - 1)).toMatchObject({ expectedEndBlock: RELAY + 11 });
  expect(await standing('late and failing', after)).toMatchObject({ ...unknown, expectedOutcome: 'REJECTED' });
  expect(await standing('late and passing', after)).toMatchObject({ ...unknown, expectedOutcome: 'APPROVED' });
});
