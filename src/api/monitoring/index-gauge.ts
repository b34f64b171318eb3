import { setTimeout as sleep } from 'node:timers/promises';
import { Pool } from 'pg';
import { CHECKPOINT_TABLE, HAS_WRITER } from '../../model/tables.js';
import {
  CURRENT_RUNTIME,
  indexWarnings,
  type ReindexFlags,
  type RuntimeSupport,
  type Warning,
} from '../../model/warnings.js';
import { lacksTables } from '../sql/failures.js';

/** Under the one second that Kubernetes gives a probe by default. */
const ANSWER_WITHIN_MS = 700;
/** How long a slow database may be described by its last answer. */
const FRESH_MS = 5000;

export interface IndexStatus {
  height: number;
  finalizedHeight: number;
  targetHeight: number;
  secondsSinceProgress: number;
  /** Null for an index whose indexer never recorded it. */
  secondsSinceNodeSeen: number | null;
  /** Null on a replica, which cannot see the primary's locks. */
  isIndexerRunning: boolean | null;
  /** Null on a primary. */
  replicaLagSeconds: number | null;
  /** Null for a database that no indexer has upgraded yet. */
  warnings: Warning[] | null;
}

export type IndexReading = IndexStatus | 'unreachable' | 'empty';

const age = (time: string): string => `greatest(extract(epoch FROM now() - ${time}), 0)::float8`;

// Without a grant, pg_stat_wal_receiver shows a row of nulls. A replica that has just started has no replay time.
const SELECT_STATUS = `
  SELECT height, finalized_height AS "finalizedHeight", target_height AS "targetHeight",
    ${age('updated_at')} AS "secondsSinceProgress",
    CASE WHEN node_seen_at IS NOT NULL THEN ${age('node_seen_at')} END AS "secondsSinceNodeSeen",
    ${HAS_WRITER} AS "isIndexerRunning",
    CASE WHEN NOT pg_is_in_recovery() THEN NULL
      WHEN pg_last_wal_receive_lsn() <= pg_last_wal_replay_lsn()
        AND EXISTS (SELECT FROM pg_stat_wal_receiver WHERE coalesce(status, 'streaming') = 'streaming') THEN 0
      ELSE ${age('coalesce(pg_last_xact_replay_timestamp(), node_seen_at, updated_at)')}
    END AS "replicaLagSeconds"
  FROM ${CHECKPOINT_TABLE}`;

const SELECT_WARNING_SOURCES = `SELECT reindex_reason, rescan_from, (SELECT to_json(runtime) FROM (${CURRENT_RUNTIME}) runtime LIMIT 1) AS runtime
  FROM ${CHECKPOINT_TABLE}`;

type WarningSources = ReindexFlags & { runtime: RuntimeSupport | null };

/** Reads where the index stands. It has its own connection, so that a busy API is not taken for a lost database. */
export class IndexGauge {
  private readonly pool: Pool;
  private running: Promise<void> | undefined;
  private last: { reading: IndexReading; at: number } | undefined;

  constructor(databaseUrl: string) {
    this.pool = new Pool({
      connectionString: databaseUrl,
      application_name: 'plaza-monitor',
      max: 1,
      idleTimeoutMillis: 0,
      connectionTimeoutMillis: FRESH_MS,
      statement_timeout: FRESH_MS,
      query_timeout: 2 * FRESH_MS,
    });
    // A lost connection shows in the next reading.
    this.pool.on('error', () => undefined);
    // Connects now, or a busy start would have the first probe take the time of a log-in for a lost database.
    void this.read();
  }

  /** Never fails and never takes long. Callers that come together share one reading. */
  async read(): Promise<IndexReading> {
    this.running ??= this.refresh();
    await Promise.race([this.running, sleep(ANSWER_WITHIN_MS, undefined, { ref: false })]);
    return this.last && performance.now() - this.last.at < FRESH_MS ? this.last.reading : 'unreachable';
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  private async refresh(): Promise<void> {
    const reading = await this.query();
    this.last = { reading, at: performance.now() };
    this.running = undefined;
  }

  private async query(): Promise<IndexReading> {
    try {
      const [status] = (await this.pool.query<Omit<IndexStatus, 'warnings'>>(SELECT_STATUS)).rows;
      return status ? { ...status, warnings: await this.queryWarnings() } : 'empty';
    } catch (error) {
      return lacksTables(error) ? 'empty' : 'unreachable';
    }
  }

  private async queryWarnings(): Promise<Warning[] | null> {
    try {
      const { rows } = await this.pool.query<WarningSources>(SELECT_WARNING_SOURCES);
      return rows.flatMap((row) => indexWarnings(row, row.runtime ?? undefined));
    } catch (error) {
      if (lacksTables(error)) return null;
      throw error;
    }
  }
}
