import type { ChainEvent } from '../../chain/block.js';
import type { Adapted } from './adapter.js';
import type { Scope } from './scope.js';
import { mappingError } from './mapping-error.js';
import type { Route } from './runtime-mapping.js';

export interface EventSteps {
  event: ChainEvent;
  /** What each of the event's rules made of it. */
  steps: Adapted[];
  activity: Route['activity'];
}

/** Runs the rules of all of a block's events at once. Most rules need not wait, and those cost no promise. */
export async function adaptEvents(routes: Route[], scope: Scope): Promise<EventSteps[]> {
  const adapted: EventSteps[] = [];
  const reads: Promise<unknown>[] = [];
  for (const [position, event] of scope.block.events.entries()) {
    const { rules, activity } = routes[position] as Route;
    const steps: Adapted[] = [];
    try {
      for (const rule of rules) {
        const step = rule.adapt(event, scope);
        if (typeof step === 'object') reads.push(fill(steps, steps.push(undefined) - 1, step, event, scope));
        else if (step) steps.push(step);
      }
    } catch (error) {
      // Not thrown here, which would leave the failures of the other reads unhandled.
      reads.push(Promise.reject(mappingError(scope.block, event, error)));
    }
    if (activity || steps.length > 0) adapted.push({ event, steps, activity });
  }
  await Promise.all(reads);
  return adapted;
}

function fill(steps: Adapted[], at: number, read: Promise<Adapted>, event: ChainEvent, scope: Scope): Promise<unknown> {
  return read.then(
    (step) => (steps[at] = step),
    (error: unknown) => Promise.reject(mappingError(scope.block, event, error)),
  );
}
