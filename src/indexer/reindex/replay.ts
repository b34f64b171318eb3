import { areWorthReading } from '../../chain/scan/event-scanner.js';
import { decodeEvents } from '../../chain/events.js';
import { inOrder } from '../../chain/in-order.js';
import { isMigrating } from '../../chain/migrations.js';
import type { BlockId, ChainProperties } from '../../chain/reader.js';
import { readBlock, readState } from '../../chain/read-block.js';
import { buildRuntime } from '../../chain/runtime/load.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import type { MappedBlock, Mapper } from '../../mappings/mapper.js';
import { messageOf } from '../../report/errors.js';
import type { KeptBlock } from '../../store/kept-blocks.js';
import { BLOCKS_IN_FLIGHT } from '../block-source.js';
import type { ReadBlock } from '../block-source.js';
import { unpackAnswers } from '../cache/answers.js';
import type { Answers } from '../cache/answers.js';
import { factsIn } from '../cache/block-facts.js';
import { CachingReader } from '../cache/caching-reader.js';
import type { Fallback } from './fallback.js';

type Task = () => Promise<ReadBlock>;

/** The block from which the kept ones are not enough, and what is missing. */
export interface Gap {
  height: number;
  missing: string;
}

/** Maps kept blocks again, for as long as they are all that the mappings want. */
export class Replay {
  gap: Gap | undefined;
  private runtime: Runtime | undefined;
  private properties: ChainProperties = {};
  /** Only those that the mappings did not set when the blocks were kept. */
  private readonly alarms = new Set<number>();

  constructor(
    private readonly mapper: Mapper,
    private readonly fallback: Fallback,
    /** The latest height that the index's first state can have. */
    private readonly base: number,
    /** From this block on, an earlier Plaza kept too little. */
    private readonly rescanFrom: number | null,
  ) {}

  /** Ends with `last`, unless it ends early and sets `gap`. */
  blocks(kept: AsyncIterable<KeptBlock>, last: BlockId): AsyncGenerator<ReadBlock> {
    return inOrder(this.tasks(kept, last), BLOCKS_IN_FLIGHT);
  }

  private async *tasks(kept: AsyncIterable<KeptBlock>, last: BlockId): AsyncGenerator<Task> {
    for await (const block of kept) {
      const task = this.skipsAlarm(block.height - 1) ? undefined : await this.taskFor(block);
      if (this.gap) return;
      if (task) yield task;
    }
    if (!this.runtime) this.gap = this.noStart();
    else if (!this.skipsAlarm(last.height)) yield () => Promise.resolve(last);
  }

  private async taskFor({ height, hash, answers: packed }: KeptBlock): Promise<Task | undefined> {
    if (height >= (this.rescanFrom ?? Infinity))
      return void (this.gap = { height, missing: `the blocks from ${height} on, which an earlier Plaza misread` });
    let answers: Answers;
    try {
      answers = unpackAnswers(packed);
    } catch (error) {
      return void (this.gap = { height, missing: `block ${height}, whose kept copy is damaged (${messageOf(error)})` });
    }
    const facts = factsIn(answers);
    const before = this.runtime;
    if (facts.runtime) {
      this.runtime = await buildRuntime(this.fallback, facts.runtime, height);
      this.fallback.know(this.runtime);
      this.properties = facts.runtime.properties;
    }
    const { runtime, mapper } = this;
    if (!runtime || (!before && (height > this.base || facts.events))) return void (this.gap = this.noStart());
    const reader = new CachingReader(this.fallback, answers, this.properties);
    const result = (mapped: MappedBlock): ReadBlock => ({
      height,
      hash,
      mapped,
      answers: () => (reader.hasLearned ? answers : undefined),
    });
    if (!before) {
      const state = await readState(reader, { height, hash, runtime });
      if (await isMigrating(state.storage))
        return void (this.gap = {
          height,
          missing: `a state before the migration that block ${height} is in the middle of`,
        });
      this.addAlarms(await mapper.storedAlarms(state), facts.alarms, height);
      return async () => result(await mapper.prepare(state, true));
    }
    const events = decodeEvents(runtime, facts.events ?? '0x00');
    if (!facts.parentHash) {
      const wanted = events.find((event) => areWorthReading([event], mapper, runtime));
      if (wanted) this.gap = { height, missing: `the blocks with events of ${wanted.pallet}, from block ${height} on` };
      return undefined;
    }
    const block = {
      height,
      hash,
      runtime,
      events,
      parent: { height: height - 1, hash: facts.parentHash, runtime: before },
    };
    this.alarms.delete(height);
    this.addAlarms(mapper.alarmsAfter(block), facts.alarms, height);
    return async () => result(await mapper.prepare(await readBlock(reader, block)));
  }

  private addAlarms(wanted: number[], setBefore: number[], after: number): void {
    for (const height of wanted) if (height > after && !setBefore.includes(height)) this.alarms.add(height);
  }

  private skipsAlarm(upTo: number): boolean {
    const height = Math.min(...this.alarms);
    if (height <= upTo)
      this.gap = { height, missing: `block ${height}, in which a hook may change state with no event` };
    return height <= upTo;
  }

  private noStart(): Gap {
    return { height: this.base, missing: 'the first blocks, which an earlier Plaza indexed' };
  }
}
