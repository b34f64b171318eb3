import type pg from 'pg';
import { loadModel } from '../model/parse.js';
import { ABANDONED_TABLE, type CheckpointRow } from '../model/tables.js';
import { UserError } from '../report/errors.js';
import { type CachedBlock, readCachedBlocks, readCachePart } from './block-cache.js';
import { type Batch, writeBlocks, writeCheckpoint } from './commit.js';
import { connect, inTransaction, LOCK_NOT_AVAILABLE, type Run, taskQueue } from './connection.js';
import { readCheckpoint } from './database.js';
import { EntityStore, type StoreSizes } from './entity-store.js';
import { type BlockRef, readRecent, writeRecent } from './recent-blocks.js';
import { undoBlocksAfter } from './rollback.js';
import { adoptCache, adoptRows, adoptTimes, createStagingTables, type RowCounts, STAGING } from './staging-tables.js';
import { type KnownStorage, StorageIndex } from './storage-index.js';
import { demandWriterLock } from './writer-lock.js';
import type { Sink } from './writer.js';

/** A second set of tables, filled beside those that are served and then made to replace their rows. */
export class Rebuild implements Sink {
  readonly tables = STAGING;
  /** Whether a connection has broken. */
  isLost = false;
  private readonly queue = taskQueue();
  private readonly ask: Run = (task) => this.queue(() => task(this.asking));

  private constructor(
    readonly store: EntityStore,
    readonly client: pg.Client,
    private readonly reading: pg.Client,
    /** For the served checkpoint and the block cache. */
    private readonly asking: pg.Client,
  ) {
    for (const connection of [client, reading, asking]) connection.on('error', () => (this.isLost = true));
  }

  static async open(url: string, sizes: StoreSizes): Promise<Rebuild> {
    const clients: pg.Client[] = [];
    try {
      while (clients.length < 3) clients.push(await connect(url));
      const [writing, reading, asking] = clients as [pg.Client, pg.Client, pg.Client];
      await takeReindexLock(asking);
      await asking.query('SET jit = off');
      await createStagingTables(writing);
      const store = await EntityStore.open(loadModel(), reading, sizes, STAGING);
      return new Rebuild(store, writing, reading, asking);
    } catch (error) {
      await Promise.all(clients.map((client) => client.end()));
      throw error;
    }
  }

  /** Fails whatever is being written, a switch included. */
  interrupt(): void {
    void this.client.end();
  }

  async close(): Promise<void> {
    await Promise.all([this.client.end(), this.reading.end()]);
    const drop = `SET lock_timeout = '5s'; DROP SCHEMA ${STAGING.schema} CASCADE`;
    // If this fails, the next reindex drops it.
    await this.ask((client) => client.query(drop)).catch(() => undefined);
    await this.asking.end();
  }

  /** The checkpoint of the served tables, and their last finalized block. */
  served(): Promise<{ checkpoint: CheckpointRow; final: BlockRef }> {
    return this.ask((client) =>
      inTransaction(client, async () => {
        await client.query('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ');
        const checkpoint = (await readCheckpoint(client)) as CheckpointRow;
        const [final] = await readRecent(client, checkpoint);
        return { checkpoint, final: final as BlockRef };
      }),
    );
  }

  cachedBlocks(from: number, to: number): AsyncGenerator<CachedBlock> {
    return readCachedBlocks(this.ask, from, to);
  }

  cachePart(height: number, part: number): Promise<Buffer | undefined> {
    return readCachePart(this.ask, height, part);
  }

  indexStorage(height: number, parts: AsyncIterable<KnownStorage>): Promise<StorageIndex> {
    return StorageIndex.build(this.ask, `${STAGING.schema}.storage_${height}`, parts);
  }

  commit(batch: Batch): Promise<void> {
    return inTransaction(this.client, () => writeBlocks(this.client, STAGING, batch), batch.isBegun);
  }

  /** Has a running indexer pause until `close`. Call only when everything is committed. */
  stopIndexer(): Promise<void> {
    return this.ask((asking) => demandWriterLock(this.client, asking));
  }

  /**
   * One transaction. No table is replaced, so no query waits, and views, grants and replicas carry on.
   * Only a change of some row starts a new generation, which makes the subscribers' cursors stale.
   */
  switchOver(checkpoint: CheckpointRow): Promise<RowCounts> {
    const { client } = this;
    return inTransaction(client, async () => {
      // To a subscriber this is a fork, after which the indexer brings the same blocks back.
      await undoBlocksAfter(client, loadModel(), checkpoint.height);
      const counts = await adoptRows(client);
      const isChanged = counts.removed + counts.added > 0;
      if (isChanged) await client.query(`DELETE FROM ${ABANDONED_TABLE}`);
      await adoptTimes(client);
      await adoptCache(client);
      await writeRecent(client, [], checkpoint);
      await writeCheckpoint(client, { ...checkpoint, generation: checkpoint.generation + Number(isChanged) });
      return counts;
    });
  }
}

async function takeReindexLock(client: pg.Client): Promise<void> {
  try {
    // The short wait lets the server notice that a killed reindex has gone.
    await client.query(
      "BEGIN; SET LOCAL lock_timeout = '2s'; SELECT pg_advisory_lock(hashtext('plaza:reindex')); COMMIT",
    );
  } catch (error) {
    if ((error as { code?: string }).code !== LOCK_NOT_AVAILABLE) throw error;
    throw new UserError('Another reindex is running on this database.\nWait for it, or stop it.');
  }
}
