// The communities' instance of pallet-referenda, and the votes that the communities pallet keeps for it.
import { isDeepStrictEqual } from 'node:util';
import type { Block, Call, ChainEvent } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import type { BoundedCall } from '../../chain/preimages.js';
import type { Storage } from '../../chain/storage.js';
import { type Hex, type Integer, toHex, type Variant } from '../../chain/values.js';
import type { DepositKind, ProposalStatus } from '../../model/entities.js';
import { touchBalances } from '../assets/state.js';
import { trackRef, type TrackRef } from '../communities/state.js';
import { type Adapter, argumentsOf, type EventRule, NO_EFFECT, on, rule } from '../engine/adapter.js';
import { clockRule, readClockEvidence } from '../engine/clock.js';
import { toJson } from '../engine/columns.js';
import type { Layout } from '../engine/layout.js';
import { namedTasks } from '../engine/scheduler.js';
import { account, bytes, integer, smallInteger } from '../engine/shapes.js';
import type { Scope } from '../engine/state.js';
import {
  handleDecisionDepositPlaced,
  handleDepositRefunded,
  handleEnactmentTried,
  handleMetadataChanged,
  handlePreimageNoted,
  handleProposalEnded,
  handleProposalSubmitted,
  handleStageEntered,
  handleVoteCast,
  handleVoteRemoved,
  type ProposalSubmitted,
  type VoteCast,
} from './handlers.js';
import type { Ballot, Referendum } from './rows.js';
import {
  BOUNDED_CALL,
  type ChainVote,
  isByAccount,
  PREIMAGE_KEYS,
  readCall,
  readMetadata,
  readOngoing,
  referendumKeys,
  referendumStorage,
  toChoice,
  touchProgress,
  VOTE,
  voteKeys,
  voteStorage,
} from './state.js';
import { readTally, TALLY } from './tally.js';

interface Submitted {
  index: number;
  track: number;
  proposal: BoundedCall;
}

interface Voted {
  who: Hex;
  poll_index: number;
  vote?: ChainVote;
}

const index = smallInteger;

const REFERENDUM_EVENTS = {
  Submitted: on({ index, track: smallInteger, proposal: BOUNDED_CALL }, submitted, handleProposalSubmitted),
  DecisionStarted: stageEntered('DECIDING'),
  ConfirmStarted: stageEntered('CONFIRMING'),
  ConfirmAborted: stageEntered('DECIDING'),
  Confirmed: ended('APPROVED'),
  Rejected: ended('REJECTED'),
  TimedOut: ended('TIMED_OUT'),
  Cancelled: ended('CANCELLED'),
  Killed: ended('KILLED'),
  // Declared, and never emitted: Confirmed is the approval.
  Approved: NO_EFFECT,
  DecisionDepositPlaced: on(
    { index, who: account, amount: integer },
    (e, scope, event) => ({ referendum: progressed(e, scope, event), deposit: e }),
    handleDecisionDepositPlaced,
  ),
  DecisionDepositRefunded: refunded('DECISION'),
  SubmissionDepositRefunded: refunded('SUBMISSION'),
  // It names no referendum. The Killed before it slashes both deposits.
  DepositSlashed: NO_EFFECT,
  MetadataSet: metadataChanged(true),
  MetadataCleared: metadataChanged(false),
};

const VOTE_EVENTS = {
  VoteCasted: on({ who: account, poll_index: index, vote: VOTE }, voteCast, handleVoteCast),
  VoteRemoved: on({ who: account, poll_index: index }, ballotOf, handleVoteRemoved),
};

export function proposalAdapters(layout: Layout): Adapter[][] {
  const { communities, referenda } = layout;
  if (!communities) return [];
  const votes: Adapter = {
    pallet: communities.name,
    auxiliary: true,
    events: VOTE_EVENTS,
    calls: { unlock: rule(unlocked, handleVoteRemoved) },
    storage: voteStorage(communities.name),
    keys: voteKeys(layout),
  };
  if (!referenda) return [[votes]];
  const pallet = referenda.name;
  // Entering a track's queue emits nothing.
  const nudged = rule<Call>(({ args }, scope) => touchProgress(scope, { pallet, index: args.index as number }));
  const own: Adapter = {
    pallet,
    needs: [communities.name],
    events: REFERENDUM_EVENTS,
    calls: { nudge_referendum: nudged },
    block: clockRule(pallet, 'referendaClock'),
    storage: referendumStorage(pallet),
    keys: referendumKeys(pallet),
  };
  const noted = on({ hash: bytes }, (e) => ({ hash: toHex(e.hash) }), handlePreimageNoted);
  const preimages: Adapter = { pallet: 'Preimage', auxiliary: true, events: { Noted: noted }, keys: PREIMAGE_KEYS };
  return [[votes], [own, preimages, namedTasks((outcome) => outcome, handleEnactmentTried)]];
}

/** The event's referendum, whose progress is read at the block's end. */
function progressed(e: { index: number }, scope: Scope, { pallet }: ChainEvent): Referendum {
  const referendum = { pallet, index: e.index };
  touchProgress(scope, referendum);
  return referendum;
}

async function submitted(e: Submitted, scope: Scope, event: ChainEvent): Promise<ProposalSubmitted> {
  const { block, layout } = scope;
  const referendum = progressed(e, scope, event);
  const [ongoing, call] = await Promise.all([readOngoing(block.storage, referendum), readCall(block, e.proposal)]);
  // One that root closes in its first block never reaches storage as ongoing.
  const args = argumentsOf<{ proposal_origin: Variant }>(event, 'submit');
  const who = args && event.call?.origin.account;
  const depositOfCall = who ? { who, amount: layout.referenda?.constant('SubmissionDeposit') as Integer } : undefined;
  return {
    referendum,
    call,
    community: trackRef(layout, block.runtime, e.track).community,
    origin: toJson(ongoing?.origin ?? args?.proposal_origin),
    deposit: ongoing?.submission_deposit ?? depositOfCall,
    evidence: await readClockEvidence(block, event, ongoing?.submitted),
  };
}

function stageEntered(status: ProposalStatus): EventRule {
  return on({ index }, (e, scope, event) => ({ referendum: progressed(e, scope, event), status }), handleStageEntered);
}

function ended(status: ProposalStatus): EventRule {
  return on(
    { index, tally: TALLY },
    async (e, scope, event) => {
      const referendum = { pallet: event.pallet, index: e.index };
      const tally = await readTally(scope, await trackOfEnded(scope, referendum), e.tally, event);
      return { referendum, status, tally };
    },
    handleProposalEnded,
  );
}

/** A closed referendum no longer names its track. */
async function trackOfEnded({ block, layout }: Scope, referendum: Referendum): Promise<TrackRef> {
  const before = await readOngoing(block.previous, referendum);
  if (before) return trackRef(layout, block.previous.runtime, before.track);
  const events = block.events.filter((event) => isEvent(event, referendum.pallet, 'Submitted'));
  const submission = events.map(({ fields }) => fields as Submitted).find((e) => e.index === referendum.index);
  if (!submission) throw new Error(`referendum ${referendum.index} ends, but was neither ongoing nor submitted`);
  return trackRef(layout, block.runtime, submission.track);
}

function refunded(kind: DepositKind): EventRule {
  return on({ index }, (e, _, { pallet }) => ({ referendum: { pallet, index: e.index }, kind }), handleDepositRefunded);
}

function metadataChanged(isSet: boolean): EventRule {
  return on(
    { index, hash: bytes },
    async (e, { block }, { pallet }) => {
      const metadata = await readMetadata(block, isSet ? toHex(e.hash) : undefined);
      return { referendum: { pallet, index: e.index }, metadata };
    },
    handleMetadataChanged,
  );
}

async function voteCast(e: Required<Voted>, scope: Scope, event: ChainEvent): Promise<VoteCast> {
  return { ballot: await ballotOf(e, scope, event), choice: toChoice(scope.layout, e.vote) };
}

async function ballotOf(e: Voted, scope: Scope, event: ChainEvent): Promise<Ballot> {
  const { layout, block } = scope;
  if (!layout.referenda) throw new Error("no pallet has the shape of the communities' referenda");
  const referendum = { pallet: layout.referenda.name, index: e.poll_index };
  touchProgress(scope, referendum);
  const [membership] = await Promise.all([
    isByAccount(layout, 'CommunityVotes') ? undefined : membershipUsed(e, block, event),
    touchStake(scope, event.pallet, e),
  ]);
  return { referendum, voter: e.who, membership };
}

/** A vote outlasts its referendum. But where votes are kept by account, the vote is the lock, and goes with it. */
async function unlocked({ pallet, args, origin: { account: who } }: Call, scope: Scope): Promise<Ballot | undefined> {
  const { layout } = scope;
  const poll = args.poll_index as number;
  if (who) await touchStake(scope, pallet, { who, poll_index: poll });
  if (!who || !layout.referenda || !isByAccount(layout, 'CommunityVotes')) return undefined;
  return { referendum: { pallet: layout.referenda.name, index: poll }, voter: who };
}

/** A vote holds or freezes its asset, and lets go of the last vote's, with no asset event on most runtimes. */
async function touchStake(scope: Scope, pallet: string, { who, poll_index: poll, vote }: Voted): Promise<void> {
  const { block, layout } = scope;
  const items = ['CommunityVoteLocks', 'CommunityVotes'].filter((item) => isByAccount(layout, item));
  const earlier = await Promise.all(items.map((item) => block.previous.get<ChainVote>(pallet, item, who, poll)));
  for (const lock of [vote, ...earlier]) {
    if (lock?.type === 'AssetBalance') touchBalances(scope, layout.currency, lock.value[1], [who]);
  }
}

/** The event does not say. Without the call, as through XCM or a contract, the slot of this voter that changed does. */
async function membershipUsed(e: Voted, block: Block, event: ChainEvent): Promise<number | undefined> {
  const args = argumentsOf<{ membership_id: number }>(event, 'vote', 'remove_vote');
  if (args) return args.membership_id;
  const [before, after] = await Promise.all([slotsOf(e, block.previous, event), slotsOf(e, block.storage, event)]);
  const all = [...new Set([...after.keys(), ...before.keys()])];
  const matching = all.filter((id) => isDeepStrictEqual(after.get(id), e.vote));
  const changed = matching.filter((id) => !isDeepStrictEqual(before.get(id), after.get(id)));
  const twins = block.events
    .slice(0, event.index)
    .filter((other) => other.name === event.name && isDeepStrictEqual(other.fields, e));
  return changed[twins.length] ?? matching[0] ?? all[0];
}

/** The voter's votes in the poll, by membership. */
async function slotsOf(e: Voted, storage: Storage, { pallet }: ChainEvent): Promise<Map<number, ChainVote>> {
  const slots = new Map<number, ChainVote>();
  for await (const page of storage.pages<[number, number], [ChainVote, Hex]>(pallet, 'CommunityVotes', e.poll_index)) {
    for (const { keys, value } of page) if (value[1] === e.who) slots.set(keys[1], value[0]);
  }
  return slots;
}
