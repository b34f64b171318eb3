import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Entity as Stored, FieldsExpression, GetOptions, Store } from '@subql/types-core';
import type pg from 'pg';
import type { RowStore } from '../model/row-store.js';
import type { Model } from '../model/types.js';
import type { BlockTransaction } from './block-transaction.js';
import { taskQueue } from './connection.js';
import type { Filter, Page } from './filters.js';
import type { Undone } from './rollback.js';
import { ABSENT, type BlockChanges, type BlockStamp, type Change, type Row, type Version } from './rows.js';
import { SERVED } from './table-set.js';
import { Table } from './table.js';

export interface StoreSizes {
  /** How many rows of each entity stay in memory. */
  cachedRows?: number;
  /** How many rows a block may change, or load, before the store makes room. */
  spillRows?: number;
}

const CACHED_ROWS = 50_000;
const CACHED_IMMUTABLE_ROWS = 1_000;
const SPILL_ROWS = 10_000;
const PAGE_ROWS = 1_000;
/** A walk this long is worth fresh statistics. With stale ones, PostgreSQL may sort all the rest for each page. */
const LONG_WALK_PAGES = 10;
const DONE = Promise.resolve();

/**
 * SubQuery's Store, in memory over PostgreSQL. `takeBlock` hands over an ordinary block's changes, to be committed in a
 * batch. Those of a large block spill into its own transaction as they come, and reads then go there too.
 */
export class EntityStore implements Store, RowStore {
  private readonly tables = new Map<string, Table>();
  /** A query's rows would be stale if a version were written out and evicted while it ran. So they take turns. */
  private readonly queue = taskQueue();
  private block = 0;
  private transaction: BlockTransaction | undefined;
  private changes: Change[] = [];
  /** Only a row that the block wrote twice can be back where it began. */
  private readonly rewritten = new Set<Version>();

  private constructor(
    private readonly client: pg.Client,
    private readonly spillRows: number,
  ) {}

  static async open(model: Model, client: pg.Client, sizes: StoreSizes = {}, tables = SERVED): Promise<EntityStore> {
    const { cachedRows = CACHED_ROWS, spillRows = SPILL_ROWS } = sizes;
    const store = new EntityStore(client, spillRows);
    // Compiling a lookup of many rows would take longer than running it.
    await client.query('SET jit = off');
    for (const entity of model.entities) {
      const limit = entity.immutable ? Math.min(cachedRows, CACHED_IMMUTABLE_ROWS) : cachedRows;
      const table = new Table(entity, tables.current(entity), (task) => store.read(task), limit);
      await table.warm(client);
      store.tables.set(entity.name, table);
    }
    return store;
  }

  /** A block with no transaction to spill into stays in memory. */
  beginBlock(height: number, transaction?: BlockTransaction): void {
    this.block = height;
    this.transaction = transaction;
  }

  /** Ends an ordinary block. Its changes are in the order they were first made, without those that came to nothing. */
  takeBlock(stamp: BlockStamp): BlockChanges {
    const changes: Change[] = [];
    for (const change of this.takeChanges()) {
      if (this.cameToNothing(change)) this.revert(change);
      else changes.push(change);
    }
    this.rewritten.clear();
    return { ...stamp, changes };
  }

  /** Ends a block whose transaction is open. That must commit before the next block begins. */
  async finishBlock(): Promise<void> {
    await this.spill();
    this.rewritten.clear();
    const restored = await this.blockTransaction().finish();
    // The cache would take a restored row for a version of this block.
    for (const entity of restored) this.table(entity.name).trim(0);
  }

  /** Lets the cache evict these rows, which the database now has. */
  noteWritten(changes: Change[]): void {
    for (const { entity, after } of changes) this.table(entity.name).clean(after);
  }

  /** Call only while no query is under way, as between blocks. */
  trim(): void {
    for (const table of this.tables.values()) table.trim();
  }

  /** Follows a rollback of the database. Call only when everything is committed. */
  undo({ entity, removed, restored }: Undone): void {
    const table = this.table(entity.name);
    for (const id of removed) table.put(id, ABSENT);
    for (const version of restored) table.put(version.row.id, version);
    table.trim();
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
    return copiesOf(table, await table.find(filter as Filter[], page as Page));
  }

  getByField<T extends Stored>(entity: string, field: keyof T, value: unknown, page: GetOptions<T>): Promise<T[]> {
    const filter = [field, Array.isArray(value) ? 'in' : '=', value] as FieldsExpression<T>;
    return this.getByFields(entity, [filter], page);
  }

  async getOneByField(entity: string, field: string, value: unknown): Promise<Stored | undefined> {
    const [row] = await this.getByField<Row>(entity, field, value, { limit: 1 });
    return row;
  }

  async *pages<T extends Stored>(entity: string, filter: FieldsExpression<T>[]): AsyncGenerator<T[]> {
    const table = this.table(entity);
    const limit = Math.min(PAGE_ROWS, this.spillRows);
    // Most walks end with their first page, which needs no transaction.
    let rows = await table.find(filter as Filter[], { limit });
    for (let page = 0; rows.length > 0; page++) {
      yield copiesOf<T>(table, rows);
      const last = rows[limit - 1];
      if (!last) return;
      await this.spill();
      if (page === LONG_WALK_PAGES) await this.blockTransaction().analyze(table.entity);
      rows = await table.pageAfter(last.id, filter as Filter[], limit);
    }
  }

  async mark(entity: string, ids: string[]): Promise<void> {
    await this.blockTransaction().mark(this.table(entity).entity, ids);
  }

  async *unmarked<T extends Stored>(entity: string): AsyncGenerator<T[]> {
    await this.spill();
    const limit = Math.min(PAGE_ROWS, this.spillRows);
    for await (const ids of this.blockTransaction().unmarkedIds(this.table(entity).entity, limit)) {
      const rows = await Promise.all(ids.map((id) => this.get(entity, id)));
      yield rows.filter((row) => row !== undefined) as T[];
    }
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
    // Once the transaction is open, a dirty version may be on its way there, so it is followed by a new one.
    if (before.isDirty && before.block === this.block && !this.transaction?.isOpen) {
      table.rewrite(id, before, row);
      this.rewritten.add(before);
      return DONE;
    }
    this.changes.push({ entity, id, before, after: table.write(id, row, this.block) });
    return this.transaction && this.changes.length >= this.spillRows ? this.spill() : DONE;
  }

  private cameToNothing({ entity, before, after }: Change): boolean {
    return this.rewritten.has(after) && this.table(entity.name).same(before.row, after.row);
  }

  private revert({ entity, id, before, after }: Change): void {
    const table = this.table(entity.name);
    table.clean(after);
    table.put(id, before);
  }

  private takeChanges(): Change[] {
    const { changes } = this;
    this.changes = [];
    return changes;
  }

  /** Writes the block's changes so far into its transaction, and makes room in the cache. */
  private spill(): Promise<void> {
    const transaction = this.blockTransaction();
    return this.queue(async () => {
      const changes = this.takeChanges();
      await transaction.write(changes);
      this.noteWritten(changes);
      await this.trimIfGrown();
    });
  }

  private read<T>(task: (client: pg.Client) => Promise<T>): Promise<T> {
    return this.queue(async () => {
      await this.trimIfGrown();
      return this.transaction?.isOpen ? this.transaction.run(task) : task(this.client);
    });
  }

  private async trimIfGrown(): Promise<void> {
    let growth = 0;
    for (const table of this.tables.values()) growth += table.growth;
    if (growth < this.spillRows) return;
    // Those who waited for the last query must first take their rows from the cache.
    await nextTurn();
    this.trim();
  }

  private blockTransaction(): BlockTransaction {
    if (!this.transaction) throw new Error(`Block ${this.block} was begun with no transaction.`);
    return this.transaction;
  }

  private table(entity: string): Table {
    const table = this.tables.get(entity);
    if (!table) throw new Error(`schema.graphql has no entity ${entity}.`);
    return table;
  }
}

function copiesOf<T>(table: Table, rows: Row[]): T[] {
  return rows.map((row) => table.codec.copy(row, row.id) as T);
}
