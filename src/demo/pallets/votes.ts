import { ensureSigned, fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import { type AccountId, type AssetId, larger, type Origin, type Variant } from '../runtime/values.js';
import { freezeAsset } from './assets.js';
import { freezeNative } from './balances.js';
import { methodOf } from './communities.js';
import { rankOf } from './memberships.js';
import { MEMBERSHIPS } from './nfts.js';
import { openPoll, type Poll, saveWithAlarm } from './polls.js';
import { saturate } from './tally.js';

type TokenVote = Variant<'AssetBalance', [boolean, AssetId, bigint]> | Variant<'NativeBalance', [boolean, bigint]>;
export type Vote = TokenVote | Variant<'Standard', boolean>;

interface VoteKey {
  membership_id: number;
  poll_index: number;
}

export const VOTES = new StorageItem<[number, number], [Vote, AccountId]>('Communities', 'CommunityVotes');
export const VOTE_LOCKS = new StorageItem<[AccountId, number], TokenVote>('Communities', 'CommunityVoteLocks');

const pollOf = (state: State, index: number): Poll => openPoll(state, index) ?? fail('Communities', 'NotOngoing');
const stakeOf = (vote: TokenVote): bigint => (vote.type === 'AssetBalance' ? vote.value[2] : vote.value[1]);
const currencyOf = (vote: TokenVote): string => (vote.type === 'AssetBalance' ? JSON.stringify(vote.value[1]) : '');

function voterOf(state: State, origin: Origin, { membership_id, poll_index }: VoteKey): AccountId {
  const holder = MEMBERSHIPS.ownerOf(state, pollOf(state, poll_index).track, membership_id);
  return holder === ensureSigned(origin) ? holder : fail('Communities', 'NotAMember');
}

/** A removal subtracts at the member's present rank, so a tally can drift from the sum of its votes. */
function count(state: State, { membership_id, poll_index }: VoteKey, vote: Vote, sign: 1 | -1): void {
  const poll = pollOf(state, poll_index);
  const [aye, weight] = vote.type === 'Standard' ? [vote.value, 1] : [vote.value[0], saturate(stakeOf(vote))];
  const multiplier = methodOf(state, poll.track).type === 'Rank' ? rankOf(state, poll.track, membership_id) : 1;
  const change = sign * multiplier * weight;
  const { ayes, nays, bare_ayes } = poll.tally;
  const tally = aye
    ? { ayes: saturate(ayes + change), nays, bare_ayes: saturate(bare_ayes + sign * weight) }
    : { ayes, nays: saturate(nays + change), bare_ayes };
  saveWithAlarm(state, poll_index, { ...poll, tally }, state.height + 1);
}

/** A voter's largest stake is frozen, not the sum of them. */
function setLock(state: State, who: AccountId, pollIndex: number, vote: Vote, locked: boolean): void {
  if (vote.type === 'Standard') return;
  state.set(VOTE_LOCKS, [who, pollIndex], locked ? vote : undefined);
  const largest = state
    .entries(VOTE_LOCKS)
    .filter(([[voter], other]) => voter === who && currencyOf(other) === currencyOf(vote))
    .reduce((most, [, other]) => larger(most, stakeOf(other)), 0n);
  if (vote.type === 'AssetBalance') freezeAsset(state, vote.value[1], who, largest);
  else freezeNative(state, who, largest);
}

function withdraw(state: State, key: VoteKey): void {
  const [vote, voter] = state.get(VOTES, [key.poll_index, key.membership_id]) ?? fail('Communities', 'NoVoteCasted');
  state.set(VOTES, [key.poll_index, key.membership_id], undefined);
  setLock(state, voter, key.poll_index, vote, false);
  count(state, key, vote, -1);
}

export const voteCalls = {
  vote(state: State, origin: Origin, { vote, ...key }: VoteKey & { vote: Vote }): void {
    const { membership_id, poll_index } = key;
    const who = voterOf(state, origin, key);
    if (state.get(VOTES, [poll_index, membership_id])) withdraw(state, key);
    state.set(VOTES, [poll_index, membership_id], [vote, who]);
    setLock(state, who, poll_index, vote, true);
    count(state, key, vote, 1);
    state.emit('Communities', 'VoteCasted', { who, poll_index, vote });
  },

  remove_vote(state: State, origin: Origin, key: VoteKey): void {
    const who = voterOf(state, origin, key);
    withdraw(state, key);
    state.emit('Communities', 'VoteRemoved', { who, poll_index: key.poll_index });
  },

  /** Communities emits no event for this. */
  unlock(state: State, origin: Origin, { poll_index }: { poll_index: number }): void {
    const who = ensureSigned(origin);
    if (openPoll(state, poll_index)) fail('Communities', 'AlreadyOngoing');
    const vote = state.get(VOTE_LOCKS, [who, poll_index]) ?? fail('Communities', 'NoLocksInPlace');
    setLock(state, who, poll_index, vote, false);
  },
};
