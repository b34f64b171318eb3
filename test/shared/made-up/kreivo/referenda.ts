import { call } from '../../../support/made-up-encoder.js';
import { communityOrigin } from './runtime.js';

/** `proposal` is { Inline: bytes } or { Lookup: { hash, len } }. */
export function submit(chain, { index, track, who, proposal }) {
  const origin = communityOrigin(track);
  chain.signed(who, call('CommunityReferenda.submit', { proposal_origin: origin, proposal }), () => {
    const Ongoing = { track, origin, proposal, submitted: chain.height, submission_deposit: { who, amount: 0 } };
    chain.put('CommunityReferenda.ReferendumInfoFor', [index], { Ongoing });
    chain.emit('CommunityReferenda.Submitted', { index, track, proposal });
  });
}

export function setTally(chain, index, tally) {
  const { Ongoing } = chain.get('CommunityReferenda.ReferendumInfoFor', [index]);
  chain.put('CommunityReferenda.ReferendumInfoFor', [index], { Ongoing: { ...Ongoing, tally } });
}
