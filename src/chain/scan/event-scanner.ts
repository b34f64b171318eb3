import type { BlockTime } from '../block-time.js';
import type { ChainEvent } from '../block.js';
import { decodeEvents, decodingError, endsTransaction, installsCode } from '../events.js';
import { heightBeforeMigration, isMigrating } from '../migrations.js';
import type { ChainNode } from '../node.js';
import type { BlockId } from '../reader.js';
import { loadRuntime } from '../runtime/load.js';
import type { Runtime, RuntimeVersion } from '../runtime/runtime.js';
import { NodeStorage } from '../storage.js';
import type { Hex } from '../values.js';
import { type EventReader, eventWindow, type EventWindow, eventWindows, type RawBlock } from './event-windows.js';

const REMEMBERED_QUIET_BLOCKS = 64;
const BRANCH_WINDOW_BLOCKS = 16;

export interface ExecutedBlock extends BlockId {
  /** The runtime in its parent's state. */
  runtime: Runtime;
}

export interface ScannedBlock extends ExecutedBlock {
  parent: ExecutedBlock;
  events: ChainEvent[];
}

interface Timed {
  /** Its own, after those of the blocks before it that were not given out. */
  times: BlockTime[];
}

/** A scanned block, with its events as the node gave them. */
export interface FoundBlock extends ScannedBlock, Timed {
  rawEvents: Hex;
  /** The later heights that the watcher asked for. */
  scheduledHeights: number[];
}

/** A block that does not matter. */
export interface PassedBlock extends BlockId, Timed {
  /** Its events, if one is of a kind that has not been passed over before. A later mapping may want that kind. */
  sample?: Hex;
}

export interface Watcher {
  /** Whether an event alone makes its block worth reading. */
  watches(event: ChainEvent, runtime: Runtime): boolean;
  /** Later heights that are worth reading whatever their events. */
  scheduledAfter(block: ScannedBlock): number[];
}

/** Walks the chain's events in order, keeping track of the runtime, and picks out the blocks that matter. */
export class EventScanner<Reader extends EventReader = ChainNode> {
  /** Empty blocks mostly have the very same events, which need decoding only once. */
  private readonly quiet = new Set<Hex>();
  private readonly passedKinds = new Set<string>();
  private readonly scheduledHeights = new Set<number>();
  /** The earliest block that it can go back to: no runtime was installed in that one or since. */
  private steadySince = Infinity;

  private constructor(
    private readonly reader: Reader,
    private readonly watcher: Watcher,
    /** The last block scanned. */
    public last: ExecutedBlock,
    /** The runtime that executes the next one. */
    private runtime: Runtime,
  ) {}

  /** A scanner whose last block is the finalized one at `height`. */
  static async open(node: ChainNode, watcher: Watcher, height: number): Promise<EventScanner> {
    const [parent, block] = await Promise.all([node.blockId(Math.max(height - 1, 0)), node.blockId(height)]);
    return EventScanner.openOnBranch(node, watcher, parent, block);
  }

  /** The same for an index's first state, which must not be in the middle of a multi-block migration. It may go back. */
  static async openAtStart(node: ChainNode, watcher: Watcher, height: number): Promise<EventScanner> {
    const scanner = await EventScanner.open(node, watcher, height);
    const { runtime } = scanner.last;
    if (height === 0 || !(await isMigrating(new NodeStorage(node, scanner.last, runtime)))) return scanner;
    const earlier = await heightBeforeMigration(node, height, runtime);
    node.logger.info('The start is in the middle of a migration, so its state is read before it', {
      stateOfBlock: earlier,
    });
    return EventScanner.open(node, watcher, earlier);
  }

  /** A scanner whose last block is this one, which need not be final. */
  static async openOnBranch<Reader extends EventReader>(
    reader: Reader,
    watcher: Watcher,
    parent: BlockId,
    block: BlockId,
  ): Promise<EventScanner<Reader>> {
    const runtime = await loadRuntime(reader, parent);
    const scanner = new EventScanner(reader, watcher, { ...parent, runtime }, runtime);
    scanner.steadySince = block.height;
    // Scanning the block itself finds an upgrade in it.
    if (block.height > 0) for await (const found of scanner.scanBranch([block])) void found;
    scanner.forget();
    return scanner;
  }

  /** Goes back to a block that it has scanned, unless that crosses an upgrade. Its scheduled heights must then be set anew. */
  rewind(block: BlockId): boolean {
    if (block.height < this.steadySince) return false;
    this.last = { ...block, runtime: this.runtime };
    this.scheduledHeights.clear();
    this.forget();
    return true;
  }

  schedule(heights: number[]): void {
    for (const height of heights) if (height > this.last.height) this.scheduledHeights.add(height);
  }

  /** Yields each finalized block that matters, and a quiet one now and then, always ending with the block at `to`. */
  async *scan(this: EventScanner, to: number): AsyncGenerator<FoundBlock | PassedBlock> {
    for await (const window of eventWindows(this.reader, this.last.height + 1, to)) yield* this.walk(window, false);
  }

  /** Yields every one of some consecutive blocks, which need not be final. */
  async *scanBranch(blocks: BlockId[]): AsyncGenerator<FoundBlock | PassedBlock> {
    for (let next = 0; next < blocks.length; next += BRANCH_WINDOW_BLOCKS)
      yield* this.walk(await eventWindow(this.reader, blocks.slice(next, next + BRANCH_WINDOW_BLOCKS)), true);
  }

  private async *walk(window: EventWindow, yieldsAll: boolean): AsyncGenerator<FoundBlock | PassedBlock> {
    let upgradeAt = await this.findVersionChange(window, 0);
    const times: BlockTime[] = [];
    for (const [position, raw] of window.blocks.entries()) {
      const { height, hash } = raw;
      const { last: parent, runtime } = this;
      const { events, isNewKind } = this.examine(raw);
      this.last = { height, hash, runtime };
      times.push(raw.time);
      if (events) {
        const block = { height, hash, runtime, parent, events };
        const scheduledHeights = this.watcher.scheduledAfter(block);
        this.schedule(scheduledHeights);
        yield { ...block, rawEvents: raw.events, scheduledHeights, times: times.splice(0) };
      } else if (isNewKind) yield { height, hash, sample: raw.events, times: times.splice(0) };
      else if (yieldsAll || position === window.blocks.length - 1) yield { height, hash, times: times.splice(0) };
      if (position === upgradeAt || events?.some(installsCode)) {
        this.runtime = await loadRuntime(this.reader, raw);
        this.steadySince = height + 1;
        this.forget();
        upgradeAt = await this.findVersionChange(window, position + 1);
      }
    }
  }

  /** Gives the events only of a block that matters. */
  private examine(block: RawBlock): { events?: ChainEvent[]; isNewKind?: boolean } {
    if (this.scheduledHeights.delete(block.height)) return { events: this.decode(block) };
    if (this.quiet.has(block.events)) return {};
    const events = this.decode(block);
    if (this.runtime !== this.last.runtime || areWorthReading(events, this.watcher, this.runtime)) return { events };
    if (this.quiet.size >= REMEMBERED_QUIET_BLOCKS) this.quiet.clear();
    this.quiet.add(block.events);
    const kindsBefore = this.passedKinds.size;
    for (const { pallet, name } of events) this.passedKinds.add(`${pallet}.${name}`);
    return { isNewKind: this.passedKinds.size > kindsBefore };
  }

  private forget(): void {
    this.quiet.clear();
    this.passedKinds.clear();
  }

  private decode({ height, events }: RawBlock): ChainEvent[] {
    try {
      return decodeEvents(this.runtime, events);
    } catch (error) {
      throw decodingError(`the events of block ${height}`, this.runtime, error);
    }
  }

  /** By bisection, the first position from `start` on whose state has another runtime version. */
  private async findVersionChange({ blocks, lastVersion }: EventWindow, start: number): Promise<number | undefined> {
    const isCurrent = ({ specName, specVersion }: RuntimeVersion): boolean =>
      specName === this.runtime.version.specName && specVersion === this.runtime.version.specVersion;
    if (isCurrent(lastVersion)) return undefined;
    let low = start;
    let high = blocks.length - 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (isCurrent(await this.reader.runtimeVersion(blocks[middle] as BlockId))) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** Whether a block with these events has to be read. */
export function areWorthReading(events: ChainEvent[], watcher: Watcher, runtime: Runtime): boolean {
  return events.some((event) => watcher.watches(event, runtime) || endsTransaction(event) || installsCode(event));
}
