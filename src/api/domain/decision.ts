import { type Curves, thresholdsAt } from '../../model/curves.js';

export interface Track extends Curves {
  confirm_period: number;
}

/** A proposal that is being decided, with its shares in parts per billion. */
export interface Decision {
  track: Track;
  since: number;
  confirmingUntil: number | null;
  approval: number;
  support: number;
}

export interface Forecast {
  passing: boolean;
  expectedOutcome: 'APPROVED' | 'REJECTED';
  /** Left out where only the chain's alarm, which is not indexed, could tell. */
  expectedEndBlock?: number;
}

/**
 * Where a decision stands at `now`, and how it ends if its shares stay as they are. All are moments of its own clock.
 * The scheduler has run up to `scheduled`, which on the relay chain's clock can be short of `now`.
 */
export function forecast(decision: Decision, now: number, scheduled: number): Forecast {
  const { track, since, confirmingUntil, approval, support } = decision;
  const passesAt = (when: number): boolean => {
    const { approvalThreshold, supportThreshold } = thresholdsAt(track, Math.max(when - since, 0));
    return approval >= approvalThreshold && support >= supportThreshold;
  };
  const passing = passesAt(now);
  const next = Math.max(scheduled + 1, now);
  if (confirmingUntil !== null && passesAt(next)) {
    return { passing, expectedOutcome: 'APPROVED', expectedEndBlock: Math.max(confirmingUntil, next) };
  }
  const deadline = since + track.decision_period;
  // A last vote puts the alarm off by one. Any later, it may have been set under a longer period than the track now has.
  if (confirmingUntil === null && deadline < scheduled) {
    return { passing, expectedOutcome: passing ? 'APPROVED' : 'REJECTED' };
  }
  const lastLook = Math.max(deadline, next);
  if (!passesAt(lastLook)) return { passing, expectedOutcome: 'REJECTED', expectedEndBlock: lastLook };
  // Shares that would have passed the scheduler's last look come from a later vote, whose alarm is the moment after it.
  const confirmsFrom = passesAt(scheduled) ? now + 1 : firstBlock(next, lastLook, passesAt);
  // A confirmation may run past the deadline, and cannot end in the block that starts it.
  const expectedEndBlock = confirmsFrom + Math.max(track.confirm_period, 1);
  return { passing, expectedOutcome: 'APPROVED', expectedEndBlock };
}

/** Curves only fall, so the block from which a tally passes can be found by bisection. */
function firstBlock(low: number, high: number, passesAt: (block: number) => boolean): number {
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (passesAt(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
