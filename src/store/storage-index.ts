import type { Run } from './connection.js';
import { copy } from './copy.js';

/** From `from` up to, not including, `to`. */
export interface KeyRange {
  from: string;
  to: string;
}

/** What some of the node's answers tell of storage. Keys and values are plain ASCII. */
export interface KnownStorage {
  values: [key: string, value: string | null][];
  /** The keys that exist in `ranges`. */
  keys: string[];
  ranges: KeyRange[];
}

export interface StorageLookup {
  /** Null for a key that is known to be absent, as a listed range can show too. Undefined if that is not known. */
  values(keys: string[]): Promise<(string | null | undefined)[]>;
  /** The first `count` keys of a range as far as they are known, and whether all of the range is known. */
  keys(range: KeyRange, count: number): Promise<{ keys: string[]; isKnown: boolean }>;
}

interface FoundValue {
  value: string | null;
  /** Null if the key is neither listed nor has a value. */
  is_listing: boolean | null;
  is_in_range: boolean | null;
}

/** The storage that a large cached block knows, unpacked into tables, so that it can be read in any order. */
export class StorageIndex implements StorageLookup {
  private readonly entries: string;
  private readonly ranges: string;

  private constructor(
    private readonly run: Run,
    name: string,
  ) {
    this.entries = `${name}_entries`;
    this.ranges = `${name}_ranges`;
  }

  static async build(run: Run, name: string, parts: AsyncIterable<KnownStorage>): Promise<StorageIndex> {
    const index = new StorageIndex(run, name);
    const { entries, ranges } = index;
    const pages = `${name}_pages`;
    await run((client) =>
      client.query(`CREATE UNLOGGED TABLE ${entries} (key text COLLATE "C", value text, is_listing boolean);
        CREATE UNLOGGED TABLE ${pages} (low text COLLATE "C", high text COLLATE "C")`),
    );
    for await (const part of parts) {
      await run(async (client) => {
        await copy(client, entries, part.values, ([key, value]) => `${key}\t${value ?? '\\N'}\tfalse\n`);
        await copy(client, entries, part.keys, (key) => `${key}\t\\N\ttrue\n`);
        await copy(client, pages, part.ranges, ({ from, to }) => `${from}\t${to}\n`);
      });
    }
    // Pages that touch or overlap are joined, so that a key lies in one range at most.
    await run((client) =>
      client.query(`CREATE UNLOGGED TABLE ${ranges} AS SELECT min(low) AS low, max(high) AS high FROM (
          SELECT *, count(*) FILTER (WHERE low > reached) OVER (ORDER BY low) AS gaps FROM (
            SELECT *, max(high) OVER (ORDER BY low ROWS UNBOUNDED PRECEDING EXCLUDE CURRENT ROW) AS reached FROM ${pages}
          ) ordered
        ) numbered GROUP BY gaps;
        DROP TABLE ${pages}; CREATE INDEX ON ${ranges} (low); CREATE INDEX ON ${entries} (key); ANALYZE ${entries}, ${ranges}`),
    );
    return index;
  }

  async values(keys: string[]): Promise<(string | null | undefined)[]> {
    const query = `SELECT value, is_listing,
        CASE WHEN is_listing IS NULL THEN (${this.endOfRange('wanted.key')}) > wanted.key END AS is_in_range
      FROM unnest($1::text[]) WITH ORDINALITY wanted (key, position) LEFT JOIN LATERAL (
        SELECT value, is_listing FROM ${this.entries} WHERE key = wanted.key ORDER BY is_listing LIMIT 1
      ) found ON true ORDER BY position`;
    const { rows } = await this.run((client) => client.query<FoundValue>(query, [keys]));
    return rows.map(({ value, is_listing, is_in_range }) => (is_listing === false || is_in_range ? value : undefined));
  }

  async keys({ from, to }: KeyRange, count: number): Promise<{ keys: string[]; isKnown: boolean }> {
    const query = `SELECT high >= $2 AS "isKnown", ARRAY(
        SELECT DISTINCT key FROM ${this.entries} WHERE is_listing AND key >= $1 AND key < least(high, $2) ORDER BY key LIMIT $3
      ) AS keys FROM (${this.endOfRange('$1')}) known`;
    const { rows } = await this.run((client) =>
      client.query<{ keys: string[]; isKnown: boolean }>(query, [from, to, count]),
    );
    return rows[0] ?? { keys: [], isKnown: false };
  }

  async drop(): Promise<void> {
    await this.run((client) => client.query(`DROP TABLE ${this.entries}, ${this.ranges}`));
  }

  /** Of the last range that begins at or before a key. */
  private endOfRange(key: string): string {
    return `SELECT high FROM ${this.ranges} WHERE low <= ${key} ORDER BY low DESC LIMIT 1`;
  }
}
