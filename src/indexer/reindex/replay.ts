import { decodeEvents } from '../../chain/events.js';
import { inOrder } from '../../chain/in-order.js';
import { isMigrating } from '../../chain/migrations.js';
import { readBlock, readState } from '../../chain/read-block.js';
import type { BlockId, ChainProperties } from '../../chain/reader.js';
import { buildRuntime } from '../../chain/runtime/load.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { areWorthReading } from '../../chain/scan/event-scanner.js';
import type { Mapper } from '../../mappings/mapper.js';
import type { CachedBlock } from '../../store/block-cache.js';
import type { Rebuild } from '../../store/rebuild.js';
import type { KnownStorage, StorageIndex, StorageLookup } from '../../store/storage-index.js';
import { BLOCKS_IN_FLIGHT, type PreparedBlock } from '../block-source.js';
import { type BlockFacts, factsIn } from '../cache/block-facts.js';
import { CacheBuffer } from '../cache/cache-buffer.js';
import { CachedStorage, isStorageEntry, storageIn } from '../cache/cached-storage.js';
import { CachingReader } from '../cache/caching-reader.js';
import { DamagedPart, type Entries, unpackEntries } from '../cache/entries.js';
import type { Fallback } from './fallback.js';

type Task = () => Promise<PreparedBlock>;

interface OpenedBlock extends BlockId {
  facts: BlockFacts;
  storage: StorageLookup;
  cache: CacheBuffer;
}

/** From `height` on, the cache is not enough. The message says what is missing. */
class Gap extends Error {
  constructor(
    readonly height: number,
    missing: string,
  ) {
    super(missing);
  }
}

/** Maps cached blocks again, for as long as they are all that the mappings want. */
export class Replay {
  gap: Gap | undefined;
  private runtime: Runtime | undefined;
  private properties: ChainProperties = {};
  /** Only those that the mappings did not set when the blocks were cached. */
  private readonly scheduledHeights = new Set<number>();
  /** Of the large blocks that have yet to be applied, by height. */
  private readonly storageIndexes = new Map<number, StorageIndex>();

  constructor(
    private readonly rebuild: Rebuild,
    private readonly mapper: Mapper,
    private readonly fallback: Fallback,
    /** The latest height that the index's first state can have. */
    private readonly base: number,
    /** From this block on, an earlier Plaza cached too little. */
    private readonly rescanFrom: number | null,
  ) {}

  /** Ends with `last`, unless it ends early and sets `gap`. */
  async *blocks(from: number, last: BlockId): AsyncGenerator<PreparedBlock> {
    for await (const block of inOrder(this.tasks(from, last), BLOCKS_IN_FLIGHT)) {
      yield block;
      await this.storageIndexes.get(block.height)?.drop();
      this.storageIndexes.delete(block.height);
    }
  }

  private async *tasks(from: number, last: BlockId): AsyncGenerator<Task> {
    try {
      for await (const cached of this.rebuild.cachedBlocks(from, last.height)) {
        this.checkSchedule(cached.height - 1);
        const task = await this.taskFor(await this.open(cached));
        if (task) yield task;
      }
      if (!this.runtime) throw this.noStart();
      this.checkSchedule(last.height);
      yield () => Promise.resolve(last);
    } catch (error) {
      if (!(error instanceof Gap)) throw error;
      this.gap = error;
    }
  }

  private async open(block: CachedBlock): Promise<OpenedBlock> {
    const { height, hash, parts } = block;
    if (height >= (this.rescanFrom ?? Infinity))
      throw new Gap(height, `the blocks from ${height} on, which an earlier Plaza misread`);
    try {
      if (parts > 1) return await this.openLarge(block);
      const entries = unpackEntries(block.bytes);
      const storage = new CachedStorage(storageIn(entries));
      return { height, hash, facts: factsIn(entries), storage, cache: new CacheBuffer(entries, 0, true) };
    } catch (error) {
      if (!(error instanceof DamagedPart)) throw error;
      throw new Gap(height, `block ${height}, whose cached copy is damaged (${error.message})`);
    }
  }

  /** Its storage is read from tables. What it has to ask a node for goes into further parts. */
  private async openLarge({ height, hash, parts }: CachedBlock): Promise<OpenedBlock> {
    const { rebuild } = this;
    const others: Entries = new Map();
    async function* storageOfParts(): AsyncGenerator<KnownStorage> {
      for (let part = 0; part < parts; part++) {
        const bytes = await rebuild.cachePart(height, part);
        if (!bytes) throw new DamagedPart(`it lacks part ${part}`);
        const entries = unpackEntries(bytes);
        for (const [name, items] of entries) if (!isStorageEntry(name)) others.set(name, items);
        yield storageIn(entries);
      }
    }
    const storage = await rebuild.indexStorage(height, storageOfParts());
    this.storageIndexes.set(height, storage);
    return { height, hash, facts: factsIn(others), storage, cache: new CacheBuffer(others, parts, true) };
  }

  /** Undefined for a block that was cached only as a sample of events. */
  private async taskFor(opened: OpenedBlock): Promise<Task | undefined> {
    const { height, hash, facts, storage, cache } = opened;
    const parentRuntime = this.runtime;
    if (facts.runtime) {
      this.runtime = await buildRuntime(this.fallback, facts.runtime, height);
      this.fallback.know(this.runtime);
      this.properties = facts.runtime.properties;
    }
    const { runtime, mapper } = this;
    if (!runtime) throw this.noStart();
    const reader = new CachingReader(this.fallback, cache, storage, this.properties);
    if (!parentRuntime) return this.startTask(opened, reader, runtime);

    const events = decodeEvents(runtime, facts.events ?? '0x00');
    if (!facts.parentHash) {
      const wanted = events.find((event) => areWorthReading([event], mapper, runtime));
      if (wanted) throw new Gap(height, `the blocks with events of ${wanted.pallet}, from block ${height} on`);
      return undefined;
    }
    const parent = { height: height - 1, hash: facts.parentHash, runtime: parentRuntime };
    const scanned = { height, hash, runtime, events, parent };
    this.scheduledHeights.delete(height);
    this.schedule(mapper.scheduledAfter(scanned), facts.scheduledHeights, height);
    return async () => {
      const block = await readBlock(reader, scanned);
      return { height, hash, cache, mapped: await mapper.prepare(block) };
    };
  }

  private async startTask(opened: OpenedBlock, reader: CachingReader, runtime: Runtime): Promise<Task> {
    const { height, hash, facts, cache } = opened;
    if (height > this.base || facts.events) throw this.noStart();
    const state = await readState(reader, { height, hash, runtime });
    if (await isMigrating(state.storage))
      throw new Gap(height, `a state before the migration that block ${height} is in the middle of`);
    this.schedule(await this.mapper.storedSchedule(state), facts.scheduledHeights, height);
    return async () => ({ height, hash, cache, mapped: await this.mapper.prepare(state, true) });
  }

  private schedule(wanted: number[], setBefore: number[], after: number): void {
    for (const height of wanted) if (height > after && !setBefore.includes(height)) this.scheduledHeights.add(height);
  }

  private checkSchedule(upTo: number): void {
    const height = Math.min(...this.scheduledHeights);
    if (height <= upTo) throw new Gap(height, `block ${height}, in which a hook may change state with no event`);
  }

  private noStart(): Gap {
    return new Gap(this.base, 'the first blocks, which an earlier Plaza indexed');
  }
}
