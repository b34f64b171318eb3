import { BLOCK_TIMES_TABLE, currentTable, FEED_TABLE, historyTable, KEPT_TABLE } from '../model/tables.js';
import type { Entity } from '../model/types.js';

/** The tables that blocks are written to. */
export interface TableSet {
  current: (entity: Entity) => string;
  history: (entity: Entity) => string;
  feed: string;
  times: string;
  kept: string;
}

/** The tables that the API reads. */
export const SERVED: TableSet = {
  current: currentTable,
  history: historyTable,
  feed: FEED_TABLE,
  times: BLOCK_TIMES_TABLE,
  kept: KEPT_TABLE,
};
