import type pg from 'pg';
import { loadModel } from '../model/parse.js';
import { ABANDONED_TABLE } from '../model/tables.js';
import type { CheckpointRow } from '../model/tables.js';
import { UserError } from '../report/errors.js';
import { inTransaction, writeBlocks, writeCheckpoint } from './commit.js';
import type { Batch } from './commit.js';
import { connect, LOCK_NOT_AVAILABLE } from './connection.js';
import { readCheckpoint } from './database.js';
import { SERVED } from './table-set.js';
import { EntityStore } from './entity-store.js';
import { readKept } from './kept-blocks.js';
import type { KeptBlock } from './kept-blocks.js';
import { adoptRows, adoptTimes, STAGING, createTables, STAGING_SCHEMA } from './staging-tables.js';
import { readRecent, writeRecent } from './recent-blocks.js';
import type { BlockRef } from './recent-blocks.js';
import { demandWriterLock } from './writer-lock.js';
import type { Sink } from './writer.js';

/** A second set of tables, filled beside those that are served and then made to replace their rows. */
export class Rebuild implements Sink {
  /** Whether a connection has broken. */
  isLost = false;

  private constructor(
    readonly store: EntityStore,
    private readonly writing: pg.Client,
    private readonly reading: pg.Client,
    private readonly asking: pg.Client,
  ) {
    for (const client of [writing, reading, asking]) client.on('error', () => (this.isLost = true));
  }

  static async open(url: string): Promise<Rebuild> {
    const clients: pg.Client[] = [];
    try {
      while (clients.length < 3) clients.push(await connect(url));
      const [writing, reading, asking] = clients as [pg.Client, pg.Client, pg.Client];
      await takeReindexLock(asking);
      await createTables(writing);
      return new Rebuild(
        await EntityStore.open(loadModel(), reading, undefined, STAGING.current),
        writing,
        reading,
        asking,
      );
    } catch (error) {
      await Promise.all(clients.map((client) => client.end()));
      throw error;
    }
  }

  /** Fails whatever is being written, a switch included. */
  interrupt(): void {
    void this.writing.end();
  }

  async close(): Promise<void> {
    await Promise.all([this.writing.end(), this.reading.end()]);
    // If this fails, the next reindex drops it.
    await this.asking.query(`SET lock_timeout = '5s'; DROP SCHEMA ${STAGING_SCHEMA} CASCADE`).catch(() => undefined);
    await this.asking.end();
  }

  /** The checkpoint of the served tables, and their last finalized block. */
  served(): Promise<{ checkpoint: CheckpointRow; final: BlockRef }> {
    return inTransaction(this.asking, async () => {
      await this.asking.query('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ');
      const checkpoint = (await readCheckpoint(this.asking)) as CheckpointRow;
      return { checkpoint, final: (await readRecent(this.asking, checkpoint))[0] as BlockRef };
    });
  }

  kept(from: number, to: number): AsyncGenerator<KeptBlock> {
    return readKept(this.asking, from, to);
  }

  commit(batch: Batch): Promise<void> {
    return writeBlocks(this.writing, STAGING, batch);
  }

  /** Has a running indexer pause until `close`. */
  stopIndexer(): Promise<void> {
    return demandWriterLock(this.writing, this.asking);
  }

  /** One transaction. No table is replaced, so no query waits, and views, grants and replicas carry on. */
  switchOver(checkpoint: CheckpointRow): Promise<{ removed: number; added: number }> {
    return inTransaction(this.writing, async () => {
      const counts = await adoptRows(this.writing);
      await adoptTimes(this.writing, checkpoint.height);
      await this.writing.query(`DELETE FROM ${SERVED.kept} WHERE block_number > ${checkpoint.height};
        DELETE FROM ${SERVED.kept} old USING ${STAGING.kept} new WHERE old.block_number = new.block_number;
        INSERT INTO ${SERVED.kept} SELECT * FROM ${STAGING.kept}; DELETE FROM ${ABANDONED_TABLE}`);
      await writeRecent(this.writing, [], checkpoint);
      await writeCheckpoint(this.writing, checkpoint);
      return counts;
    });
  }
}

async function takeReindexLock(client: pg.Client): Promise<void> {
  // The short wait lets the server notice that a killed reindex has gone.
  await client
    .query("BEGIN; SET LOCAL lock_timeout = '2s'; SELECT pg_advisory_lock(hashtext('plaza:reindex')); COMMIT")
    .catch((error: Error) => {
      if ((error as { code?: string }).code !== LOCK_NOT_AVAILABLE) throw error;
      throw new UserError('Another reindex is running on this database.\nWait for it, or stop it.');
    });
}
