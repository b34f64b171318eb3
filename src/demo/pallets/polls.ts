import { str, u32 } from '@polkadot-api/substrate-bindings';
import { hashOf } from '../../chain/accounts.js';
import { utf8 } from '../bytes.js';
import { fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import { type AccountId, type Origin, ROOT, variant, type Variant } from '../runtime/values.js';
import { UNDECIDING_TIMEOUT } from '../shapes/constants.js';
import { type Track, TRACKS } from './communities.js';
import type { Bounded } from './preimages.js';
import { cancel, inline, schedule, type TaskAddress } from './scheduler.js';
import { passingTest, type Tally } from './tally.js';

export interface Deposit {
  who: AccountId;
  amount: bigint;
}

/** An open referendum. */
export interface Poll {
  track: number;
  origin: Origin;
  proposal: Bounded;
  enactment: Variant<'After', number>;
  submitted: number;
  submission_deposit: Deposit;
  decision_deposit?: Deposit;
  deciding?: { since: number; confirming?: number };
  tally: Tally;
  in_queue: false;
  alarm?: [number, TaskAddress];
}

type Outcome = 'Approved' | 'Rejected' | 'TimedOut';
type Closed = Variant<Outcome, [end: number, submission: Deposit | undefined, decision: Deposit | undefined]>;

export const PALLET = 'CommunityReferenda';
export const REFERENDA = new StorageItem<[number], Variant<'Ongoing', Poll> | Closed>(PALLET, 'ReferendumInfoFor');
const DECIDING_COUNT = new StorageItem<[number], number>(PALLET, 'DecidingCount');

export const trackOf = (state: State, id: number): Track => state.get(TRACKS, [id]) ?? fail(PALLET, 'NoTrack');

export function openPoll(state: State, index: number): Poll | undefined {
  const info = state.get(REFERENDA, [index]);
  return info?.type === 'Ongoing' ? info.value : undefined;
}

export function countDeciding(state: State, track: number, change: number): void {
  state.set(DECIDING_COUNT, [track], (state.get(DECIDING_COUNT, [track]) ?? 0) + change);
}

function scheduleOwnCall(state: State, when: number, name: string, args: object): TaskAddress {
  return schedule(state, when, { priority: 128, call: inline(PALLET, name, args), origin: ROOT });
}

/** Stores the poll, and has the scheduler look at it again at block `when`. */
export function saveWithAlarm(state: State, index: number, poll: Poll, when: number): void {
  let { alarm } = poll;
  if (alarm?.[0] !== when) {
    if (alarm) cancel(state, alarm[1]);
    alarm = [when, scheduleOwnCall(state, when, 'nudge_referendum', { index })];
  }
  state.set(REFERENDA, [index], variant('Ongoing', { ...poll, alarm }));
}

function close(state: State, index: number, poll: Poll, outcome: Outcome): void {
  if (poll.alarm) cancel(state, poll.alarm[1]);
  if (poll.deciding) scheduleOwnCall(state, state.height + 1, 'one_fewer_deciding', { track: poll.track });
  if (outcome === 'Approved') {
    const delay = Math.max(poll.enactment.value, trackOf(state, poll.track).min_enactment_period);
    const name = hashOf(utf8('assembly'), str.enc('enactment'), u32.enc(index));
    schedule(state, state.height + delay, { maybe_id: name, priority: 63, call: poll.proposal, origin: poll.origin });
  }
  state.set(REFERENDA, [index], {
    type: outcome,
    value: [state.height, poll.submission_deposit, poll.decision_deposit],
  });
  state.emit(PALLET, outcome === 'Approved' ? 'Confirmed' : outcome, { index, tally: poll.tally });
}

/** Takes a poll to the stage that this block calls for. Tracks have room for all, so none is ever queued. */
export function advancePoll(state: State, index: number, poll: Poll): void {
  const now = state.height;
  const track = trackOf(state, poll.track);
  if (!poll.deciding) {
    const due = poll.submitted + (poll.decision_deposit ? track.prepare_period : UNDECIDING_TIMEOUT);
    if (now < due) return saveWithAlarm(state, index, poll, due);
    if (!poll.decision_deposit) return close(state, index, poll, 'TimedOut');
    countDeciding(state, poll.track, 1);
    state.emit(PALLET, 'DecisionStarted', { index, track: poll.track, proposal: poll.proposal, tally: poll.tally });
  }

  const { since, confirming } = poll.deciding ?? { since: now };
  const passes = passingTest(state, poll.track, track, poll.tally);
  if (passes(now - since)) {
    if (confirming !== undefined && now >= confirming) return close(state, index, poll, 'Approved');
    if (confirming === undefined) state.emit(PALLET, 'ConfirmStarted', { index });
    const end = confirming ?? now + track.confirm_period;
    return saveWithAlarm(state, index, { ...poll, deciding: { since, confirming: end } }, end);
  }

  if (now >= since + track.decision_period) return close(state, index, poll, 'Rejected');
  if (confirming !== undefined) state.emit(PALLET, 'ConfirmAborted', { index });
  let elapsed = now - since + 1;
  while (elapsed < track.decision_period && !passes(elapsed)) elapsed++;
  saveWithAlarm(state, index, { ...poll, deciding: { since } }, since + elapsed);
}
