import type { ChainEvent } from '../block.js';
import { isEvent } from '../events.js';

const FEE_PAID = ['TransactionFeePaid', 'AssetTxFeePaid'];
const FEE_TAKEN = ['Withdraw', 'Withdrawn'];
const FEE_SHARED = ['Deposit', 'Deposited'];

/** Hooks share one phase, so only such an event shows that what came before is not the next scheduled task's. */
export function endsOtherHookWork(event: ChainEvent): boolean {
  return (
    event.phase !== 'ApplyExtrinsic' &&
    (isEvent(event, 'MessageQueue', 'Processed', 'ProcessingFailed', 'OverweightEnqueued') ||
      isEvent(event, 'Scheduler', 'CallUnavailable', 'PermanentlyOverweight') ||
      isEvent(event, 'Session', 'NewSession'))
  );
}

/** A fee is taken before a transaction's call, and is refunded and shared out after it. */
export function withoutFeeEvents(events: ChainEvent[]): ChainEvent[] {
  const paid = events.findLast(({ name }) => FEE_PAID.includes(name));
  if (!paid) return [...events];
  const start = FEE_TAKEN.includes(events[0]?.name ?? '') && whoOf(events[0]) === whoOf(paid) ? 1 : 0;
  const last = events.findLastIndex(({ index, name }) => index < paid.index && !FEE_SHARED.includes(name));
  return events.slice(start, last + 1);
}

function whoOf(event: ChainEvent | undefined): unknown {
  return (event?.fields as { who?: unknown } | undefined)?.who;
}
