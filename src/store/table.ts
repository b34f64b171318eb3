import DataLoader from 'dataloader';
import type pg from 'pg';
import type { Entity } from '../model/types.js';
import { BloomFilter } from './bloom-filter.js';
import type { Run } from './connection.js';
import {
  equalities,
  type Filter,
  indexedField,
  isNull,
  lookupQuery,
  matches,
  type Page,
  rowOrder,
  whereClause,
} from './filters.js';
import { RowCache } from './row-cache.js';
import { ABSENT, codecOf, fromDatabase, type Row, type RowCodec, type StoredVersion, type Version } from './rows.js';

/** A cache begins small, and grows only as rows that it evicted are asked for again. */
const FIRST_LIMIT = 4000;
const GROWTH_PER_QUERY = 16;

/** Loads rows by the values of some fields. What is asked for in one tick goes in one query. */
interface Lookup {
  fields: string[];
  loader: DataLoader<unknown[], void>;
  /** The values, as `keyOf` gives them, of which the cache has every row. There may be no such row. */
  complete: Set<unknown>;
}

/**
 * One entity's rows as the mappings see them: the cache over the database.
 * Every dirty version is in the cache, so what the cache lacks can be read while a commit is under way.
 */
export class Table {
  readonly codec: RowCodec;
  /** How many rows and absences were loaded, or written out, since the last trim. */
  growth = 0;
  private readonly cache = new RowCache();
  private readonly lookups = new Map<string, Lookup>();
  private readonly byId = this.lookupBy(['id']);
  /** What the database has beyond the cache. Absent when that is not known, so that any miss needs a query. */
  private evicted: BloomFilter | undefined;
  private limit: number;
  /** Most new ids sort after all the old ones, which also spares a query. */
  private highestId = '';
  private dirtyCount = 0;

  constructor(
    readonly entity: Entity,
    private readonly tableName: string,
    /** Its connection sees every row but the dirty ones, and nothing is evicted while a task runs. */
    private readonly read: Run,
    private readonly mostRows: number,
  ) {
    this.limit = Math.min(mostRows, FIRST_LIMIT);
    this.codec = codecOf(entity);
  }

  async warm(client: pg.Client): Promise<void> {
    const query = `SELECT * FROM ${this.tableName} ORDER BY id DESC LIMIT ${this.mostRows + 1}`;
    const { rows } = await client.query<Row>(query);
    if (rows.length <= this.mostRows) this.evicted = new BloomFilter(this.entity);
    this.highestId = rows[0]?.id ?? '';
    for (const record of rows.reverse()) this.cache.set(record.id, fromDatabase(this.entity, record));
    this.trim();
  }

  same(a: Row | undefined, b: Row | undefined): boolean {
    return a && b ? this.codec.same(a, b) : a === b;
  }

  /** The row's version, if that is known without a query. */
  peek(id: string): Version | undefined {
    const cached = this.cache.get(id);
    if (cached) return cached;
    const isAbsent = id > this.highestId || !this.mayHaveUncached('id', id) || this.byId.complete.has(id);
    return isAbsent ? ABSENT : undefined;
  }

  /** Lets `peek` know the row, or its absence. */
  load(id: string): Promise<void> {
    return this.byId.loader.load([id]);
  }

  put(id: string, version: Version): void {
    this.cache.set(id, version);
    if (id > this.highestId) this.highestId = id;
  }

  /** Returns the new version, which stays in the cache until it is given to `clean`. */
  write(id: string, row: Row | undefined, block: number): Version {
    const version = { row, block, isDirty: true };
    this.put(id, version);
    this.dirtyCount++;
    return version;
  }

  /** Changes a dirty version in place, so that the change that holds it follows. */
  rewrite(id: string, version: Version, row: Row | undefined): void {
    this.cache.reindex(id, version.row, row);
    version.row = row;
  }

  clean(version: Version): void {
    version.isDirty = false;
    this.dirtyCount--;
    this.growth++;
  }

  async find(filters: Filter[], page: Page): Promise<Row[]> {
    for (const [name] of filters) indexedField(this.entity, name);
    const [field, , value] = filters.find(([, operator, operand]) => operator === '=' && operand) ?? [];
    const start = page.offset ?? 0;
    const end = start + page.limit;
    if (this.mayHaveUncached(field, value)) await this.loadMatching(filters, page, end);
    const candidates = field ? this.cache.withValue(field, value) : this.cache.all();
    const rows = candidates.filter((row) => matches(row, filters));
    if (rows.length > 1) rows.sort(rowOrder(page));
    return rows.slice(start, end);
  }

  /** The next matching rows by id. No row may be dirty. */
  async pageAfter(id: string, filters: Filter[], limit: number): Promise<Row[]> {
    const { where, values } = whereClause(this.entity, filters);
    const query = `SELECT * FROM ${this.tableName} ${where} AND id > $${values.length + 1} ORDER BY id LIMIT ${limit}`;
    const versions = await this.read((client) => this.loadRows(client, query, [...values, id]));
    return versions.map(({ row }) => row);
  }

  trim(limit = this.limit): void {
    this.cache.trim(limit, (row) => {
      // History is many rows and is hardly ever read, so noting them would cost more than it saves.
      if (this.entity.immutable) this.evicted = undefined;
      this.evicted?.add(row);
      for (const { fields, complete } of this.lookups.values())
        if (complete.size > 0) complete.delete(keyOf(fields.map((field) => row[field])));
    });
    for (const { complete } of this.lookups.values()) {
      for (const oldest of complete) {
        if (complete.size <= limit) break;
        complete.delete(oldest);
      }
    }
    this.growth = 0;
  }

  private mayHaveUncached(field: string | undefined, value: unknown): boolean {
    return this.evicted?.mayHave(field, value) ?? true;
  }

  /** Brings at least the first `count` matching rows into the cache. */
  private async loadMatching(filters: Filter[], page: Page, count: number): Promise<void> {
    const wanted = equalities(filters);
    if (wanted) {
      const { complete, loader } = this.lookupBy(wanted.fields);
      if (complete.has(keyOf(wanted.values))) return;
      if (count === Infinity) return loader.load(wanted.values);
    }
    const { where, values } = whereClause(this.entity, filters);
    const { column } = indexedField(this.entity, page.orderBy ?? 'id');
    const direction = page.orderDirection === 'DESC' ? 'DESC' : 'ASC';
    const query = `SELECT * FROM ${this.tableName} ${where} ORDER BY "${column}" ${direction}, id ${direction}`;
    await this.read((client) => {
      // Each dirty version may take one stored row out of the result.
      const limit = count === Infinity ? 'ALL' : count + this.dirtyCount;
      return this.loadRows(client, `${query} LIMIT ${limit}`, values);
    });
  }

  private lookupBy(fields: string[]): Lookup {
    const known = this.lookups.get(fields.join());
    if (known) return known;
    const complete = new Set<unknown>();
    const loadAll = async (client: pg.Client, tuples: readonly unknown[][]): Promise<void[]> => {
      const distinct = new Map(tuples.map((values) => [keyOf(values), values]));
      const columns = fields.map((_, position) => Array.from(distinct.values(), (values) => values[position]));
      await this.loadRows(client, lookupQuery(this.entity, this.tableName, fields), columns);
      for (const key of distinct.keys()) complete.add(key);
      this.growth += distinct.size;
      return tuples.map(() => undefined);
    };
    const loader = new DataLoader<unknown[], void>((tuples) => this.read((client) => loadAll(client, tuples)), {
      cache: false,
    });
    const lookup = { fields, loader, complete };
    this.lookups.set(fields.join(), lookup);
    return lookup;
  }

  private async loadRows(client: pg.Client, query: string, values: unknown[]): Promise<StoredVersion[]> {
    const { rows } = await client.query<Row>(query, values);
    const versions = rows.map((record) => fromDatabase(this.entity, record));
    const uncached = versions.filter(({ row }) => !this.cache.get(row.id));
    for (const version of uncached) this.cache.set(version.row.id, version);
    this.growth += uncached.length;
    if (uncached.length > 0) this.limit = Math.min(this.limit + GROWTH_PER_QUERY, this.mostRows);
    return versions;
  }
}

/** One value is its own key. Several are joined by a NUL, which no stored text has. */
function keyOf(values: unknown[]): unknown {
  if (values.length === 1) return values[0];
  return values.map((value) => (isNull(value) ? '' : `=${value as string}`)).join('\0');
}
