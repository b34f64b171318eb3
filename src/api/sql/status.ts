import { CURRENT_SCHEMA } from '../../model/tables.js';
import type { CheckpointRow } from '../../model/tables.js';
import { LARGEST_INT } from '../../model/types.js';
import { CURRENT_RUNTIME, indexWarnings } from '../../model/warnings.js';
import type { RuntimeSupport, Warning } from '../../model/warnings.js';
import type { Snapshot } from './snapshot.js';

export interface TableEstimate {
  table: string;
  estimate: number;
}

export async function readDatabaseSize(snapshot: Snapshot): Promise<string | undefined> {
  if (!(await snapshot.isMigrated())) return undefined;
  const text = 'SELECT pg_database_size(current_database()) AS bytes';
  const [row] = await snapshot.query<{ bytes: string }>(() => ({ text, values: [] }));
  return row?.bytes;
}

export async function readRowEstimates(snapshot: Snapshot): Promise<TableEstimate[] | undefined> {
  if (!(await snapshot.isMigrated())) return undefined;
  // reltuples is -1 until a table is first analysed, and the running count of live rows is lost in a crash.
  const text = `SELECT relname AS table,
      least(greatest(reltuples::bigint, pg_stat_get_live_tuples(oid)), ${LARGEST_INT})::integer AS estimate
    FROM pg_class WHERE relnamespace = $1::regnamespace AND relkind = 'r' ORDER BY relname`;
  return snapshot.query<TableEstimate>(() => ({ text, values: [CURRENT_SCHEMA] }));
}

export async function readWarnings(checkpoint: CheckpointRow, snapshot: Snapshot): Promise<Warning[]> {
  const [runtime] = await snapshot.query<RuntimeSupport>(() => ({ text: CURRENT_RUNTIME, values: [] }));
  return indexWarnings(checkpoint, runtime);
}
