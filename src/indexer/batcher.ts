import { setImmediate as nextTurn } from 'node:timers/promises';
import type { BlockTime } from '../chain/block-time.js';
import type { BlockId } from '../chain/node.js';
import type { MappedBlock } from '../mappings/mapper.js';
import type { CheckpointRow } from '../model/tables.js';
import { messageOf, UserError } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import type { Batch } from '../store/commit.js';
import type { BlockChanges } from '../store/entity-store.js';
import type { KeptBlock } from '../store/kept-blocks.js';
import type { Sink } from '../store/writer.js';
import { blockLog } from './block-log.js';
import type { ReadBlock } from './block-source.js';
import { packAnswers, sizeOf } from './cache/answers.js';
import type { SyncState } from './sync-state.js';

const CHANGES_PER_COMMIT = 20_000;
const KEPT_BYTES_PER_COMMIT = 16_000_000;
/** Each commit rewrites the busy rows and their indexes. At the chain's head a block does not wait for this. */
const COMMIT_INTERVAL_MS = 1000;

export interface BatchOptions {
  logger: Logger;
  signal: AbortSignal;
  onCommit: (checkpoint: CheckpointRow) => void;
  /** Commits by this count instead of by the clock. */
  blocksPerCommit?: number;
}

/** Applies blocks in order and commits them in batches. One batch commits while the next is being mapped. */
export class Batcher {
  private blocks: BlockChanges[] = [];
  private times: BlockTime[] = [];
  private kept: Promise<KeptBlock>[] = [];
  private changeCount = 0;
  private keptBytes = 0;
  private committing: Promise<void> = Promise.resolve();
  private committedHeight: number;
  private sent: CheckpointRow;
  private sentAt = Date.now();
  private readonly log: (mapped: MappedBlock) => void;

  constructor(
    private readonly sink: Sink,
    private readonly state: SyncState,
    private readonly options: BatchOptions,
  ) {
    this.sent = state.checkpoint();
    this.committedHeight = this.sent.height;
    this.log = blockLog(options.logger);
  }

  async apply(blocks: AsyncIterable<ReadBlock> | ReadBlock[], areFinal: boolean): Promise<void> {
    for await (const block of blocks) {
      await this.applyBlock(block);
      this.state.advance(block, areFinal);
      if (this.isDue(block)) await this.send();
      // Handlers rarely wait, so without this the sockets would not be served until every ready block was applied.
      await nextTurn(undefined, { signal: this.options.signal });
    }
  }

  /** Resolves when every whole block that was applied is in the database. */
  async flush(): Promise<void> {
    await this.send();
    await this.committing;
  }

  /** Takes the state as committed, after a rollback. */
  restart(): void {
    this.sent = this.state.checkpoint();
    this.committedHeight = this.sent.height;
    this.options.onCommit(this.sent);
  }

  private async applyBlock({ height, hash, mapped, times = [], answers: collect }: ReadBlock): Promise<void> {
    if (mapped) {
      const { store } = this.sink;
      this.log(mapped);
      store.beginBlock(height);
      await mapped.apply(store);
      const block = store.takeBlock({ height, hash, timestamp: mapped.block.timestamp });
      if (block.changes.length > 0) this.blocks.push(block);
      this.changeCount += block.changes.length;
      this.state.noteMapped(mapped);
    }
    this.times.push(...times);
    const answers = collect?.();
    if (!answers) return;
    this.keptBytes += sizeOf(answers);
    this.kept.push(packAnswers(answers).then((packed) => ({ height, hash, answers: packed })));
  }

  private isDue({ height }: BlockId): boolean {
    const { blocksPerCommit } = this.options;
    if (this.changeCount >= CHANGES_PER_COMMIT || this.keptBytes >= KEPT_BYTES_PER_COMMIT) return true;
    return blocksPerCommit
      ? height - this.sent.height >= blocksPerCommit
      : Date.now() - this.sentAt >= COMMIT_INTERVAL_MS;
  }

  private async send(): Promise<void> {
    await this.committing;
    if (!this.state.differsFrom(this.sent)) return;
    this.sink.store.trim(this.committedHeight);
    const checkpoint = this.state.checkpoint();
    const recent = this.state.recentFrom(this.sent.height);
    this.committing = this.commit({ blocks: this.blocks, times: this.times, recent, checkpoint }, this.kept);
    // The next send reports a failure.
    this.committing.catch(() => undefined);
    [this.blocks, this.times, this.kept, this.changeCount, this.keptBytes] = [[], [], [], 0, 0];
    [this.sent, this.sentAt] = [checkpoint, Date.now()];
  }

  private async commit(batch: Omit<Batch, 'kept'>, kept: Promise<KeptBlock>[]): Promise<void> {
    const { checkpoint } = batch;
    try {
      await this.sink.commit({ ...batch, kept: await Promise.all(kept) });
    } catch (error) {
      throw new UserError(
        `Cannot write the blocks up to ${checkpoint.height} to PostgreSQL: ${messageOf(error)}.\n` +
          'Check that the server runs and has disk space, then run the same command: nothing that was committed is lost.',
        { cause: error },
      );
    }
    this.committedHeight = checkpoint.height;
    this.options.onCommit(checkpoint);
  }
}
