import { thresholdsAt } from '../../model/curves.js';
import type { Curves } from '../../model/curves.js';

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
  expectedEndBlock: number;
}

/** Where a decision stands after `block`, and how it ends if its shares stay as they are. */
export function forecast({ track, since, confirmingUntil, approval, support }: Decision, block: number): Forecast {
  const passesAt = (when: number): boolean => {
    const { approvalThreshold, supportThreshold } = thresholdsAt(track, when - since);
    return approval >= approvalThreshold && support >= supportThreshold;
  };
  const passing = passesAt(block);
  const next = block + 1;
  if (confirmingUntil !== null && passesAt(next)) {
    return { passing, expectedOutcome: 'APPROVED', expectedEndBlock: Math.max(confirmingUntil, next) };
  }
  const deadline = Math.max(since + track.decision_period, next);
  if (!passesAt(deadline)) return { passing, expectedOutcome: 'REJECTED', expectedEndBlock: deadline };
  // A confirmation may run past the deadline, and cannot end in the block that starts it.
  const expectedEndBlock = firstBlock(next, deadline, passesAt) + Math.max(track.confirm_period, 1);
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
