import type { ChainEvent } from '../../chain/block.js';
import { errorName, toHex } from '../../chain/values.js';
import type { Hex } from '../../chain/values.js';
import { each, on } from './adapter.js';
import type { Adapter } from './adapter.js';
import type { Step } from './context.js';
import type { Scope } from './scope.js';
import { bytes, dispatchResult, optional } from './shapes.js';

/** What became of a named task. */
export interface TaskOutcome {
  task: Hex;
  /** False when the scheduler gave the task up without running it. */
  ran: boolean;
  error: string | null;
}

/** Follows the scheduler's named tasks, which carry out refunds and approved proposals. */
export function namedTasks(
  adapt: (outcome: TaskOutcome, scope: Scope, event: ChainEvent) => Step | Promise<Step>,
): Adapter {
  const id = optional(bytes);
  return {
    pallet: 'Scheduler',
    context: true,
    events: {
      Dispatched: on({ id, result: dispatchResult }, ({ id: task, result }, scope, event) => {
        const error = result.success ? null : errorName(result.value);
        return task ? adapt({ task: toHex(task), ran: true, error }, scope, event) : undefined;
      }),
      ...each(
        'CallUnavailable PermanentlyOverweight',
        on({ id }, ({ id: task }, scope, event) =>
          task ? adapt({ task: toHex(task), ran: false, error: `Scheduler.${event.name}` }, scope, event) : undefined,
        ),
      ),
    },
  };
}
