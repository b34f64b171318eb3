import { LRUCache } from 'lru-cache';
import { FEED_TABLE, type FeedEntry } from '../../model/tables.js';
import type { Snapshot } from '../sql/snapshot.js';
import type { Change } from './change.js';
import { type FeedPosition, printCursor, WHOLE_BLOCK } from './cursor.js';
import type { Tuning } from './tuning.js';

/** A run of changes that follow a position. */
export interface FeedPage {
  changes: Change[];
  end: FeedPosition;
  /** Whether nothing came after it when it was read. */
  isLast: boolean;
}

interface FeedRow {
  block: number;
  hash: string;
  timestamp: Date;
  /** The transaction that wrote the row. A reindex may cut the same changes into other parts. */
  version: string;
  hasParts: boolean;
  /** Null for a block that is too large to come whole. */
  entries: FeedEntry[] | null;
  /** The last block of the feed. */
  last: number;
}

/** Some of a block's entries. */
interface Slice {
  /** How many of the block's entries lie before these. */
  offset: number;
  entries: FeedEntry[];
  endsBlock: boolean;
}

const ROWS_IN_PAGE = 500;

// It does not name `part`, which a database of format 1 lacks until an indexer has migrated it.
// pg_column_size does not fetch the value.
const SELECT_ROWS = `SELECT block_number AS block, hash, timestamp, version, has_parts AS "hasParts",
    CASE WHEN size <= $3 AND NOT has_parts THEN changes END AS entries,
    (SELECT max(block_number) FROM ${FEED_TABLE} WHERE block_number <= $2) AS last
  FROM (
    SELECT *, sum(size) OVER (ORDER BY block_number ROWS UNBOUNDED PRECEDING) AS total,
      count(*) OVER (PARTITION BY block_number) > 1 AS has_parts
    FROM (
      SELECT *, xmin::text AS version, pg_column_size(changes) AS size FROM ${FEED_TABLE}
      WHERE block_number BETWEEN $1::bigint AND $2 ORDER BY block_number LIMIT ${ROWS_IN_PAGE + 1}
    ) next
  ) sized WHERE total - size < $3 ORDER BY block_number LIMIT ${ROWS_IN_PAGE}`;

// OFFSET 0 keeps PostgreSQL from parsing a part once for each use of its length.
const SELECT_PART_OFFSETS = `SELECT (sum(length) OVER (ORDER BY part) - length)::integer AS offset
  FROM (SELECT part, json_array_length(changes) AS length FROM ${FEED_TABLE} WHERE block_number = $1 OFFSET 0) parts
  ORDER BY part`;

const SELECT_PART = `SELECT changes AS entries FROM ${FEED_TABLE} WHERE block_number = $1 AND part = $2`;

const SELECT_WINDOW = `SELECT coalesce(json_agg(entry), '[]') AS entries FROM (
  SELECT json_array_elements(changes) AS entry FROM ${FEED_TABLE} WHERE block_number = $1 OFFSET $2 LIMIT $3) slice`;

/** Reads the feed in bounded pages, however many blocks lie ahead and however large one is. */
export class FeedPager {
  private readonly slices = new LRUCache<string, FeedEntry[]>({ max: 8, ttl: 60_000, ttlAutopurge: true });
  /** A cursor counts through a whole block, and finding where its parts begin means parsing them all. */
  private readonly partOffsets = new LRUCache<string, number[]>({ max: 100 });

  constructor(private readonly sizes: Tuning['page']) {}

  /** A page ends within a block only if it holds no other. */
  async after(position: FeedPosition, lastBlock: number, snapshot: Snapshot): Promise<FeedPage> {
    const firstBlock = position.passed === WHOLE_BLOCK ? position.block + 1 : position.block;
    const values = [firstBlock, lastBlock, this.sizes.bytes];
    const rows = await snapshot.query<FeedRow>(() => ({ text: SELECT_ROWS, values }));
    const page: FeedPage = { changes: [], end: position, isLast: rows.length === 0 };
    for (const row of rows) {
      const { block, hash, timestamp } = row;
      const room = this.sizes.changes - page.changes.length;
      if (page.changes.length > 0 && (!row.entries || row.entries.length > room)) break;

      const start = { ...position, block, hash, passed: block === position.block ? position.passed : 0 };
      const slice = await this.sliceAt(start.passed, row, snapshot);
      const rest = slice.entries.slice(start.passed - slice.offset);
      for (const [index, [entity, id, kind]] of rest.slice(0, room).entries()) {
        const at = { ...start, passed: start.passed + index + 1 };
        page.changes.push({ kind, blockNumber: block, position: at, cursor: printCursor(at), entity, id, timestamp });
        page.end = at;
      }
      if (!slice.endsBlock || rest.length > room) break;

      page.end = { ...start, passed: WHOLE_BLOCK };
      page.isLast = block === row.last;
      // The rows that follow are its other parts.
      if (row.hasParts) break;
    }
    return page;
  }

  /** The slice that holds the block's next entry, when `passed` lie behind. */
  private async sliceAt(passed: number, row: FeedRow, snapshot: Snapshot): Promise<Slice> {
    if (row.entries) return { offset: 0, entries: row.entries, endsBlock: true };
    if (row.hasParts) {
      const offsets = await this.offsetsOfParts(row, snapshot);
      const part = offsets.findLastIndex((offset) => offset <= passed);
      const entries = await this.readSlice(row, SELECT_PART, [row.block, part], snapshot);
      return { offset: offsets[part] ?? 0, entries, endsBlock: part === offsets.length - 1 };
    }
    // Format 1 wrote a block of any size as one row.
    const { window } = this.sizes;
    const offset = passed - (passed % window);
    const entries = await this.readSlice(row, SELECT_WINDOW, [row.block, offset, window], snapshot);
    return { offset, entries, endsBlock: entries.length < window };
  }

  private async offsetsOfParts({ block, hash, version }: FeedRow, snapshot: Snapshot): Promise<number[]> {
    const key = `${hash} ${version}`;
    const known = this.partOffsets.get(key);
    if (known) return known;
    const parts = await snapshot.query<{ offset: number }>(() => ({ text: SELECT_PART_OFFSETS, values: [block] }));
    const offsets = parts.map(({ offset }) => offset);
    this.partOffsets.set(key, offsets);
    return offsets;
  }

  private async readSlice(row: FeedRow, text: string, values: number[], snapshot: Snapshot): Promise<FeedEntry[]> {
    const key = `${row.hash} ${row.version} ${values.join()}`;
    const known = this.slices.get(key);
    if (known) return known;
    const [found] = await snapshot.query<{ entries: FeedEntry[] }>(() => ({ text, values }));
    const entries = found?.entries ?? [];
    this.slices.set(key, entries);
    return entries;
  }
}
