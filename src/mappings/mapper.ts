import type { Store } from '@subql/types-core';
import type { Block, ChainEvent } from '../chain/block.js';
import type { ScannedBlock, Watcher } from '../chain/event-scanner.js';
import type { Runtime } from '../chain/runtime/runtime.js';
import { messageOf, UserError } from '../report/errors.js';
import type { AdapterSource } from './adapters.js';
import { recordActivity } from './core/activity.js';
import { Context } from './core/context.js';
import type { Step } from './core/context.js';
import { Scope } from './core/scope.js';
import { RuntimeMapping } from './runtime-mapping.js';

const GENERIC_SS58_FORMAT = 42;

/** A block with all that it needs from the chain already read. */
export interface MappedBlock {
  block: Block;
  recognised: string[];
  /** Events of recognised pallets that no adapter knows. */
  unknownEvents: ChainEvent[];
  /** Runs the handlers. Blocks must be applied one at a time, in order. */
  apply(store: Store, pageSize: number): Promise<void>;
}

export class Mapper implements Watcher {
  private readonly mappings = new WeakMap<Runtime, RuntimeMapping>();

  constructor(
    private readonly pallets?: string[],
    private readonly more?: AdapterSource,
  ) {}

  forRuntime(runtime: Runtime): RuntimeMapping {
    let mapping = this.mappings.get(runtime);
    if (!mapping) this.mappings.set(runtime, (mapping = new RuntimeMapping(runtime, this.pallets, this.more)));
    return mapping;
  }

  watches(event: ChainEvent, runtime: Runtime): boolean {
    return this.forRuntime(runtime).adapters.some(({ pallet }) => pallet === event.pallet);
  }

  alarmsAfter(block: ScannedBlock): number[] {
    return this.forRuntime(block.runtime).adapters.flatMap(({ alarms }) => alarms?.after(block) ?? []);
  }

  async storedAlarms(block: Block): Promise<number[]> {
    const { adapters } = this.forRuntime(block.runtime);
    return (await Promise.all(adapters.flatMap(({ alarms }) => alarms?.stored(block) ?? []))).flat();
  }

  /** Runs the adapters. Any number of blocks may be prepared at once. */
  async prepare(block: Block, isStart = false): Promise<MappedBlock> {
    const mapping = this.forRuntime(block.runtime);
    const scope = new Scope(block, mapping.layout, isStart);
    const events = block.events
      .map((event) => ({ event, ...mapping.route(event, block.height) }))
      .filter(({ rules, activity }) => rules.length > 0 || activity);
    const [eventSteps] = await Promise.all([
      Promise.all(
        events.map(({ event, rules }) =>
          explained(block, event, () => Promise.all(rules.map(async (rule) => rule.adapt(event, scope)))),
        ),
      ),
      explained(block, undefined, () => readSilentChanges(mapping, scope)),
    ]);
    const endingSteps = await explained(block, undefined, () => scope.endingSteps());

    async function apply(store: Store, pageSize: number): Promise<void> {
      const { height, timestamp } = block;
      const ctx = new Context({ store, pageSize, height, timestamp, ss58Format: ss58FormatOf(block) });
      for (const [position, { event, activity }] of events.entries()) {
        const steps = (eventSteps[position] ?? []).filter((step) => step !== undefined);
        if (activity) steps.push(() => recordActivity(ctx, block.runtime, event, activity === 'known'));
        if (steps.length > 0) await explained(block, event, () => run(ctx, steps, event.index));
      }
      await explained(block, undefined, () => run(ctx, endingSteps));
    }

    const unknownEvents = events.filter(({ activity }) => activity === 'unknown').map(({ event }) => event);
    return { block, recognised: mapping.recognised, unknownEvents, apply };
  }
}

async function readSilentChanges({ adapters }: RuntimeMapping, scope: Scope): Promise<void> {
  const { events, calls, migrated } = scope.block;
  const reads: unknown[] = [];
  for (const adapter of adapters) {
    if (adapter.onEvent) for (const event of events) adapter.onEvent(event, scope);
    if (adapter.onCall) for (const call of calls) if (call.succeeded) reads.push(adapter.onCall(call, scope));
    if (adapter.onBlock) reads.push(adapter.onBlock(scope));
    if (scope.isStart || migrated) reads.push(adapter.loadState?.(scope));
  }
  await Promise.all(reads);
}

async function run(ctx: Context, steps: Step[], eventIndex?: number): Promise<void> {
  ctx.enter(eventIndex);
  for (const step of steps) await step(ctx);
}

function ss58FormatOf({ properties, runtime }: Block): number {
  return properties.ss58Format ?? Number(runtime.pallet('System')?.constant('SS58Prefix') ?? GENERIC_SS58_FORMAT);
}

async function explained<T>(block: Block, event: ChainEvent | undefined, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof UserError) throw error;
    const what = event ? `event ${event.index} (${event.pallet}.${event.name})` : 'the state';
    throw new UserError(
      `Cannot map ${what} of block ${block.height}: ${messageOf(error)}.\n` +
        'Nothing of this block is indexed. Run the same command again; if it stops here again, this chain needs a newer Plaza.',
      { cause: error },
    );
  }
}
