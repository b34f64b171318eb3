import type { Entity, FieldsExpression, GetOptions, Store } from '@subql/types-core';
import * as entities from '../model/entities.js';
import type { RowStore } from '../model/row-store.js';
import { type Filter, matches, readRow, readRows, type Row, sameRow } from './host-rows.js';

const REMEMBERED_ROWS_PER_TABLE = 20_000;

interface Table {
  /** Rows as SubQuery has them. Undefined stands for one that it is known not to have. */
  stored: Map<string, Row | undefined>;
  /** What the current block has written or removed. */
  written: Map<string, Row | undefined>;
  /** Whether `stored` has every row, which spares SubQuery's slow lookups. */
  isWhole: boolean;
}

/**
 * SubQuery's store as the mappings need it: a lookup gives all its rows in the order of their ids, and a row is
 * written once in a block, and only if it changed. It offers the calls that the mappings make.
 */
export class SandboxStore implements RowStore {
  /** SubQuery offers no SQL to compare them in, and holds a whole block in memory anyway. */
  private readonly marks = new Map<string, Set<string>>();
  private readonly tables = new Map<string, Table>();

  constructor(
    private readonly host: Store,
    private readonly rememberedRows = REMEMBERED_ROWS_PER_TABLE,
  ) {}

  /** Forgets all that it has read, and tells whether SubQuery's store is empty. */
  async reset(): Promise<{ isEmpty: boolean }> {
    this.tables.clear();
    for (const { name } of Object.values(entities)) {
      const [first] = await this.host.getByFields(name, [], { limit: 1 });
      this.table(name).isWhole = !first;
    }
    return { isEmpty: [...this.tables.values()].every(({ isWhole }) => isWhole) };
  }

  async get(entity: string, id: string): Promise<Entity | undefined> {
    const { stored, written, isWhole } = this.table(entity);
    if (!isWhole && !written.has(id) && !stored.has(id)) stored.set(id, await readRow(this.host, entity, id));
    const row = (written.has(id) ? written : stored).get(id);
    return row && { ...row };
  }

  async getByFields<T extends Entity>(
    entity: string,
    filter: FieldsExpression<T>[],
    page: GetOptions<T>,
  ): Promise<T[]> {
    const filters = filter as Filter[];
    const { offset = 0, limit, orderBy = 'id', orderDirection = 'ASC' } = page;
    if (orderBy !== 'id' || orderDirection !== 'ASC' || filters.some(([, operator]) => operator !== '='))
      throw new Error('on SubQuery, a lookup takes only equalities, in the order of ids');
    const { stored, written, isWhole } = this.table(entity);
    const fits = (row: Row | undefined): row is Row => row !== undefined && matches(row, filters);
    const candidates = isWhole ? [...stored.values()] : await readRows(this.host, entity, filters);
    const found = candidates.filter(fits);
    for (const row of found) stored.set(row.id, row);
    const unwritten = found.filter(({ id }) => !written.has(id));
    return [...unwritten, ...written.values()]
      .filter(fits)
      .sort((a, b) => (a.id < b.id ? -1 : 1))
      .slice(offset, offset + limit)
      .map((row) => ({ ...row }) as Entity as T);
  }

  /** All in one page, so none can be outdated by writes between pages. */
  async *pages<T extends Entity>(entity: string, filter: FieldsExpression<T>[]): AsyncGenerator<T[]> {
    yield await this.getByFields(entity, filter, { limit: Infinity });
  }

  mark(entity: string, ids: string[]): Promise<void> {
    const marks = this.marks.get(entity) ?? new Set();
    for (const id of ids) marks.add(id);
    this.marks.set(entity, marks);
    return Promise.resolve();
  }

  async *unmarked<T extends Entity>(entity: string): AsyncGenerator<T[]> {
    const marks = this.marks.get(entity);
    this.marks.delete(entity);
    for await (const rows of this.pages<T>(entity, [])) yield rows.filter(({ id }) => !marks?.has(id));
  }

  set(entity: string, id: string, row: Entity): Promise<void> {
    this.table(entity).written.set(id, { ...row, id });
    return Promise.resolve();
  }

  remove(entity: string, id: string): Promise<void> {
    this.table(entity).written.set(id, undefined);
    return Promise.resolve();
  }

  /** Hands the block's changes to SubQuery. */
  async flush(): Promise<void> {
    for (const [entity, table] of this.tables) {
      const { stored, written } = table;
      const isKnown = (id: string): boolean => table.isWhole || stored.has(id);
      const changed = [...written].filter(([id, row]) => !isKnown(id) || !sameRow(stored.get(id), row));
      const rows = changed.flatMap(([, row]) => row ?? []);
      const removed = changed.flatMap(([id, row]) => (row ? [] : id));
      if (rows.length > 0) await this.host.bulkUpdate(entity, rows);
      if (removed.length > 0) await this.host.bulkRemove(entity, removed);
      for (const [id, row] of changed) if (isKnown(id)) stored.set(id, row);
      written.clear();
      if (stored.size > this.rememberedRows) this.tables.delete(entity);
    }
  }

  private table(entity: string): Table {
    const table = this.tables.get(entity) ?? { stored: new Map(), written: new Map(), isWhole: false };
    this.tables.set(entity, table);
    return table;
  }
}
