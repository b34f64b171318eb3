import type { Store } from '@subql/types-core';
import type { Block, ChainEvent } from '../chain/block.js';
import type { ScannedBlock, Watcher } from '../chain/event-scanner.js';
import type { Runtime } from '../chain/runtime/runtime.js';
import type { AdapterSource } from './adapters.js';
import { recordActivity } from './core/activity.js';
import { Context } from './core/context.js';
import { Scope } from './core/scope.js';
import { adaptEvents } from './event-steps.js';
import { mappingError } from './mapping-error.js';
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
    const routes = block.events.map((event) => mapping.route(event, block.height));
    const failed = (error: unknown): never => {
      throw mappingError(block, undefined, error);
    };
    const [events] = await Promise.all([adaptEvents(routes, scope), readSilentChanges(mapping, scope).catch(failed)]);
    const endingSteps = await scope.endingSteps().catch(failed);

    async function apply(store: Store, pageSize: number): Promise<void> {
      const { height, timestamp } = block;
      const ctx = new Context({ store, pageSize, height, timestamp, ss58Format: ss58FormatOf(block) });
      let current: ChainEvent | undefined;
      try {
        for (const { event, steps, activity } of events) {
          current = event;
          ctx.enter(event.index);
          for (const step of steps) if (step) await step(ctx);
          if (activity) await recordActivity(ctx, block.runtime, event, activity === 'known');
        }
        current = undefined;
        ctx.enter();
        for (const step of endingSteps) await step(ctx);
      } catch (error) {
        throw mappingError(block, current, error);
      }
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
    for (const call of adapter.onCall ? calls : []) {
      const read = call.succeeded && adapter.onCall?.(call, scope);
      if (read) reads.push(read);
    }
    if (adapter.onBlock) reads.push(adapter.onBlock(scope));
    if (scope.isStart || migrated) reads.push(adapter.loadState?.(scope));
  }
  await Promise.all(reads);
}

function ss58FormatOf({ properties, runtime }: Block): number {
  return properties.ss58Format ?? Number(runtime.pallet('System')?.constant('SS58Prefix') ?? GENERIC_SS58_FORMAT);
}
