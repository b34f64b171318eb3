import type { BlockTime } from '../chain/block-time.js';
import { EventScanner } from '../chain/scan/event-scanner.js';
import type { PassedBlock, FoundBlock } from '../chain/scan/event-scanner.js';
import type { ChainNode } from '../chain/node.js';
import type { BlockId, ChainReader } from '../chain/reader.js';
import { readAhead } from '../chain/scan/read-ahead.js';
import { readBlock, readState } from '../chain/read-block.js';
import { sourceOf } from '../chain/runtime/load.js';
import type { Runtime } from '../chain/runtime/runtime.js';
import type { MappedBlock, Mapper } from '../mappings/mapper.js';
import type { Answers } from './cache/answers.js';
import { answersOf } from './cache/block-facts.js';
import type { BlockFacts } from './cache/block-facts.js';
import { CachingReader } from './cache/caching-reader.js';

export const BLOCKS_IN_FLIGHT = 48;

/** A block that is ready to be applied. One with no `mapped` changes nothing. */
export interface ReadBlock extends BlockId {
  mapped?: MappedBlock;
  /** Its own and those of the blocks that were passed over before it, where they were read from a node. */
  times?: BlockTime[];
  /** What to keep of it, asked for once it is applied, since a handler may read more. */
  answers?: () => Answers | undefined;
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
    await source.loadAlarms();
    return source;
  }

  /** The state at the last block, as the start of an index. */
  async startState(): Promise<ReadBlock> {
    const { height, hash, runtime } = this.scanner.last;
    const reader = new CachingReader(this.node);
    const state = await readState(reader, this.scanner.last);
    const alarms = await this.mapper.storedAlarms(state);
    for (const fact of answersOf({ runtime: this.factsOf(runtime), alarms })) reader.answers.set(...fact);
    const time = { height, timestamp: state.timestamp.getTime(), relayBlock: (await state.relayBlock()) ?? null };
    return {
      height,
      hash,
      mapped: await this.mapper.prepare(state, true),
      times: [time],
      answers: () => reader.answers,
    };
  }

  finalized(to: number): AsyncGenerator<ReadBlock> {
    return this.readAll(this.scanner.scan(to));
  }

  /** Gives out every one of these consecutive blocks. */
  branch(blocks: BlockId[]): AsyncGenerator<ReadBlock> {
    return this.readAll(this.scanner.scanBranch(blocks));
  }

  /** False if it cannot go back that far, and a new source is needed. */
  async rewind(block: BlockId): Promise<boolean> {
    if (!this.scanner.rewind(block)) return false;
    await this.loadAlarms();
    return true;
  }

  private async loadAlarms(): Promise<void> {
    this.scanner.setAlarms(await this.mapper.storedAlarms(await readState(this.node, this.scanner.last)));
  }

  private readAll(blocks: AsyncGenerator<FoundBlock | PassedBlock>): AsyncGenerator<ReadBlock> {
    return readAhead(this.node, blocks, (source, block) => this.read(source, block), BLOCKS_IN_FLIGHT);
  }

  private async read(source: ChainReader, block: FoundBlock | PassedBlock): Promise<ReadBlock> {
    if (!('events' in block)) return passed(block);
    const { height, hash, parent, runtime, rawEvents, alarms, times } = block;
    const isNew = runtime !== parent.runtime;
    const facts = answersOf({
      events: rawEvents,
      parentHash: parent.hash,
      alarms,
      runtime: isNew ? this.factsOf(runtime) : undefined,
    });
    const reader = new CachingReader(source, facts);
    const mapped = await this.mapper.prepare(await readBlock(reader, block));
    return { height, hash, mapped, times, answers: () => reader.answers };
  }

  private factsOf(runtime: Runtime): BlockFacts['runtime'] {
    return { ...sourceOf(runtime), properties: this.node.properties };
  }
}

function passed({ height, hash, times, sample }: PassedBlock): ReadBlock {
  return { height, hash, times, answers: () => (sample ? answersOf({ events: sample, alarms: [] }) : undefined) };
}
