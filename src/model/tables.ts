import type { Entity, FieldKind } from './types.js';

/** Current rows, one plain table for each entity. `_block` is the block that wrote the row. */
export const CURRENT_SCHEMA = 'plaza';
/** Superseded versions of mutable entities, each visible from `_block` up to, not including, `_until`. */
export const HISTORY_SCHEMA = 'plaza_history';
/** The checkpoint, the change feed and the list of applied migrations. */
export const INTERNAL_SCHEMA = 'plaza_internal';

export const CHECKPOINT_TABLE = `${INTERNAL_SCHEMA}.checkpoint`;
export const FEED_TABLE = `${INTERNAL_SCHEMA}.feed`;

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
  start_height: number;
  height: number;
  hash: string;
  target_height: number;
  /** How many events had no mapping. */
  unknown_events: number;
  indexer_version: string;
  updated_at: Date;
}
