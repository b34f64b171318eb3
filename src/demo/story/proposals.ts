import { hashOf } from '../../chain/accounts.js';
import { utf8 } from '../bytes.js';
import { freeBalance } from '../pallets/assets.js';
import { type Member, membersOf } from '../pallets/memberships.js';
import { MEMBERSHIPS } from '../pallets/nfts.js';
import { openPoll, REFERENDA } from '../pallets/polls.js';
import { type Bounded, MAX_INLINE_LENGTH } from '../pallets/preimages.js';
import { REFERENDUM_COUNT } from '../pallets/referenda.js';
import { type Vote, VOTE_LOCKS } from '../pallets/votes.js';
import { asTreasury, batch, call, encodeCall } from '../runtime/calls.js';
import { addressOf, type Call, communityOrigin, percentOf, variant } from '../runtime/values.js';
import { UNIT } from '../shapes/constants.js';
import { type Cast, DOLLAR, DOLLARS } from './cast.js';
import type { Community } from './charters.js';
import type { Scenario, Stage } from './stage.js';

/** What a proposal asks for, and the percentage of members in favour. */
interface Motion {
  kind: 'grant' | 'budget' | 'promotion' | 'overdraft';
  backing: number;
  /** No one places the decision deposit, so it times out. */
  neglected?: true;
}

const MOTIONS: Motion[] = [
  { kind: 'grant', backing: 90 },
  { kind: 'grant', backing: 55 },
  { kind: 'grant', backing: 25 },
  { kind: 'grant', backing: 30, neglected: true },
  { kind: 'budget', backing: 85 },
  { kind: 'budget', backing: 50 },
  { kind: 'promotion', backing: 60 },
  { kind: 'overdraft', backing: 90 },
];

export function runProposals(stage: Stage, cast: Cast, community: Community): void {
  const motions = stage.random.deck(MOTIONS);
  stage.every(36, 60, () => proposal(stage, cast, community, motions.next().value));
}

function draft(stage: Stage, cast: Cast, community: Community, { kind }: Motion, index: number): [string, Call] {
  const { random } = stage;
  const cause = random.pick(community.causes);
  const payee = addressOf(random.pick(cast.people));
  const native = (value: bigint): Call => call('Balances', 'transfer_keep_alive', { dest: payee, value });
  switch (kind) {
    case 'grant':
      return [`A grant for ${cause}`, asTreasury(native(random.amount(10, 80, UNIT)))];
    case 'overdraft':
      // More than the treasury has: it can be approved, but its enactment fails.
      return [`Ten years of funding for ${cause}`, asTreasury(native(1_000_000n * UNIT))];
    case 'promotion': {
      const { membership_id } = random.pick(membersOf(stage.state, community.id));
      return [`Promote member ${membership_id}`, call('Communities', 'promote', { membership_id })];
    }
    case 'budget': {
      const amount = random.amount(200, 700, DOLLARS);
      const materials = call('Assets', 'transfer_keep_alive', { id: DOLLAR, target: payee, amount });
      const note = call('System', 'remark_with_event', {
        remark: utf8(`Budget ${index}: work and materials for ${cause}`),
      });
      return [`A budget for ${cause}`, asTreasury(batch(native(random.amount(5, 30, UNIT)), materials, note))];
    }
  }
}

function* proposal(stage: Stage, cast: Cast, community: Community, motion: Motion): Scenario {
  const { state, random } = stage;
  const members = random.shuffled(membersOf(state, community.id));
  const proposer = random.pick(members).who;
  const index = state.get(REFERENDUM_COUNT, []) ?? 0;
  const [title, action] = draft(stage, cast, community, motion, index);
  if (!stage.sign(proposer, submission(community, index, title, action))) return;

  // Members line up from the keenest to the most opposed.
  members.forEach((member, place) => {
    const aye = ((place + 0.5) * 100) / members.length < motion.backing;
    if (random.chance(motion.neglected ? 25 : 85)) stage.start(voter(stage, community, index, member, aye));
  });
  yield random.between(1, 6);
  if (!motion.neglected) stage.sign(proposer, call('CommunityReferenda', 'place_decision_deposit', { index }));

  while (openPoll(state, index)) yield random.between(6, 18);
  if (!motion.neglected) stage.sign(proposer, call('CommunityReferenda', 'refund_decision_deposit', { index }));
  if (state.get(REFERENDA, [index])?.type === 'Approved') {
    stage.sign(proposer, call('CommunityReferenda', 'refund_submission_deposit', { index }));
  }
}

/** One batch notes the preimages, submits the proposal and gives it its title. */
function submission({ id }: Community, index: number, title: string, action: Call): Call {
  const bytes = encodeCall(action);
  const metadata = utf8(`#${index} ${title}`);
  const fits = bytes.length <= MAX_INLINE_LENGTH;
  const proposal: Bounded = fits
    ? variant('Inline', bytes)
    : variant('Lookup', { hash: hashOf(bytes), len: bytes.length });
  const terms = { proposal_origin: communityOrigin(id), proposal, enactment_moment: variant('After', 1) };
  return batch(
    ...(fits ? [metadata] : [bytes, metadata]).map((bytes) => call('Preimage', 'note_preimage', { bytes })),
    call('CommunityReferenda', 'submit', terms),
    call('CommunityReferenda', 'set_metadata', { index, maybe_hash: hashOf(metadata) }),
  );
}

function* voter(stage: Stage, community: Community, poll_index: number, member: Member, aye: boolean): Scenario {
  const { state, random } = stage;
  const { who, membership_id } = member;
  const key = { membership_id, poll_index };
  const mayVote = (): boolean =>
    openPoll(state, poll_index) !== undefined && MEMBERSHIPS.ownerOf(state, community.id, membership_id) === who;
  const vote = (say: boolean): Call =>
    call('Communities', 'vote', { ...key, vote: ballot(stage, community, member, say) });

  yield random.between(1, 40);
  if (!mayVote()) return;
  stage.sign(who, vote(aye));
  yield random.between(4, 30);
  if (mayVote() && random.chance(16)) {
    stage.sign(who, random.chance(70) ? vote(!aye) : call('Communities', 'remove_vote', key));
  }

  while (openPoll(state, poll_index)) yield random.between(6, 30);
  if (state.get(VOTE_LOCKS, [who, poll_index])) stage.sign(who, call('Communities', 'unlock', { poll_index }));
}

function ballot({ state, random }: Stage, { method }: Community, { who }: Member, aye: boolean): Vote {
  if (method?.type === 'CommunityAsset') {
    const [asset] = method.value;
    return {
      type: 'AssetBalance',
      value: [aye, asset, percentOf(freeBalance(state, asset, who), random.between(60, 95))],
    };
  }
  // Stakes are tiny, because a tally stops counting at 2^32 of the smallest unit.
  if (method?.type === 'NativeToken')
    return { type: 'NativeBalance', value: [aye, random.amount(20, 38, 10_000_000n)] };
  return variant('Standard', aye);
}
