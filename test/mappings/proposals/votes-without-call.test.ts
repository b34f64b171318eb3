import { expect, test } from 'vitest';
import { setTally, submit } from '../../support/kreivo/referenda.js';
import { ALICE, BOB, kreivoChain, storeCommunity, throughXcm } from '../../support/kreivo/runtime.js';

const [COMMUNITY, POLL] = [1, 0];

test('a vote that comes with no call is of the membership whose stored vote changed', async () => {
  const chain = kreivoChain(122);
  storeCommunity(chain, COMMUNITY, ALICE);
  chain.put('CommunityMemberships.Collection', [COMMUNITY], { owner: ALICE, items: 2 });
  for (const item of [4, 5]) chain.put('CommunityMemberships.Item', [COMMUNITY, item], { owner: BOB });
  chain.block(() => submit(chain, { index: POLL, track: COMMUNITY, who: BOB, proposal: { Inline: '0x' } }));
  const vote = (membership, ayes) =>
    chain.block(() =>
      throughXcm(chain, () => {
        chain.put('Communities.CommunityVotes', [POLL, membership], [{ Standard: true }, BOB]);
        setTally(chain, POLL, { ayes, bare_ayes: ayes });
        chain.emit('Communities.VoteCasted', { who: BOB, poll_index: POLL, vote: { Standard: true } });
      }),
    );
  // The two events are alike, since neither names the membership.
  const first = vote(5, 1);
  const second = vote(4, 2);

  const { rows } = await chain.index();
  const votes = await rows('SELECT block_number, membership_id, voter_id FROM plaza.votes ORDER BY 1');
  expect(votes.map(Object.values)).toEqual([
    [first, expect.stringMatching(/-5$/), BOB],
    [second, expect.stringMatching(/-4$/), BOB],
  ]);
});
