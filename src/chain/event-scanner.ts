import type { ChainEvent } from './block.js';
import { decodingError } from './decoding-error.js';
import { eventWindows } from './event-windows.js';
import type { EventWindow, RawBlock } from './event-windows.js';
import { decodeEvents, endsTransaction, installsCode } from './events.js';
import type { BlockId, ChainNode } from './node.js';
import { loadRuntime, versionAt } from './runtime/load.js';
import type { Runtime, RuntimeVersion } from './runtime/runtime.js';
import type { Hex } from './values.js';

const REMEMBERED_QUIET_BLOCKS = 64;

export interface ExecutedBlock extends BlockId {
  /** The runtime in its parent's state. */
  runtime: Runtime;
}

export interface ScannedBlock extends ExecutedBlock {
  parent: ExecutedBlock;
  events: ChainEvent[];
}

export interface Watcher {
  /** Whether an event alone makes its block worth reading. */
  watches(event: ChainEvent, runtime: Runtime): boolean;
  /** Later heights that are worth reading whatever their events. */
  alarmsAfter(block: ScannedBlock): number[];
}

/** Walks the chain's events in order, keeping track of the runtime, and picks out the blocks that matter. */
export class EventScanner {
  /** Empty blocks mostly have the very same events, which need decoding only once. */
  private readonly quiet = new Set<Hex>();
  private readonly alarms = new Set<number>();

  private constructor(
    private readonly node: ChainNode,
    private readonly watcher: Watcher,
    /** The last block scanned. */
    public last: ExecutedBlock,
    /** The runtime that executes the next one. */
    private runtime: Runtime,
  ) {}

  /** A scanner whose last block is the one at `height`. */
  static async open(node: ChainNode, watcher: Watcher, height: number): Promise<EventScanner> {
    const parent = await node.blockId(Math.max(height - 1, 0));
    const runtime = await loadRuntime(node, parent);
    const scanner = new EventScanner(node, watcher, { ...parent, runtime }, runtime);
    // Scanning the block itself finds an upgrade in it.
    for await (const block of scanner.scan(height)) void block;
    return scanner;
  }

  setAlarms(heights: number[]): void {
    for (const height of heights) if (height > this.last.height) this.alarms.add(height);
  }

  /** Yields each block that matters, and the id of a quiet one now and then, always ending with the block at `to`. */
  async *scan(to: number): AsyncGenerator<ScannedBlock | BlockId> {
    for await (const window of eventWindows(this.node, this.last.height + 1, to)) {
      let upgradeAt = await this.findVersionChange(window, 0);
      for (const [position, raw] of window.blocks.entries()) {
        const { height, hash } = raw;
        const { last: parent, runtime } = this;
        const events = this.eventsThatMatter(raw);
        this.last = { height, hash, runtime };
        const block = events && { ...this.last, parent, events };
        if (block) this.setAlarms(this.watcher.alarmsAfter(block));
        if (block) yield block;
        else if (position === window.blocks.length - 1) yield { height, hash };
        if (position === upgradeAt || events?.some(installsCode)) {
          this.runtime = await loadRuntime(this.node, raw);
          this.quiet.clear();
          upgradeAt = await this.findVersionChange(window, position + 1);
        }
      }
    }
  }

  private eventsThatMatter(block: RawBlock): ChainEvent[] | undefined {
    if (this.alarms.delete(block.height)) return this.decode(block);
    if (this.quiet.has(block.events)) return undefined;
    const events = this.decode(block);
    const matters = (event: ChainEvent): boolean =>
      this.watcher.watches(event, this.runtime) || endsTransaction(event) || installsCode(event);
    if (this.runtime !== this.last.runtime || events.some(matters)) return events;
    if (this.quiet.size >= REMEMBERED_QUIET_BLOCKS) this.quiet.clear();
    this.quiet.add(block.events);
    return undefined;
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
    let [low, high] = [start, blocks.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (isCurrent(await versionAt(this.node, blocks[middle] as BlockId))) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
