import { call } from '../made-up-encoder.js';
import { communityOrigin } from './runtime.js';

/** `proposal` is { Inline: bytes } or { Lookup: { hash, len } }. `now` is on the pallet's clock. */
export function submit(chain, { index, track, who, proposal, community = track, now = chain.height }) {
  const origin = communityOrigin(community);
  chain.signed(who, call('CommunityReferenda.submit', { proposal_origin: origin, proposal }), () => {
    const Ongoing = { track, origin, proposal, submitted: now, submission_deposit: { who, amount: 0 } };
    chain.put('CommunityReferenda.ReferendumInfoFor', [index], { Ongoing });
    chain.emit('CommunityReferenda.Submitted', { index, track, proposal });
  });
}

export function startDeciding(chain, index, since) {
  const { Ongoing } = chain.get('CommunityReferenda.ReferendumInfoFor', [index]);
  chain.put('CommunityReferenda.ReferendumInfoFor', [index], { Ongoing: { ...Ongoing, deciding: { since } } });
  const { track, proposal, tally } = Ongoing;
  chain.emit('CommunityReferenda.DecisionStarted', { index, track, proposal, tally });
}

export function setTally(chain, index, tally) {
  const { Ongoing } = chain.get('CommunityReferenda.ReferendumInfoFor', [index]);
  chain.put('CommunityReferenda.ReferendumInfoFor', [index], { Ongoing: { ...Ongoing, tally } });
}
