import { afterAll, beforeAll, expect, test } from 'vitest';
import { traced } from '../serve.js';
import { accountAnswers } from './account-answers.js';
import { communityAnswers } from './community-answers.js';
import { RECIPES } from './cookbook.js';
import { openDemo, timeOf } from './demo.js';

const ANSWERS = { ...communityAnswers, ...accountAnswers };

let demo;
beforeAll(async () => {
  demo = await openDemo();
});
afterAll(() => demo?.api.close());

test('the cookbook has a query for each check, and no other', () => {
  expect(RECIPES.map(([name]) => name).sort()).toEqual(Object.keys(ANSWERS).sort());
});

test.each(RECIPES)("the cookbook's %s query gives the chain's answer", async (name, query) => {
  ANSWERS[name](await demo.api.data(query), demo);
});

test("members hold the cookbook's stock membership in their community's collection", async () => {
  const { token, communities } = await demo.api.data(`{
    token(id: "CommunityMemberships-101-7") { ownershipPeriods { nodes { accountId } } }
    communities { nodes { treasuryId } }
  }`);
  const treasuries = communities.nodes.map(({ treasuryId }) => treasuryId);
  expect(token.ownershipPeriods.nodes.some(({ accountId }) => !treasuries.includes(accountId))).toBe(true);
});

test('the forecast after its last vote names the outcome and the block that the chain reached', async () => {
  const ends = demo.emitted('CommunityReferenda.Confirmed', 'CommunityReferenda.Rejected');
  const moves = demo.emitted('Communities.VoteCasted', 'Communities.VoteRemoved', 'CommunityReferenda.DecisionStarted');
  const outcomes = [];
  for (const { name, height, fields } of ends) {
    const last = moves.findLast((move) => (move.fields.poll_index ?? move.fields.index) === fields.index).height;
    const at = (block, selection) =>
      `proposal(id: "CommunityReferenda-${fields.index}", blockHeight: "${block}") { standing { electorate ${selection} } }`;
    const { early, late } = await demo.api.data(
      `{ early: ${at(last, 'expectedOutcome expectedEndBlock estimatedEndAt')} late: ${at(height - 1, '')} }`,
    );
    // The forecast holds only while the electorate stays.
    if (early.standing.electorate !== late.standing.electorate) continue;
    const expectedOutcome = name.endsWith('Confirmed') ? 'APPROVED' : 'REJECTED';
    expect(early.standing, `proposal ${fields.index}`).toMatchObject({
      expectedOutcome,
      expectedEndBlock: height,
      estimatedEndAt: timeOf(height),
    });
    outcomes.push(expectedOutcome);
  }
  expect(outcomes.length).toBeGreaterThan(10);
  expect(new Set(outcomes).size).toBe(2);
});

test("a moment has its block and the chain's time", async () => {
  expect(
    await demo.api.data(`{
      now: moment { blockNumber time }
      byBlock: moment(blockHeight: "200") { blockNumber time }
      byTime: moment(timestamp: "${timeOf(101)}") { blockNumber time }
    }`),
  ).toEqual({
    now: { blockNumber: demo.head, time: timeOf(demo.head) },
    byBlock: { blockNumber: 200, time: timeOf(200) },
    byTime: { blockNumber: 101, time: timeOf(101) },
  });
});

test('many rows take no more statements than one', async () => {
  const statementsFor = async (first) => {
    const { data, statements } = await traced(
      demo.api,
      `{
        proposalVersions(filter: { status: { equalTo: DECIDING } }, first: ${first}) { nodes { entity { standing { passing estimatedEndAt } } } }
        tokens(first: ${first}, filter: { ownershipChanges: { some: { kind: { equalTo: SALE } } } }) {
          nodes { ownershipPeriods { totalCount nodes { paidFormatted account { address } } } }
        }
        paymentFees(first: ${first}) { nodes { amountFormatted } }
      }`,
    );
    for (const list of Object.values(data)) expect(list.nodes).toHaveLength(first);
    return statements.length;
  };
  expect(await statementsFor(30)).toBe(await statementsFor(1));
});
