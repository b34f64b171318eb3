import type pg from 'pg';
import { loadModel } from '../model/parse.js';
import type { CheckpointRow } from '../model/tables.js';
import { UserError } from '../report/errors.js';
import { redact } from '../report/redact.js';
import { commit } from './commit.js';
import { connect } from './connection.js';
import { readCheckpoint } from './database.js';
import { EntityStore } from './entity-store.js';
import type { BlockChanges } from './entity-store.js';

/** The one indexer's hold on a migrated database. */
export interface Writer {
  store: EntityStore;
  /** As it was when the database was opened. */
  checkpoint: CheckpointRow | undefined;
  commit(blocks: BlockChanges[], checkpoint: CheckpointRow): Promise<void>;
  close(): Promise<void>;
}

export async function openWriter(url: string, cachedRows?: number): Promise<Writer> {
  const clients: pg.Client[] = [];
  const close = async (): Promise<void> => void (await Promise.all(clients.map((client) => client.end())));
  try {
    const writing = await connect(url);
    clients.push(writing);
    await lock(writing, url);
    // Reads have their own connection, so that mapping goes on while a batch commits.
    const reading = await connect(url);
    clients.push(reading);
    return {
      store: await EntityStore.open(loadModel(), reading, cachedRows),
      checkpoint: await readCheckpoint(writing),
      commit: (blocks, checkpoint) => commit(writing, blocks, checkpoint),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

const LOCK_NOT_AVAILABLE = '55P03';

async function lock(client: pg.Client, url: string): Promise<void> {
  try {
    // The short wait lets the server notice that a killed indexer has gone.
    await client.query(
      "BEGIN; SET LOCAL lock_timeout = '3s'; SELECT pg_advisory_lock(hashtext('plaza:index')); COMMIT",
    );
  } catch (error) {
    if ((error as { code?: string }).code !== LOCK_NOT_AVAILABLE) throw error;
    throw new UserError(
      `Another Plaza is indexing into ${redact(url)}.\nStop it first, or use "plaza serve" to add only an API.`,
    );
  }
}
