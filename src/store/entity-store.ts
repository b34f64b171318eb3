import type { Entity as Stored, FieldsExpression, GetOptions, Store } from '@subql/types-core';
import type pg from 'pg';
import type { RowStore } from '../model/row-store.js';
import { currentTable } from '../model/tables.js';
import type { Entity, Model } from '../model/types.js';
import type { Filter, Page } from './filters.js';
import type { Undone } from './rollback.js';
import type { Row, Version } from './rows.js';
import { ABSENT, Table } from './table.js';

export interface BlockStamp {
  height: number;
  hash: string;
  timestamp: Date;
}

/** What one block did to one row, however often it wrote it. */
export interface Change {
  entity: Entity;
  id: string;
  before: Version;
  after: Version;
}

export interface BlockChanges extends BlockStamp {
  changes: Change[];
}

const CACHED_ROWS_PER_TABLE = 50_000;
const CACHED_IMMUTABLE_ROWS_PER_TABLE = 1_000;
const DONE = Promise.resolve();

/** SubQuery's Store, in memory over PostgreSQL. It writes nothing itself: `takeBlock` hands over what to commit. */
export class EntityStore implements Store, RowStore {
  private readonly marks = new Map<string, Set<string>>();
  private block = 0;
  private changes: Change[] = [];
  /** Only a row that the block wrote twice can be back where it began. */
  private readonly rewritten = new Set<Version>();

  private constructor(private readonly tables: Map<string, Table>) {}

  static async open(
    model: Model,
    client: pg.Client,
    cachedRows = CACHED_ROWS_PER_TABLE,
    tableOf = currentTable,
  ): Promise<EntityStore> {
    const tables = model.entities.map((entity) => {
      const limit = entity.immutable ? Math.min(cachedRows, CACHED_IMMUTABLE_ROWS_PER_TABLE) : cachedRows;
      return new Table(entity, tableOf(entity), client, limit);
    });
    for (const table of tables) await table.warm();
    return new EntityStore(new Map(tables.map((table) => [table.entity.name, table])));
  }

  beginBlock(height: number): void {
    this.block = height;
  }

  /** The changes since `beginBlock`, in the order they were first made, without those that came to nothing. */
  takeBlock(stamp: BlockStamp): BlockChanges {
    const changes = this.changes.filter(({ entity, id, before, after }) => {
      if (!this.rewritten.has(after)) return true;
      const table = this.table(entity.name);
      if (!table.same(before.row, after.row)) return true;
      table.write(id, before);
      return false;
    });
    this.rewritten.clear();
    this.changes = [];
    return { ...stamp, changes };
  }

  /** Call between blocks only. */
  trim(committedHeight: number): void {
    for (const table of this.tables.values()) table.trim(committedHeight);
  }

  /** Follows a rollback of the database. Call only when everything is committed. */
  undo({ entity, ids, restored }: Undone): void {
    const table = this.table(entity.name);
    for (const id of ids) table.write(id, ABSENT);
    for (const version of restored) table.write(version.row.id, version);
  }

  // Most reads and writes are settled in memory. Those return a settled promise, which costs less than an async function.
  get(entity: string, id: string): Promise<Stored | undefined> {
    const table = this.table(entity);
    const known = table.peek(id);
    if (!known) return table.load(id).then(() => this.get(entity, id));
    return Promise.resolve(known.row && table.codec.copy(known.row, id));
  }

  async getByFields<T extends Stored>(name: string, filter: FieldsExpression<T>[], page: GetOptions<T>): Promise<T[]> {
    const table = this.table(name);
    const rows = await table.find(filter as Filter[], page as Page);
    return rows.map((row) => table.codec.copy(row, row.id) as Stored as T);
  }

  getByField<T extends Stored>(entity: string, field: keyof T, value: unknown, page: GetOptions<T>): Promise<T[]> {
    const filter = [field, Array.isArray(value) ? 'in' : '=', value] as FieldsExpression<T>;
    return this.getByFields(entity, [filter], page);
  }

  async getOneByField(entity: string, field: string, value: unknown): Promise<Stored | undefined> {
    return (await this.getByField<Row>(entity, field, value, { limit: 1 }))[0];
  }

  async *pages<T extends Stored>(entity: string, filter: FieldsExpression<T>[]): AsyncGenerator<T[]> {
    yield await this.getByFields(entity, filter, { limit: Infinity });
  }

  mark(entity: string, ids: string[]): Promise<void> {
    const marks = this.marks.get(entity) ?? new Set();
    for (const id of ids) marks.add(id);
    this.marks.set(entity, marks);
    return Promise.resolve();
  }

  async *unmarked<T extends Stored>(entity: string): AsyncGenerator<T[]> {
    const marks = this.marks.get(entity);
    this.marks.delete(entity);
    for await (const rows of this.pages<T>(entity, [])) yield rows.filter(({ id }) => !marks?.has(id));
  }

  set(entity: string, id: string, data: Stored): Promise<void> {
    const table = this.table(entity);
    return this.write(table, id, table.codec.copy(data, id));
  }

  async bulkCreate(entity: string, rows: Stored[]): Promise<void> {
    for (const row of rows) await this.set(entity, row.id, row);
  }

  async bulkUpdate(entity: string, rows: Stored[], fields?: string[]): Promise<void> {
    if (fields) throw new Error('bulkUpdate takes whole rows, as it does on SubQuery.');
    await this.bulkCreate(entity, rows);
  }

  remove(entity: string, id: string): Promise<void> {
    return this.write(this.table(entity), id, undefined);
  }

  async bulkRemove(entity: string, ids: string[]): Promise<void> {
    for (const id of ids) await this.remove(entity, id);
  }

  private write(table: Table, id: string, row: Row | undefined): Promise<void> {
    const { entity } = table;
    // An immutable row is taken to be new; the primary key refuses it if it is not.
    const before = table.peek(id) ?? (entity.immutable && row ? ABSENT : undefined);
    if (!before) return table.load(id).then(() => this.write(table, id, row));
    if (table.same(before.row, row)) return DONE;
    if (entity.immutable && before.row)
      return Promise.reject(new Error(`${entity.name} ${id} is immutable, and already written.`));
    if (before.block === this.block) {
      table.rewrite(id, before, row);
      this.rewritten.add(before);
      return DONE;
    }
    const after = { row, block: this.block };
    table.write(id, after);
    this.changes.push({ entity, id, before, after });
    return DONE;
  }

  private table(entity: string): Table {
    const table = this.tables.get(entity);
    if (!table) throw new Error(`schema.graphql has no entity ${entity}.`);
    return table;
  }
}
