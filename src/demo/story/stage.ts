import type { Hex } from '../../chain/values.js';
import { schedule } from '../pallets/scheduler.js';
import { encodeCall } from '../runtime/calls.js';
import { applySigned } from '../runtime/extrinsics.js';
import type { State } from '../runtime/state.js';
import { type AccountId, type Call, type Event, ROOT, variant } from '../runtime/values.js';
import type { Random } from './random.js';

/** One thread of the story. It acts on the block being built, and yields how many blocks to wait. */
export type Scenario = Generator<number, void, void>;

/** Runs the story's scenarios, block by block. */
export class Stage {
  private readonly waiting = new Map<number, Scenario[]>();
  private rootCalls: Call[] = [];
  private extrinsics: Hex[] = [];

  constructor(
    readonly state: State,
    readonly random: Random,
  ) {}

  start(scenario: Scenario, delay = 1): void {
    const height = this.state.height + Math.max(delay, 1);
    this.waiting.set(height, [...(this.waiting.get(height) ?? []), scenario]);
  }

  /** Starts a new scenario again and again, `least` to `most` blocks apart. */
  every(least: number, most: number, next: () => Scenario): void {
    this.start(this.recur(least, most, next));
  }

  /** Puts an extrinsic in the block, and returns its events if it succeeded. */
  sign(who: AccountId, call: Call): Event[] | undefined {
    const firstEvent = this.state.events.length;
    this.state.phase = variant('ApplyExtrinsic', this.extrinsics.length);
    const extrinsic = applySigned(this.state, who, call);
    if (!extrinsic) return undefined;
    this.extrinsics.push(extrinsic);
    const events = this.state.events.slice(firstEvent).map(({ event }) => event);
    return events.at(-1)?.value.type === 'ExtrinsicSuccess' ? events : undefined;
  }

  /** Stands in for chain governance: the next block schedules the call, and the one after runs it as root. */
  asRoot(call: Call): void {
    this.rootCalls.push(call);
  }

  scheduleRootCalls(): void {
    for (const call of this.rootCalls) {
      const task = { priority: 63, call: variant('Inline', encodeCall(call)), origin: ROOT };
      schedule(this.state, this.state.height + 1, task);
    }
    this.rootCalls = [];
  }

  /** Lets the scenarios that are due act after the `earlier` extrinsics, and returns them all. */
  perform(earlier: Hex[]): Hex[] {
    this.extrinsics = [...earlier];
    for (const scenario of this.waiting.get(this.state.height) ?? []) {
      const step = scenario.next();
      if (!step.done) this.start(scenario, step.value);
    }
    this.waiting.delete(this.state.height);
    return this.extrinsics;
  }

  private *recur(least: number, most: number, next: () => Scenario): Scenario {
    for (;;) {
      this.start(next());
      yield this.random.between(least, most);
    }
  }
}

/** The ids that a successful extrinsic's events give in `field`, such as each new payment's. */
export function idsIn(events: Event[] | undefined, name: string, field: string): bigint[] {
  const matches = (events ?? []).filter(({ value }) => value.type === name);
  return matches.flatMap(({ value }) => (value.value as Record<string, bigint>)[field] ?? []);
}
