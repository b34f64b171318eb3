import type { Block, ChainEvent } from '../chain/block.js';
import type { Runtime } from '../chain/runtime/runtime.js';
import type { ScannedBlock, Watcher } from '../chain/scan/event-scanner.js';
import type { RowStore } from '../model/row-store.js';
import type { RuntimeSupport } from '../model/warnings.js';
import type { Adapter, AdapterSource } from './engine/adapter.js';
import { Context } from './engine/context.js';
import { Dispatch, mappingError } from './engine/dispatch.js';
import { migratedAdapters, writtenByRoot } from './engine/migrations.js';
import { Reconciliation } from './engine/reconcile.js';
import { upsertRuntime } from './engine/runtimes.js';
import { Scope } from './engine/state.js';
import { RuntimeMapping } from './runtime-mapping.js';

/** A block whose events are read, as is the state that they touched. */
export interface MappedBlock {
  block: Block;
  recognised: string[];
  support: RuntimeSupport;
  /** Events of recognised pallets that no adapter knows. */
  unknownEvents: ChainEvent[];
  /** Runs the handlers, and then writes the state. Blocks must be applied one at a time, in order. */
  apply(store: RowStore): Promise<void>;
  /** Reads the state that is too large to read ahead, as `apply` would, and writes nothing. */
  dryRun(): Promise<void>;
}

export class Mapper implements Watcher {
  private readonly mappings = new WeakMap<Runtime, RuntimeMapping>();

  constructor(
    private readonly pallets?: string[],
    private readonly more?: AdapterSource,
  ) {}

  forRuntime(runtime: Runtime): RuntimeMapping {
    const mapping = this.mappings.get(runtime) ?? new RuntimeMapping(runtime, this.pallets, this.more);
    this.mappings.set(runtime, mapping);
    return mapping;
  }

  watches(event: ChainEvent, runtime: Runtime): boolean {
    const { adapters, migrations } = this.forRuntime(runtime);
    return event.pallet === migrations || adapters.some(({ pallet }) => pallet === event.pallet);
  }

  scheduledAfter(block: ScannedBlock): number[] {
    return this.forRuntime(block.runtime).adapters.flatMap(
      ({ scheduledHeights }) => scheduledHeights?.after(block) ?? [],
    );
  }

  async storedSchedule(block: Block): Promise<number[]> {
    const { adapters } = this.forRuntime(block.runtime);
    const heights = await Promise.all(
      adapters.flatMap(({ scheduledHeights }) => scheduledHeights?.stored(block) ?? []),
    );
    return heights.flat();
  }

  /** Runs the adapters. Any number of blocks may be prepared at once. */
  async prepare(block: Block, isStart = false): Promise<MappedBlock> {
    const mapping = this.forRuntime(block.runtime);
    const failed = (error: unknown): never => {
      throw mappingError(block, undefined, error);
    };
    mapping.checkStorage(block.height);
    const { dispatch, state } = await this.read(block, isStart, mapping).catch(failed);

    async function apply(store: RowStore): Promise<void> {
      const ctx = new Context(store, block, isStart);
      await upsertRuntime(ctx, mapping.support);
      await dispatch.handleEventsAndCalls(ctx);
      await state.write(ctx);
      await dispatch.handleBlock(ctx);
    }

    return {
      block,
      recognised: mapping.recognised,
      support: mapping.support,
      unknownEvents: dispatch.unknownEvents,
      apply: (store) => apply(store).catch(failed),
      dryRun: () => state.dryRun().catch(failed),
    };
  }

  private async read(
    block: Block,
    isStart: boolean,
    mapping: RuntimeMapping,
  ): Promise<{ dispatch: Dispatch; state: Reconciliation }> {
    const { adapters, layout } = mapping;
    const routes = block.events.map((event) => [event, mapping.route(event, block.height)] as const);
    const migrated = await migratedAdapters(block, isStart, adapters);
    const scope = new Scope(block, layout, isStart, new Set(migrated?.map(({ pallet }) => pallet)));
    const dispatch = new Dispatch(scope);
    for (const { pallet, item, keys } of writtenByRoot(block, adapters)) scope.touchAll(pallet, item, ...keys);
    for (const [event, route] of routes) dispatch.readEvent(event, route);
    if (migrated) dispatch.readCallsAndBlock(adapters);
    await dispatch.finishReading();
    // In the middle of a migration, storage would be misread. Its end reconciles everything.
    if (!migrated) scope.forgetTouched();
    const state = new Reconciliation(scope, adapters, migrated ?? [], this.retiredAdapters(block, mapping));
    await state.readAhead();
    return { dispatch, state };
  }

  /** Those of the last runtime whose pallets have gone, or are now of another generation. */
  private retiredAdapters({ migrated, previous, runtime }: Block, mapping: RuntimeMapping): Adapter[] {
    if (!migrated) return [];
    return this.forRuntime(previous.runtime).adapters.filter(({ pallet, keys = [] }) => {
      if (!runtime.pallet(pallet)) return true;
      const successors = mapping.adapters.filter((adapter) => adapter.pallet === pallet);
      const states = successors.flatMap((adapter) => adapter.keys ?? []).map(({ state }) => state);
      return states.length > 0 && !keys.some(({ state }) => states.includes(state));
    });
  }
}
