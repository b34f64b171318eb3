import type { BlockId } from '../chain/node.js';
import type { MappedBlock } from '../mappings/mapper.js';
import type { CheckpointRow } from '../model/tables.js';
import { messageOf, UserError } from '../report/errors.js';
import type { BlockChanges } from '../store/entity-store.js';
import type { Writer } from '../store/writer.js';

const CHANGES_PER_COMMIT = 20_000;
const COMMIT_INTERVAL_MS = 500;

/** Applies blocks in order and commits them in batches. One batch commits while the next is being mapped. */
export class Batcher {
  private blocks: BlockChanges[] = [];
  private changeCount = 0;
  private committing: Promise<void> = Promise.resolve();
  private committedHeight: number;
  private sentHeight: number;
  private sentAt = Date.now();

  constructor(
    private readonly writer: Writer,
    /** Where the index stands once all that was applied is committed. */
    private checkpoint: CheckpointRow,
    private readonly onCommit: (checkpoint: CheckpointRow) => void,
    private readonly blocksPerCommit: number | undefined,
  ) {
    this.committedHeight = this.sentHeight = writer.checkpoint?.height ?? -1;
  }

  async apply(mapped: MappedBlock): Promise<void> {
    const { store } = this.writer;
    const { height, hash, timestamp, runtime } = mapped.block;
    store.beginBlock(height);
    await mapped.apply(store, Infinity);
    const block = store.takeBlock({ height, hash, timestamp });
    if (block.changes.length > 0) this.blocks.push(block);
    this.changeCount += block.changes.length;
    this.checkpoint.spec_name = runtime.version.specName;
    this.checkpoint.recognised = mapped.recognised;
    this.checkpoint.unknown_events += mapped.unknownEvents.length;
    await this.pass({ height, hash });
  }

  /** Notes that everything up to this block is applied. */
  async pass({ height, hash }: BlockId): Promise<void> {
    this.checkpoint = { ...this.checkpoint, height, hash, finalized_height: height };
    const isDue = this.blocksPerCommit
      ? height - this.sentHeight >= this.blocksPerCommit
      : Date.now() - this.sentAt >= COMMIT_INTERVAL_MS;
    if (isDue || this.changeCount >= CHANGES_PER_COMMIT) await this.send();
  }

  aimAt(target: number): void {
    this.checkpoint.target_height = target;
  }

  /** Resolves when every whole block that was applied is in the database. */
  async flush(): Promise<void> {
    await this.send();
    await this.committing;
  }

  private async send(): Promise<void> {
    await this.committing;
    if (this.checkpoint.height <= this.sentHeight) return;
    this.writer.store.trim(this.committedHeight);
    const checkpoint = { ...this.checkpoint, updated_at: new Date(), node_seen_at: new Date() };
    this.committing = this.commit(this.blocks, checkpoint);
    // The next send reports a failure.
    this.committing.catch(() => undefined);
    [this.blocks, this.changeCount, this.sentHeight, this.sentAt] = [[], 0, checkpoint.height, Date.now()];
  }

  private async commit(blocks: BlockChanges[], checkpoint: CheckpointRow): Promise<void> {
    try {
      await this.writer.commit(blocks, checkpoint);
    } catch (error) {
      throw new UserError(
        `Cannot write the blocks up to ${checkpoint.height} to PostgreSQL: ${messageOf(error)}.\n` +
          'Check that the server runs and has disk space, then run the same command: it carries on from the last commit.',
        { cause: error },
      );
    }
    this.committedHeight = checkpoint.height;
    this.onCommit(checkpoint);
  }
}
