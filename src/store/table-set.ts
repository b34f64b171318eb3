import {
  BLOCK_CACHE_TABLE,
  BLOCK_TIMES_TABLE,
  currentTable,
  FEED_TABLE,
  historyTable,
  INTERNAL_SCHEMA,
} from '../model/tables.js';
import type { Entity } from '../model/types.js';

/** The tables that blocks are written to. */
export interface TableSet {
  current: (entity: Entity) => string;
  history: (entity: Entity) => string;
  /** Where a transaction may make tables of its own. */
  schema: string;
  feed: string;
  times: string;
  cache: string;
}

/** The tables that the API reads. */
export const SERVED: TableSet = {
  current: currentTable,
  history: historyTable,
  schema: INTERNAL_SCHEMA,
  feed: FEED_TABLE,
  times: BLOCK_TIMES_TABLE,
  cache: BLOCK_CACHE_TABLE,
};
