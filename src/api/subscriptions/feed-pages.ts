import { LRUCache } from 'lru-cache';
import { FEED_TABLE } from '../../model/tables.js';
import type { FeedEntry } from '../../model/tables.js';
import type { Snapshot } from '../sql/snapshot.js';
import type { Change } from './change.js';
import { WHOLE_BLOCK, printCursor } from './cursor.js';
import type { FeedPosition } from './cursor.js';
import type { Tuning } from './tuning.js';

/** A run of changes that follow a position. */
export interface FeedPage {
  changes: Change[];
  end: FeedPosition;
  /** Whether nothing came after it when it was read. */
  isLast: boolean;
}

const ROWS_IN_PAGE = 500;

type FeedRow = { block: number; hash: string; timestamp: Date; entries: FeedEntry[] | null; last: number };

// pg_column_size does not fetch the value.
const SELECT_BLOCKS = `SELECT block_number AS block, hash, timestamp, CASE WHEN size <= $3 THEN changes END AS entries,
    (SELECT max(block_number) FROM ${FEED_TABLE} WHERE block_number <= $2) AS last
  FROM (
    SELECT *, pg_column_size(changes) AS size, sum(pg_column_size(changes)) OVER (ORDER BY block_number) AS total
    FROM (SELECT * FROM ${FEED_TABLE} WHERE block_number BETWEEN $1::bigint AND $2
      ORDER BY block_number LIMIT ${ROWS_IN_PAGE}) next
  ) sized WHERE total - size < $3 ORDER BY block_number`;

const SELECT_WINDOW = `SELECT coalesce(json_agg(entry), '[]') AS entries FROM (
  SELECT json_array_elements(changes) AS entry FROM ${FEED_TABLE} WHERE block_number = $1 OFFSET $2 LIMIT $3) part`;

/** Reads the feed in bounded pages, however many blocks lie ahead and however large one is. */
export class FeedPager {
  private readonly windows = new LRUCache<string, FeedEntry[]>({ max: 8, ttl: 60_000, ttlAutopurge: true });

  constructor(private readonly sizes: Tuning['page']) {}

  /** A page ends within a block only if it holds no other. */
  async after(position: FeedPosition, lastBlock: number, snapshot: Snapshot): Promise<FeedPage> {
    const values = [position.block + (position.passed === WHOLE_BLOCK ? 1 : 0), lastBlock, this.sizes.bytes];
    const rows = await snapshot.query<FeedRow>(() => ({ text: SELECT_BLOCKS, values }));
    const page: FeedPage = { changes: [], end: position, isLast: rows.length === 0 };
    for (const { block, hash, timestamp, entries, last } of rows) {
      const room = this.sizes.changes - page.changes.length;
      if (page.changes.length > 0 && (!entries || entries.length > room)) break;
      const start = { ...position, block, hash, passed: block === position.block ? position.passed : 0 };
      const { rest, isAll } = entries
        ? { rest: entries.slice(start.passed), isAll: true }
        : await this.restOfWindow(start, snapshot);
      for (const [offset, [entity, id, kind]] of rest.slice(0, room).entries()) {
        const at = (page.end = { ...start, passed: start.passed + offset + 1 });
        page.changes.push({ kind, blockNumber: block, position: at, cursor: printCursor(at), entity, id, timestamp });
      }
      if (!isAll || rest.length > room) break;
      page.end = { ...start, passed: WHOLE_BLOCK };
      page.isLast = block === last;
    }
    return page;
  }

  private async restOfWindow(start: FeedPosition, snapshot: Snapshot): Promise<{ rest: FeedEntry[]; isAll: boolean }> {
    const { window } = this.sizes;
    const first = start.passed - (start.passed % window);
    const key = printCursor({ ...start, passed: first });
    let entries = this.windows.get(key);
    if (!entries) {
      const values = [start.block, first, window];
      const [found] = await snapshot.query<{ entries: FeedEntry[] }>(() => ({ text: SELECT_WINDOW, values }));
      this.windows.set(key, (entries = found?.entries ?? []));
    }
    return { rest: entries.slice(start.passed - first), isAll: entries.length < window };
  }
}
