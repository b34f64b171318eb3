import type { RowStore } from '../model/row-store.js';
import type { Block, ChainEvent } from '../chain/block.js';
import type { ScannedBlock, Watcher } from '../chain/scan/event-scanner.js';
import { isMigrating } from '../chain/migrations.js';
import type { Runtime } from '../chain/runtime/runtime.js';
import type { RuntimeSupport } from '../model/warnings.js';
import { UserError } from '../report/errors.js';
import type { AdapterSource } from './adapters.js';
import { recordActivity } from './engine/activity.js';
import { Context } from './engine/context.js';
import { upsertRuntime } from './engine/runtimes.js';
import { Scope } from './engine/scope.js';
import { adaptEvents } from './engine/dispatch.js';
import { mappingError } from './engine/mapping-error.js';
import { RuntimeMapping } from './engine/runtime-mapping.js';

const GENERIC_SS58_FORMAT = 42;

/** A block with all that it needs from the chain already read. */
export interface MappedBlock {
  block: Block;
  recognised: string[];
  support: RuntimeSupport;
  /** Events of recognised pallets that no adapter knows. */
  unknownEvents: ChainEvent[];
  /** Runs the handlers. Blocks must be applied one at a time, in order. */
  apply(store: RowStore): Promise<void>;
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
    const { adapters, migrations } = this.forRuntime(runtime);
    return event.pallet === migrations || adapters.some(({ pallet }) => pallet === event.pallet);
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
    mapping.checkStorage(block.height);
    const scope = new Scope(block, mapping.layout, isStart);
    const routes = block.events.map((event) => mapping.route(event, block.height));
    const failed = (error: unknown): never => {
      throw mappingError(block, undefined, error);
    };
    const [events, stateReading] = await Promise.all([
      adaptEvents(routes, scope),
      readStateChanges(mapping, scope).catch(failed),
    ]);
    const endingSteps = stateReading === 'none' ? [] : await scope.endingSteps().catch(failed);

    async function apply(store: RowStore): Promise<void> {
      const { height, timestamp } = block;
      const ctx = new Context({ store, height, timestamp, ss58Format: ss58FormatOf(block) });
      let current: ChainEvent | undefined;
      try {
        await upsertRuntime(ctx, block, mapping.support);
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
    return { block, recognised: mapping.recognised, support: mapping.support, unknownEvents, apply };
  }
}

/** How much of a block's state is read: all of it, what the block touched, or none while it is between two forms. */
type StateReading = 'all' | 'touched' | 'none';

async function chooseStateReading({ migrations }: RuntimeMapping, { block, isStart }: Scope): Promise<StateReading> {
  const mayBeMigrated = isStart || block.migrated || block.events.some(({ pallet }) => pallet === migrations);
  if (!mayBeMigrated) return 'touched';
  if (!(await isMigrating(block.storage))) return 'all';
  if (!isStart) return 'none';
  throw new UserError(
    `Block ${block.height} is in the middle of a multi-block migration, so an index cannot start from its state.\n` +
      'Start before the runtime upgrade, or after the event UpgradeCompleted.',
  );
}

/** Asks for the state that the block's events do not name. */
async function readStateChanges(mapping: RuntimeMapping, scope: Scope): Promise<StateReading> {
  const reading = await chooseStateReading(mapping, scope);
  if (reading === 'none') return reading;
  const { events, calls } = scope.block;
  const reads: unknown[] = [];
  for (const adapter of mapping.adapters) {
    if (adapter.onEvent) for (const event of events) adapter.onEvent(event, scope);
    for (const call of adapter.onCall ? calls : []) {
      const read = call.succeeded && adapter.onCall?.(call, scope);
      if (read) reads.push(read);
    }
    if (adapter.onBlock) reads.push(adapter.onBlock(scope));
    if (reading === 'all') reads.push(adapter.loadState?.(scope));
  }
  await Promise.all(reads);
  return reading;
}

function ss58FormatOf({ properties, runtime }: Block): number {
  return properties.ss58Format ?? Number(runtime.pallet('System')?.constant('SS58Prefix') ?? GENERIC_SS58_FORMAT);
}
