import { setImmediate as nextTurn } from 'node:timers/promises';
import type { BlockId } from '../chain/reader.js';
import type { MappedBlock } from '../mappings/mapper.js';
import type { CheckpointRow } from '../model/tables.js';
import type { Logger } from '../report/logger.js';
import { type CachePart, writeCacheParts } from '../store/block-cache.js';
import { BlockTransaction } from '../store/block-transaction.js';
import type { Batch } from '../store/commit.js';
import { writeFailure } from '../store/connection.js';
import type { Sink } from '../store/writer.js';
import { blockLog } from './block-log.js';
import type { PreparedBlock } from './block-source.js';
import type { UnpackedPart } from './cache/cache-buffer.js';
import { packEntries, sizeOf } from './cache/entries.js';
import type { SyncState } from './sync-state.js';

const CHANGES_PER_COMMIT = 50_000;
const CACHE_BYTES_PER_COMMIT = 16_000_000;
const CACHE_PART_BYTES = 2_000_000;
/** Each commit rewrites the busy rows and their indexes. At the chain's head a block does not wait for this. */
const COMMIT_INTERVAL_MS = 2000;

export interface Progress {
  height: number;
  target: number;
}

export interface BatchOptions {
  logger: Logger;
  signal: AbortSignal;
  /** Told of each commit. */
  onProgress?: (progress: Progress) => void;
  /** Commits by this count instead of by the clock. */
  blocksPerCommit?: number;
  /** How much of the node's answers a block may collect before they are written as a part. */
  cachePartBytes?: number;
}

/** What was applied since the last batch was sent. */
interface Unsent extends Pick<Batch, 'blocks' | 'times' | 'isBegun'> {
  cache: Promise<CachePart>[];
  changeCount: number;
  cacheBytes: number;
}

/** Applies blocks in order and commits them in batches. One batch commits while the next is being mapped. */
export class Batcher {
  private unsent = nothingUnsent();
  private committing: Promise<void> = Promise.resolve();
  private sent: CheckpointRow;
  private sentAt = Date.now();
  /** The store's cache is trimmed once for each batch, between two blocks. */
  private isTrimDue = false;
  private readonly log: (mapped: MappedBlock) => void;

  constructor(
    private readonly sink: Sink,
    private readonly state: SyncState,
    private readonly options: BatchOptions,
  ) {
    this.sent = state.checkpoint();
    this.log = blockLog(options.logger);
  }

  async apply(blocks: AsyncIterable<PreparedBlock> | PreparedBlock[], areFinal: boolean): Promise<void> {
    for await (const block of blocks) {
      const lastPart = block.mapped ? await this.runMappings(block, block.mapped) : block.cache?.finish();
      if (lastPart) {
        this.unsent.cacheBytes += sizeOf(lastPart.entries);
        this.unsent.cache.push(packPart(block, lastPart));
      }
      this.unsent.times.push(...(block.times ?? []));
      this.state.advance(block, areFinal);
      if (this.unsent.isBegun) await this.flush();
      else if (this.isDue(block)) await this.send();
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
    this.reportProgress(this.sent);
  }

  /** Returns the part of the block's cache that is still to be written. */
  private async runMappings(block: PreparedBlock, mapped: MappedBlock): Promise<UnpackedPart | undefined> {
    const { store, client, tables } = this.sink;
    const { signal, cachePartBytes = CACHE_PART_BYTES } = this.options;
    const stamp = { height: block.height, hash: block.hash, timestamp: mapped.block.timestamp };
    const transaction = new BlockTransaction(stamp, { client, tables, signal, commitEarlier: () => this.flush() });
    block.cache?.spillEvery(cachePartBytes, (part) =>
      transaction.run(async () => writeCacheParts(client, tables.cache, [await packPart(block, part)])),
    );
    this.log(mapped);
    if (this.isTrimDue) store.trim();
    this.isTrimDue = false;
    store.beginBlock(block.height, transaction);
    try {
      await mapped.apply(store);
      const lastPart = block.cache?.finish();
      if (transaction.isOpen) {
        await store.finishBlock();
        this.unsent.isBegun = true;
      } else {
        const changed = store.takeBlock(stamp);
        if (changed.changes.length > 0) this.unsent.blocks.push(changed);
        this.unsent.changeCount += changed.changes.length;
      }
      this.state.noteMapped(mapped);
      return lastPart;
    } catch (error) {
      await transaction.rollBack();
      throw error;
    }
  }

  private isDue({ height }: BlockId): boolean {
    const { blocksPerCommit } = this.options;
    if (this.unsent.changeCount >= CHANGES_PER_COMMIT || this.unsent.cacheBytes >= CACHE_BYTES_PER_COMMIT) return true;
    if (blocksPerCommit) return height - this.sent.height >= blocksPerCommit;
    return Date.now() - this.sentAt >= COMMIT_INTERVAL_MS;
  }

  private async send(): Promise<void> {
    await this.committing;
    if (!this.state.differsFrom(this.sent)) return;
    const checkpoint = this.state.checkpoint();
    this.committing = this.commit(this.unsent, checkpoint, this.state.recentFrom(this.sent.height));
    // The next send reports a failure.
    this.committing.catch(() => undefined);
    this.unsent = nothingUnsent();
    this.sent = checkpoint;
    this.sentAt = Date.now();
    this.isTrimDue = true;
  }

  private async commit(unsent: Unsent, checkpoint: CheckpointRow, recent: BlockId[]): Promise<void> {
    const { blocks, times, isBegun } = unsent;
    try {
      const cache = await Promise.all(unsent.cache);
      await this.sink.commit({ blocks, times, cache, recent, checkpoint, isBegun });
    } catch (error) {
      throw writeFailure(`the blocks up to ${checkpoint.height}`, error);
    }
    for (const { changes } of blocks) this.sink.store.noteWritten(changes);
    this.reportProgress(checkpoint);
  }

  private reportProgress({ height, target_height }: CheckpointRow): void {
    this.options.onProgress?.({ height, target: target_height });
  }
}

function nothingUnsent(): Unsent {
  return { blocks: [], times: [], cache: [], isBegun: false, changeCount: 0, cacheBytes: 0 };
}

async function packPart({ height, hash }: BlockId, { part, entries }: UnpackedPart): Promise<CachePart> {
  return { height, hash, part, bytes: await packEntries(entries) };
}
