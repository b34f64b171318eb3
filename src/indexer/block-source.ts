import type { BlockTime } from '../chain/block-time.js';
import type { ChainNode } from '../chain/node.js';
import { readBlock, readState } from '../chain/read-block.js';
import type { BlockId, ChainReader } from '../chain/reader.js';
import { sourceOf } from '../chain/runtime/load.js';
import type { Runtime } from '../chain/runtime/runtime.js';
import { EventScanner, type FoundBlock, type PassedBlock } from '../chain/scan/event-scanner.js';
import { readAhead } from '../chain/scan/read-ahead.js';
import type { MappedBlock, Mapper } from '../mappings/mapper.js';
import { type BlockFacts, entriesOf } from './cache/block-facts.js';
import { CacheBuffer } from './cache/cache-buffer.js';
import { CachingReader } from './cache/caching-reader.js';

export const BLOCKS_IN_FLIGHT = 48;

/** A block that is ready to be applied. One with no `mapped` changes nothing. */
export interface PreparedBlock extends BlockId {
  mapped?: MappedBlock;
  /** Its own and those of the blocks that were passed over before it, where they were read from a node. */
  times?: BlockTime[];
  /** What to cache of it. A handler may still add to that. */
  cache?: CacheBuffer;
}

/** Reads the blocks after a given one from a node, many at once, and gives them out in order. */
export class BlockSource {
  private constructor(
    private readonly node: ChainNode,
    private readonly mapper: Mapper,
    private readonly scanner: EventScanner,
  ) {}

  /** A block that is not final needs its parent named, since its height no longer finds it. */
  static async after(node: ChainNode, mapper: Mapper, block: BlockId, parent?: BlockId): Promise<BlockSource> {
    const scanner = await (parent
      ? EventScanner.openOnBranch(node, mapper, parent, block)
      : EventScanner.open(node, mapper, block.height));
    return BlockSource.of(node, mapper, scanner);
  }

  /** For a new index, whose `startState` is that of this finalized height, or of one a little before it. */
  static async atStart(node: ChainNode, mapper: Mapper, height: number): Promise<BlockSource> {
    return BlockSource.of(node, mapper, await EventScanner.openAtStart(node, mapper, height));
  }

  private static async of(node: ChainNode, mapper: Mapper, scanner: EventScanner): Promise<BlockSource> {
    const source = new BlockSource(node, mapper, scanner);
    await source.loadSchedule();
    return source;
  }

  /** The state at the last block, as the start of an index. */
  async startState(): Promise<PreparedBlock> {
    const { height, hash, runtime } = this.scanner.last;
    const cache = new CacheBuffer();
    const state = await readState(new CachingReader(this.node, cache), this.scanner.last);
    const scheduledHeights = await this.mapper.storedSchedule(state);
    for (const [name, items] of entriesOf({ runtime: this.factsOf(runtime), scheduledHeights }))
      await cache.set(name, items);
    const relayBlock = (await state.relayBlock()) ?? null;
    const times = [{ height, timestamp: state.timestamp.getTime(), relayBlock }];
    const mapped = await this.mapper.prepare(state, true);
    return { height, hash, mapped, times, cache };
  }

  finalized(to: number): AsyncGenerator<PreparedBlock> {
    return this.readAll(this.scanner.scan(to));
  }

  /** Gives out every one of these consecutive blocks. */
  branch(blocks: BlockId[]): AsyncGenerator<PreparedBlock> {
    return this.readAll(this.scanner.scanBranch(blocks));
  }

  /** False if it cannot go back that far, and a new source is needed. */
  async rewind(block: BlockId): Promise<boolean> {
    if (!this.scanner.rewind(block)) return false;
    await this.loadSchedule();
    return true;
  }

  private async loadSchedule(): Promise<void> {
    const state = await readState(this.node, this.scanner.last);
    this.scanner.schedule(await this.mapper.storedSchedule(state));
  }

  private readAll(blocks: AsyncGenerator<FoundBlock | PassedBlock>): AsyncGenerator<PreparedBlock> {
    return readAhead(this.node, blocks, (source, block) => this.read(source, block), BLOCKS_IN_FLIGHT);
  }

  private async read(source: ChainReader, block: FoundBlock | PassedBlock): Promise<PreparedBlock> {
    if (!('events' in block)) return passed(block);
    const { height, hash, parent, runtime, rawEvents, scheduledHeights, times } = block;
    const isNew = runtime !== parent.runtime;
    const facts = entriesOf({
      events: rawEvents,
      parentHash: parent.hash,
      scheduledHeights,
      runtime: isNew ? this.factsOf(runtime) : undefined,
    });
    const cache = new CacheBuffer(facts);
    const read = await readBlock(new CachingReader(source, cache), block);
    const mapped = await this.mapper.prepare(read);
    return { height, hash, mapped, times, cache };
  }

  private factsOf(runtime: Runtime): BlockFacts['runtime'] {
    return { ...sourceOf(runtime), properties: this.node.properties };
  }
}

function passed({ height, hash, times, sample }: PassedBlock): PreparedBlock {
  const cache = sample ? new CacheBuffer(entriesOf({ events: sample, scheduledHeights: [] })) : undefined;
  return { height, hash, times, cache };
}
