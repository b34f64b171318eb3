import type { Block, ChainEvent } from '../../chain/block.js';
import { errorName, type Hex, toHex } from '../../chain/values.js';
import { type Adapter, type Handler, on } from './adapter.js';
import { bytes, dispatchResult, optional, smallInteger, struct } from './shapes.js';
import type { Scope } from './state.js';
import { ifPresent, map } from './storage-shapes.js';

/** What became of a named task. */
export interface TaskOutcome {
  task: Hex;
  /** False when the scheduler gave the task up without running it. */
  ran: boolean;
  error: string | null;
}

const TASK_STORAGE = ifPresent('Scheduler', { Lookup: map([bytes], struct({ 0: smallInteger })) });

/** The moment that a named task waits for. Null if the scheduler has no such task, undefined if the chain cannot say. */
export async function readTaskMoment(
  { runtime, storage }: Block,
  task: Hex | null,
): Promise<number | null | undefined> {
  if (!task || !runtime.pallet('Scheduler')?.hasStorage('Lookup')) return undefined;
  const address = await storage.get<[moment: number]>('Scheduler', 'Lookup', task);
  return address?.[0] ?? null;
}

/** Follows the scheduler's named tasks, which carry out refunds and approved proposals. */
export function namedTasks<Event>(
  read: (outcome: TaskOutcome, scope: Scope, event: ChainEvent) => Event | Promise<Event>,
  handler: Handler<Event>,
): Adapter {
  const id = optional(bytes);
  const dispatched = on(
    { id, result: dispatchResult },
    ({ id: task, result }, scope, event) => {
      const error = result.success ? null : errorName(result.value);
      return task ? read({ task: toHex(task), ran: true, error }, scope, event) : undefined;
    },
    handler,
  );
  const givenUp = on(
    { id },
    ({ id: task }, scope, event) => {
      const error = `Scheduler.${event.name}`;
      return task ? read({ task: toHex(task), ran: false, error }, scope, event) : undefined;
    },
    handler,
  );
  return {
    pallet: 'Scheduler',
    auxiliary: true,
    storage: TASK_STORAGE,
    events: { Dispatched: dispatched, CallUnavailable: givenUp, PermanentlyOverweight: givenUp },
  };
}
