import type pg from 'pg';
import type { Entity } from '../model/types.js';
import { columnOf, matches, rowOrder, sqlFor } from './filters.js';
import type { Filter, Page } from './filters.js';
import { RowCache } from './row-cache.js';
import { shapeOf } from './row-shape.js';
import type { RowShape } from './row-shape.js';
import { fromDatabase } from './rows.js';
import type { Row, Version } from './rows.js';

export const ABSENT: Version = { row: undefined, block: -1 };

/**
 * One entity's rows as the mappings see them: the cache over the database.
 * Every uncommitted version is in the cache, so what the cache lacks can be read while a commit is under way.
 */
export class Table {
  readonly shape: RowShape;
  private readonly cache = new RowCache();
  /** Whether the cache holds every row, so that a miss needs no query. */
  private complete = false;
  /** Most new ids sort after all the old ones, which also spares a query. */
  private highestId = '';
  /** The blocks of the versions written since the last trim, at least all uncommitted ones. */
  private recentWrites: number[] = [];

  constructor(
    readonly entity: Entity,
    private readonly tableName: string,
    private readonly client: pg.Client,
    private readonly limit: number,
  ) {
    this.shape = shapeOf(entity);
  }

  async warm(): Promise<void> {
    const newest = await this.select(`ORDER BY id DESC LIMIT ${this.limit + 1}`, []);
    this.complete = newest.length <= this.limit;
    this.highestId = newest[0]?.row.id ?? '';
    for (const version of newest.reverse()) this.cache.set(version.row.id, version);
  }

  same(a: Row | undefined, b: Row | undefined): boolean {
    return a && b ? this.shape.same(a, b) : a === b;
  }

  /** The row's version, if that is known without a query. */
  peek(id: string): Version | undefined {
    return this.cache.get(id) ?? (this.complete || id > this.highestId ? ABSENT : undefined);
  }

  async load(id: string): Promise<Version> {
    const [version = ABSENT] = await this.select('WHERE id = $1', [id]);
    if (!this.cache.get(id)) this.cache.set(id, version);
    return this.cache.get(id) ?? version;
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
    const stored = this.complete ? [] : await this.findUncached(filters, page, end);
    const [field, , value] = filters.find(([, operator, operand]) => operator === '=' && operand) ?? [];
    const cached = (field ? this.cache.withValue(field, value) : this.cache.all()).filter((row) =>
      matches(row, filters),
    );
    return [...stored, ...cached].sort(rowOrder(page)).slice(page.offset ?? 0, end);
  }

  trim(committedHeight: number): void {
    if (this.cache.trim(this.limit, committedHeight)) this.complete = false;
    this.recentWrites = this.recentWrites.filter((block) => block > committedHeight);
  }

  private async findUncached(filters: Filter[], page: Page, count: number): Promise<Row[]> {
    const { clauses, values } = sqlFor(this.entity, filters, page);
    // Each uncommitted write may take one stored row out of the result.
    const limit = Number.isFinite(count) ? count + this.recentWrites.length : 'ALL';
    const versions = await this.select(`${clauses} LIMIT ${limit}`, values);
    return versions.map(({ row }) => row).filter(({ id }) => !this.cache.get(id));
  }

  private async select(clauses: string, values: unknown[]): Promise<(Version & { row: Row })[]> {
    const query = `SELECT * FROM ${this.tableName} ${clauses}`;
    const { rows } = await this.client.query<Record<string, unknown>>(query, values);
    return rows.map((record) => fromDatabase(this.entity, record));
  }
}
