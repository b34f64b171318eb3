import type { Row, Version } from './rows.js';

/** The newest known version of some rows of one table, with a lookup by field that is built when first used. */
export class RowCache {
  private readonly versions = new Map<string, Version>();
  private readonly indexes = new Map<string, Map<unknown, Set<string>>>();

  get(id: string): Version | undefined {
    return this.versions.get(id);
  }

  set(id: string, version: Version): void {
    this.unindex(id);
    this.versions.set(id, version);
    if (version.row) for (const [field, index] of this.indexes) add(index, version.row[field], id);
  }

  all(): Row[] {
    return [...this.versions.values()].flatMap(({ row }) => row ?? []);
  }

  withValue(field: string, value: unknown): Row[] {
    let index = this.indexes.get(field);
    if (!index) {
      this.indexes.set(field, (index = new Map<unknown, Set<string>>()));
      for (const row of this.all()) add(index, row[field], row.id);
    }
    return [...(index.get(value) ?? [])].flatMap((id) => this.versions.get(id)?.row ?? []);
  }

  /** Forgets the oldest committed rows beyond `limit`, and says whether it forgot any. */
  trim(limit: number, committedHeight: number): boolean {
    const before = this.versions.size;
    for (const [id, { block }] of this.versions) {
      if (this.versions.size <= limit) break;
      if (block > committedHeight) continue;
      this.unindex(id);
      this.versions.delete(id);
    }
    return this.versions.size < before;
  }

  private unindex(id: string): void {
    const row = this.indexes.size > 0 ? this.versions.get(id)?.row : undefined;
    if (!row) return;
    for (const [field, index] of this.indexes) {
      const ids = index.get(row[field]);
      if (ids?.delete(id) && ids.size === 0) index.delete(row[field]);
    }
  }
}

function add(index: Map<unknown, Set<string>>, value: unknown, id: string): void {
  index.set(value, (index.get(value) ?? new Set<string>()).add(id));
}
