import type { Hex } from '../../chain/values.js';
import { badOrigin, ensureRoot, ensureSigned, fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import type { Origin } from '../runtime/values.js';
import { SUBMISSION_DEPOSIT, UNDECIDING_TIMEOUT } from '../shapes/constants.js';
import { reserve, unreserve } from './balances.js';
import { TRACK_ORIGINS } from './communities.js';
import { membersOf } from './memberships.js';
import { advancePoll, countDeciding, openPoll, PALLET, type Poll, REFERENDA, saveWithAlarm, trackOf } from './polls.js';
import type { Bounded } from './preimages.js';

interface ByIndex {
  index: number;
}

export const REFERENDUM_COUNT = new StorageItem<[], number>(PALLET, 'ReferendumCount');
const METADATA = new StorageItem<[number], Hex>(PALLET, 'MetadataOf');

const pollOf = (state: State, index: number): Poll => openPoll(state, index) ?? fail(PALLET, 'NotOngoing');

function refundDeposit(state: State, index: number, kind: 'Submission' | 'Decision'): void {
  const info = state.get(REFERENDA, [index]);
  if (!info || info.type === 'Ongoing') fail(PALLET, 'Unfinished');
  if (kind === 'Submission' && info.type !== 'Approved') fail(PALLET, 'BadStatus');
  const [end, submission, decision] = info.value;
  const { who, amount } = (kind === 'Submission' ? submission : decision) ?? fail(PALLET, 'NoDeposit');
  unreserve(state, who, amount);
  state.set(REFERENDA, [index], {
    type: info.type,
    value: kind === 'Submission' ? [end, undefined, decision] : [end, submission, undefined],
  });
  state.emit(PALLET, `${kind}DepositRefunded`, { index, who, amount });
}

export const referendumCalls = {
  submit(
    state: State,
    origin: Origin,
    args: { proposal_origin: Origin; proposal: Bounded; enactment_moment: Poll['enactment'] },
  ): void {
    const who = ensureSigned(origin);
    const track = state.get(TRACK_ORIGINS, [args.proposal_origin]) ?? fail(PALLET, 'NoTrack');
    if (!membersOf(state, track).some((member) => member.who === who)) badOrigin();
    reserve(state, who, SUBMISSION_DEPOSIT);
    const index = state.get(REFERENDUM_COUNT, []) ?? 0;
    const poll: Poll = {
      track,
      origin: args.proposal_origin,
      proposal: args.proposal,
      enactment: args.enactment_moment,
      submitted: state.height,
      submission_deposit: { who, amount: SUBMISSION_DEPOSIT },
      tally: { ayes: 0, nays: 0, bare_ayes: 0 },
      in_queue: false,
    };
    state.set(REFERENDUM_COUNT, [], index + 1);
    saveWithAlarm(state, index, poll, state.height + UNDECIDING_TIMEOUT);
    state.emit(PALLET, 'Submitted', { index, track, proposal: args.proposal });
  },

  place_decision_deposit(state: State, origin: Origin, { index }: ByIndex): void {
    const poll = pollOf(state, index);
    if (poll.decision_deposit) fail(PALLET, 'HasDeposit');
    const deposit = { who: ensureSigned(origin), amount: trackOf(state, poll.track).decision_deposit };
    reserve(state, deposit.who, deposit.amount);
    advancePoll(state, index, { ...poll, decision_deposit: deposit });
    state.emit(PALLET, 'DecisionDepositPlaced', { index, ...deposit });
  },

  refund_decision_deposit(state: State, _origin: Origin, { index }: ByIndex): void {
    refundDeposit(state, index, 'Decision');
  },

  refund_submission_deposit(state: State, _origin: Origin, { index }: ByIndex): void {
    refundDeposit(state, index, 'Submission');
  },

  nudge_referendum(state: State, origin: Origin, { index }: ByIndex): void {
    ensureRoot(origin);
    advancePoll(state, index, { ...pollOf(state, index), alarm: undefined });
  },

  one_fewer_deciding(state: State, origin: Origin, { track }: { track: number }): void {
    ensureRoot(origin);
    countDeciding(state, track, -1);
  },

  set_metadata(state: State, origin: Origin, { index, maybe_hash: hash }: ByIndex & { maybe_hash: Hex }): void {
    if (pollOf(state, index).submission_deposit.who !== ensureSigned(origin)) fail(PALLET, 'NoPermission');
    state.set(METADATA, [index], hash);
    state.emit(PALLET, 'MetadataSet', { index, hash });
  },
};
