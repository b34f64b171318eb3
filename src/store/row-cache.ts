import type { Row, Version } from './rows.js';

/** The ids of the rows with each value. Most values have one row, for which a set would be wasteful. */
type Index = Map<unknown, string | Set<string>>;

/** The newest known version of some rows of one table, with a lookup by field that is built when first used. */
export class RowCache {
  private readonly versions = new Map<string, Version>();
  private readonly indexes = new Map<string, Index>();

  get(id: string): Version | undefined {
    return this.versions.get(id);
  }

  set(id: string, version: Version): void {
    if (this.indexes.size > 0) this.reindex(id, this.versions.get(id)?.row, version.row);
    this.versions.set(id, version);
  }

  reindex(id: string, before: Row | undefined, after: Row | undefined): void {
    for (const [field, index] of this.indexes) {
      if (before && after && before[field] === after[field]) continue;
      if (before) remove(index, before[field], id);
      if (after) add(index, after[field], id);
    }
  }

  all(): Row[] {
    return [...this.versions.values()].flatMap(({ row }) => row ?? []);
  }

  withValue(field: string, value: unknown): Row[] {
    const index = this.indexes.get(field) ?? this.buildIndex(field);
    const found = index.get(value) ?? [];
    const ids = typeof found === 'string' ? [found] : [...found];
    return ids.map((id) => this.versions.get(id)?.row as Row);
  }

  /** Evicts the oldest versions beyond `limit`, but no dirty one. */
  trim(limit: number, onEvict: (row: Row) => void): void {
    for (const [id, { row, isDirty }] of this.versions) {
      if (this.versions.size <= limit) break;
      if (isDirty) continue;
      this.versions.delete(id);
      if (!row) continue;
      this.reindex(id, row, undefined);
      onEvict(row);
    }
  }

  private buildIndex(field: string): Index {
    const index: Index = new Map();
    for (const row of this.all()) add(index, row[field], row.id);
    this.indexes.set(field, index);
    return index;
  }
}

function add(index: Index, value: unknown, id: string): void {
  const ids = index.get(value);
  if (typeof ids === 'object') ids.add(id);
  else index.set(value, ids === undefined ? id : new Set([ids, id]));
}

function remove(index: Index, value: unknown, id: string): void {
  const ids = index.get(value);
  if (typeof ids === 'object' && ids.size > 1) ids.delete(id);
  else index.delete(value);
}
