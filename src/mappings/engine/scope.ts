import type { Block } from '../../chain/block.js';
import type { Step } from './context.js';
import type { Layout } from './layout.js';

/** The order in which state is written at a block's end. A row's relations come before it. */
const STAGES = [
  'clocks',
  'removals',
  'assets',
  'communities',
  'admins',
  'collections',
  'tokens',
  'attributes',
  'approvals',
  'memberships',
  'listings',
  'balances',
  'proposals',
  'tallies',
  'votes',
  'payments',
  'orders',
] as const;

export type Stage = (typeof STAGES)[number];

const ignore = (): void => undefined;

/** What adapters share while they read one block. */
export class Scope {
  private readonly memory = new Map<string, unknown>();
  private readonly ending = new Map<Stage, Map<string, Promise<Step | undefined>>>();

  constructor(
    readonly block: Block,
    readonly layout: Layout,
    /** True for the state that the index starts from, which has no events. */
    readonly isStart: boolean,
  ) {}

  once<T>(key: string, compute: () => T): T {
    if (!this.memory.has(key)) this.memory.set(key, compute());
    return this.memory.get(key) as T;
  }

  /** Asks for a step after the block's events. However many events touch a thing, its state is read once. */
  atEnd(stage: Stage, key: string, read: () => Step | Promise<Step | undefined>): void {
    let steps = this.ending.get(stage);
    if (!steps) this.ending.set(stage, (steps = new Map<string, Promise<Step | undefined>>()));
    if (steps.has(key)) return;
    const step = Promise.resolve(read());
    // endingSteps reports a failure.
    step.catch(ignore);
    steps.set(key, step);
  }

  /** Sorted, because the order in which they were asked for depends on the order of the node's replies. */
  async endingSteps(): Promise<Step[]> {
    const ordered: Promise<Step | undefined>[] = [];
    for (const stage of STAGES) {
      const steps = this.ending.get(stage);
      if (steps) for (const key of [...steps.keys()].sort()) ordered.push(steps.get(key) as Promise<Step | undefined>);
    }
    const steps = await Promise.all(ordered);
    return steps.filter((step) => step !== undefined);
  }
}
