import type pg from 'pg';
import type { Entity } from '../model/types.js';
import { columnOf, matches, rowOrder, sqlFor } from './filters.js';
import type { Filter, Page } from './filters.js';
import { BloomFilter } from './bloom-filter.js';
import { RowCache } from './row-cache.js';
import { codecOf, fromDatabase } from './rows.js';
import type { Row, RowCodec, Version } from './rows.js';

export const ABSENT: Version = { row: undefined, block: -1 };

/** A cache begins small, and grows only as rows that it forgot are asked for again. */
const FIRST_LIMIT = 4000;
const GROWTH_PER_MISS = 16;

/**
 * One entity's rows as the mappings see them: the cache over the database.
 * Every uncommitted version is in the cache, so what the cache lacks can be read while a commit is under way.
 */
export class Table {
  readonly codec: RowCodec;
  private readonly cache = new RowCache();
  /** What the database has beyond the cache. Absent when that is not known, so that any miss needs a query. */
  private forgotten: BloomFilter | undefined;
  private limit: number;
  /** Most new ids sort after all the old ones, which also spares a query. */
  private highestId = '';
  /** The blocks of the versions written since the last trim, at least all uncommitted ones. */
  private recentWrites: number[] = [];

  constructor(
    readonly entity: Entity,
    private readonly tableName: string,
    private readonly client: pg.Client,
    private readonly mostRows: number,
  ) {
    this.limit = Math.min(mostRows, FIRST_LIMIT);
    this.codec = codecOf(entity);
  }

  async warm(): Promise<void> {
    const newest = await this.select(`ORDER BY id DESC LIMIT ${this.mostRows + 1}`, []);
    if (newest.length <= this.mostRows) this.forgotten = new BloomFilter(this.entity);
    this.highestId = newest[0]?.row.id ?? '';
    for (const version of newest.reverse()) this.cache.set(version.row.id, version);
  }

  same(a: Row | undefined, b: Row | undefined): boolean {
    return a && b ? this.codec.same(a, b) : a === b;
  }

  /** The row's version, if that is known without a query. */
  peek(id: string): Version | undefined {
    return this.cache.get(id) ?? (id > this.highestId || !this.mayHaveUncached('id', id) ? ABSENT : undefined);
  }

  /** Brings a row, or its absence, into the cache. */
  async load(id: string): Promise<void> {
    const [version = ABSENT] = await this.select('WHERE id = $1', [id]);
    this.admit(id, version);
  }

  write(id: string, version: Version): void {
    this.cache.set(id, version);
    this.recentWrites.push(version.block);
    if (id > this.highestId) this.highestId = id;
  }

  /** Changes a version of the current block in place, so that the change that holds it follows. */
  rewrite(id: string, version: Version, row: Row | undefined): void {
    this.cache.reindex(id, version.row, row);
    version.row = row;
  }

  async find(filters: Filter[], page: Page): Promise<Row[]> {
    for (const [field] of filters) columnOf(this.entity, field);
    const end = (page.offset ?? 0) + page.limit;
    const [field, , value] = filters.find(([, operator, operand]) => operator === '=' && operand) ?? [];
    if (this.mayHaveUncached(field, value)) await this.loadMatching(filters, page, end);
    const rows = (field ? this.cache.withValue(field, value) : this.cache.all()).filter((row) => matches(row, filters));
    return (rows.length > 1 ? rows.sort(rowOrder(page)) : rows).slice(page.offset ?? 0, end);
  }

  trim(committedHeight: number): void {
    this.cache.trim(this.limit, committedHeight, (row) => {
      // History is many rows and is hardly ever read, so noting them would cost more than it saves.
      if (this.entity.immutable) this.forgotten = undefined;
      this.forgotten?.add(row);
    });
    this.recentWrites = this.recentWrites.filter((block) => block > committedHeight);
  }

  private mayHaveUncached(field: string | undefined, value: unknown): boolean {
    return this.forgotten?.mayHave(field, value) ?? true;
  }

  private async loadMatching(filters: Filter[], page: Page, count: number): Promise<void> {
    const { clauses, values } = sqlFor(this.entity, filters, page);
    // Each uncommitted write may take one stored row out of the result.
    const limit = Number.isFinite(count) ? count + this.recentWrites.length : 'ALL';
    for (const version of await this.select(`${clauses} LIMIT ${limit}`, values)) this.admit(version.row.id, version);
  }

  private admit(id: string, version: Version): void {
    if (this.cache.get(id)) return;
    this.cache.set(id, version);
    if (version.row) this.limit = Math.min(this.limit + GROWTH_PER_MISS, this.mostRows);
  }

  private async select(clauses: string, values: unknown[]): Promise<(Version & { row: Row })[]> {
    const query = `SELECT * FROM ${this.tableName} ${clauses}`;
    const { rows } = await this.client.query<Record<string, unknown>>(query, values);
    return rows.map((record) => fromDatabase(this.entity, record));
  }
}
