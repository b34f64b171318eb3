import type pg from 'pg';
import { reindexNeed } from '../../migrations/format-1.js';
import { type CheckpointRow, isFormat1 } from '../model/tables.js';
import {
  CURRENT_RUNTIME,
  indexWarnings,
  reindexWarnings,
  type RuntimeSupport,
  type Warning,
} from '../model/warnings.js';

/** A database that no indexer has migrated yet is asked what its migration would find. */
export async function readWarnings(client: pg.Client, checkpoint: CheckpointRow): Promise<Warning[]> {
  if (isFormat1(checkpoint)) {
    const need = await reindexNeed(async (sql, values) => (await client.query<pg.QueryResultRow>(sql, values)).rows);
    return reindexWarnings(need);
  }
  const { rows } = await client.query<RuntimeSupport>(CURRENT_RUNTIME);
  return indexWarnings(checkpoint, rows[0]);
}
