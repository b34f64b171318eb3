import { expect, test } from 'vitest';
import { submit } from '../../support/kreivo/referenda.js';
import { ALICE, BOB, kreivoChain, storeCommunity } from '../../support/kreivo/runtime.js';
import { indexAndVerify, SILENT_WAYS } from '../../support/silent-changes.js';

const [COMMUNITY, POLL] = [1, 0];
const INFO = 'CommunityReferenda.ReferendumInfoFor';

test.each([
  ['Confirmed', 'Approved', 'APPROVED', 'HELD'],
  ['Rejected', 'Rejected', 'REJECTED', 'HELD'],
  ['TimedOut', 'TimedOut', 'TIMED_OUT', 'HELD'],
  ['Cancelled', 'Cancelled', 'CANCELLED', 'HELD'],
  ['Killed', 'Killed', 'KILLED', 'SLASHED'],
])('%s ends a proposal, and an upgrade leaves it so', async (event, variant, status, deposits) => {
  const chain = kreivoChain(122);
  storeCommunity(chain, COMMUNITY, ALICE);
  chain.block(() => submit(chain, { index: POLL, track: COMMUNITY, who: BOB, proposal: { Inline: '0x' } }));
  const decision_deposit = { who: ALICE, amount: 5 };
  const { Ongoing } = chain.get(INFO, [POLL]);
  chain.block(() => {
    chain.put(INFO, [POLL], { Ongoing: { ...Ongoing, decision_deposit } });
    chain.emit('CommunityReferenda.DecisionDepositPlaced', { index: POLL, ...decision_deposit });
  });
  const ended_block = chain.block(() => {
    const closed = variant === 'Killed' ? chain.height : [chain.height, Ongoing.submission_deposit, decision_deposit];
    chain.put(INFO, [POLL], { [variant]: closed });
    chain.emit(`CommunityReferenda.${event}`, { index: POLL, tally: {} });
  });
  SILENT_WAYS['an upgrade'](chain, () => {});

  const { rows } = await indexAndVerify(chain);
  expect(await rows('SELECT status, ended_block FROM plaza.proposals')).toEqual([{ status, ended_block }]);
  expect(await rows('SELECT kind, status FROM plaza.proposal_deposits ORDER BY kind')).toEqual([
    { kind: 'DECISION', status: deposits },
    { kind: 'SUBMISSION', status: deposits },
  ]);
});
