import type pg from 'pg';
import { loadModel } from '../model/parse.js';
import { CHECKPOINT_TABLE, type CheckpointRow, CURRENT_SCHEMA } from '../model/tables.js';
import { messageOf } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import { type Batch, commit } from './commit.js';
import { connect, DatabaseOutage } from './connection.js';
import { checkNotNewer, readCheckpoint } from './database.js';
import { DeferredIndexes } from './deferred-indexes.js';
import { EntityStore, type StoreSizes } from './entity-store.js';
import { type BlockRef, readRecent } from './recent-blocks.js';
import { rollBack } from './rollback.js';
import { SERVED, type TableSet } from './table-set.js';
import { takeWriterLock } from './writer-lock.js';

/** Where mapped blocks go. */
export interface Sink {
  store: EntityStore;
  /** The connection that commits. */
  client: pg.Client;
  tables: TableSet;
  commit(batch: Batch): Promise<void>;
}

/** The one indexer's hold on a migrated database. */
export interface Writer extends Sink {
  /** As it was when the database was opened. */
  checkpoint: CheckpointRow | undefined;
  /** The last finalized block and those after it, as they were when the database was opened. */
  recent: BlockRef[];
  /** Rejects when the hold has to end, with a DatabaseOutage or a Handover. */
  interrupted: Promise<never>;
  /** Undoes the blocks after the checkpoint's, in the database and the cache. Returns the checkpoint as written. */
  rollBack(checkpoint: CheckpointRow): Promise<CheckpointRow>;
  /** Builds the indexes that a backfill put off. */
  completeIndexes(): Promise<void>;
  close(): Promise<void>;
}

export interface WriterOptions extends StoreSizes {
  logger?: Logger;
  /** Ends the wait for another indexer. */
  signal?: AbortSignal;
}

/** A reindex is ready to switch, and needs the database to itself for a moment. */
export class Handover extends Error {
  override name = 'Handover';
}

/** Waits for as long as another indexer has the database. */
export async function openWriter(url: string, options: WriterOptions = {}): Promise<Writer> {
  const { logger, signal } = options;
  const clients: pg.Client[] = [];
  let interrupt: (reason: Error) => void = () => undefined;
  const interrupted = new Promise<never>((_, reject) => {
    interrupt = reject;
  });
  interrupted.catch(() => undefined);

  async function open(): Promise<pg.Client> {
    const client = await connect(url);
    clients.push(client);
    return client.on('error', (error) => interrupt(new DatabaseOutage(messageOf(error), { cause: error })));
  }

  async function close(): Promise<void> {
    await Promise.all(clients.map((client) => client.end()));
  }

  async function hold(): Promise<Writer> {
    const writing = await open();
    await takeWriterLock(writing, {
      signal,
      onWait: () => logger?.info('Another Plaza is indexing or reindexing this database; waiting to take over from it'),
      onAsked: () => interrupt(new Handover()),
    });
    await checkNotNewer(writing, url);
    // A read-only server gives the lock too. It must fail here, where a failure lengthens the wait before the next try.
    await writing.query(`DELETE FROM ${CHECKPOINT_TABLE} WHERE false`);
    const model = loadModel();
    // Reads have their own connection, so that mapping goes on while a batch commits.
    const store = await EntityStore.open(model, await open(), options);
    const checkpoint = await readCheckpoint(writing);
    const deferred = await DeferredIndexes.open(writing, checkpoint, logger);
    return {
      store,
      client: writing,
      tables: SERVED,
      checkpoint,
      recent: checkpoint ? await readRecent(writing, checkpoint) : [],
      interrupted,
      async commit(batch) {
        await deferred.deferFor(batch);
        await commit(writing, batch.blocks, batch.checkpoint, batch);
      },
      async rollBack(to) {
        const undoneUnknown = await unknownEventsAfter(writing, to.height);
        const checkpoint = { ...to, unknown_events: to.unknown_events - undoneUnknown };
        await rollBack(writing, model, checkpoint, (undone) => store.undo(undone));
        return checkpoint;
      },
      completeIndexes: () => deferred.build(open),
      close,
    };
  }

  try {
    return await hold();
  } catch (error) {
    await close();
    // A lost connection says more than the query that failed for it.
    return await Promise.race([interrupted, Promise.reject(error as Error)]);
  }
}

async function unknownEventsAfter(client: pg.Client, height: number): Promise<number> {
  const query = `SELECT count(*)::integer FROM ${CURRENT_SCHEMA}.activities WHERE _block > $1 AND NOT known`;
  const { rows } = await client.query<{ count: number }>(query, [height]);
  return rows[0]?.count ?? 0;
}
