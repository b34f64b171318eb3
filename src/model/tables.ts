import type { Entity, FieldKind } from './types.js';

/** Current rows, one plain table for each entity. `_block` is the block that wrote the row. */
export const CURRENT_SCHEMA = 'plaza';
/** Superseded versions of mutable entities, each visible from `_block` up to, not including, `_until`. */
export const HISTORY_SCHEMA = 'plaza_history';
/** The tables below, and the list of applied migrations. */
export const INTERNAL_SCHEMA = 'plaza_internal';

export const CHECKPOINT_TABLE = `${INTERNAL_SCHEMA}.checkpoint`;
/** What each block changed. A large block has several rows, numbered by `part` from 0, each with its hash and time. */
export const FEED_TABLE = `${INTERNAL_SCHEMA}.feed`;
/**
 * The time and the relay chain's number at the end of every block. A row stands for the blocks from `first_block` to
 * `last_block`, which share both. Of the blocks that format 1 indexed, it has only those of the feed, with no relay number.
 */
export const BLOCK_TIMES_TABLE = `${INTERNAL_SCHEMA}.block_times`;
/** The hashes from the last finalized block on, while the index is ahead of finality. */
export const RECENT_BLOCKS_TABLE = `${INTERNAL_SCHEMA}.recent_blocks`;
/** Each block that a fork took out of the feed, and `reverted_to`, the last block that its branch shares with the index. */
export const ABANDONED_TABLE = `${INTERNAL_SCHEMA}.abandoned_blocks`;
/** The node's answers for each block that mattered, for a reindex. A large block has several parts. */
export const BLOCK_CACHE_TABLE = `${INTERNAL_SCHEMA}.kept_blocks`;
/** Indexes that a backfill has dropped and has yet to build again. */
export const DEFERRED_INDEXES_TABLE = `${INTERNAL_SCHEMA}.late_indexes`;
/** Notified, with no payload, by every transaction that writes the checkpoint. */
export const COMMIT_CHANNEL = 'plaza_commit';

/** The key of the advisory lock that the one writer holds, as SQL. */
export const WRITER_LOCK = "hashtext('plaza:index')";
/** Whether it is held. Null on a replica, which cannot see the primary's locks. */
export const HAS_WRITER = `CASE WHEN NOT pg_is_in_recovery() THEN EXISTS (
  SELECT FROM pg_locks WHERE locktype = 'advisory' AND granted AND objsubid = 1
  AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
  AND (classid::bigint << 32 | objid::bigint) = ${WRITER_LOCK}) END`;

/** One item of a feed row's `changes`. */
export type FeedEntry = [entity: string, id: string, kind: 'INSERT' | 'UPDATE' | 'DELETE'];

/** Enums are text, so that a new value needs no migration. */
export const SQL_TYPES = {
  string: 'text',
  strings: 'text[]',
  enum: 'text',
  int: 'integer',
  bigint: 'numeric',
  float: 'double precision',
  boolean: 'boolean',
  date: 'timestamptz',
  json: 'jsonb',
} as const satisfies Record<FieldKind, string>;

export const currentTable = (entity: Entity): string => `${CURRENT_SCHEMA}."${entity.table}"`;
export const historyTable = (entity: Entity): string => `${HISTORY_SCHEMA}."${entity.table}"`;

/** The one row of the checkpoint table, which exists from the first commit on. */
export interface CheckpointRow {
  genesis_hash: string;
  chain: string;
  spec_name: string;
  /** The pallets that the index is limited to, or null for all that are recognised. */
  pallets: string[] | null;
  /** The pallets recognised in the newest indexed runtime. */
  recognised: string[] | null;
  /** The pallets of the mappings that a program gave to the library. */
  library_mappings: string[] | null;
  start_height: number;
  height: number;
  hash: string;
  /** The last indexed block that is final. No fork undoes it. */
  finalized_height: number;
  target_height: number;
  /** Goes up with each reindex that changes a row, after which the feed of a block may differ. */
  generation: number;
  /** How many events had no mapping. */
  unknown_events: number;
  indexer_version: string;
  /** When the indexed height last moved. */
  updated_at: Date;
  /** When the indexer last had a head from its node. It is refreshed every few seconds, new blocks or not. */
  node_seen_at: Date | null;
  /** What an earlier Plaza got wrong in this database, until a reindex mends it. */
  reindex_reason: string | null;
  /** The block from which that reindex must ask a node, because the block cache is not enough. */
  rescan_from: number | null;
}

/** Whether no indexer has migrated the database yet. It then has neither runtimes nor block times. */
export function isFormat1(checkpoint: CheckpointRow): boolean {
  return !('reindex_reason' in checkpoint);
}
