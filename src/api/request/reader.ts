import DataLoader from 'dataloader';
import type { Entity, Field } from '../../model/types.js';
import { idField } from '../sql/plan.js';
import type { Condition, Row, RowSet, RowsPlan } from '../sql/plan.js';
import { PARENT, printCount, printRows } from '../sql/print.js';
import type { Snapshot } from '../sql/snapshot.js';
import type { Budget } from './budget.js';

export type ForParent<T> = (parentId?: string) => Promise<T>;

type Found = Record<string, unknown>;
type Fetch = (keys: string[]) => Promise<Found[]>;

const NO_PARENT = '';

/** Turns plans into reads. Reads that start together, and differ only in id or parent, share one statement. */
export class Reader {
  private readonly loaders = new Map<string, DataLoader<string, Found[]>>();

  constructor(
    private readonly snapshot: Snapshot,
    private readonly budget: Budget,
  ) {}

  byId(entity: Entity, fields: Field[], height?: number): (id: string) => Promise<Row | null> {
    const field = idField(entity);
    const loader = this.loader(['byId', entity, fields, height], 'id', (values) => {
      const where: Condition[] = [{ kind: 'in', field, values }];
      return this.fetchRows({ entity, height, fields, where, orderBy: [field], limit: values.length });
    });
    return (id) => loader.load(id).then(([row]) => (row as Row | undefined) ?? null);
  }

  /** `via` is the field that holds the parent's id. A list at the root has none. */
  rows(plan: RowsPlan, via?: Field): ForParent<Row[]> {
    const fetch: Fetch = (ids) => this.fetchRows({ ...plan, parents: via && { via, ids } });
    const loader = this.loader(['rows', plan, via], PARENT, fetch);
    return (parentId = NO_PARENT) => loader.load(parentId) as Promise<Row[]>;
  }

  count(set: RowSet, via?: Field): ForParent<number> {
    const fetch: Fetch = (ids) => this.snapshot.query(() => printCount({ ...set, parents: via && { via, ids } }));
    const loader = this.loader(['count', set, via], PARENT, fetch);
    return (parentId = NO_PARENT) => loader.load(parentId).then(([found]) => Number(found?.count ?? 0));
  }

  private async fetchRows(plan: RowsPlan): Promise<Found[]> {
    // One row more than is left proves the excess without reading all of it.
    const rows = await this.snapshot.query<Found>(() => printRows(plan, this.budget.left('rows') + 1));
    this.budget.spend('rows', rows.length);
    for (const row of rows) row.__height = plan.height;
    return rows;
  }

  private loader(shape: unknown[], keyColumn: string, fetch: Fetch): DataLoader<string, Found[]> {
    const name = JSON.stringify(shape, (_key, part: unknown) => (isNamed(part) ? part.name : part));
    let loader = this.loaders.get(name);
    if (!loader) {
      // With no cache, all the parents of a field resolve at the same moment, and so their children batch again.
      loader = new DataLoader((keys) => loadBatch(keys, keyColumn, fetch), { cache: false });
      this.loaders.set(name, loader);
    }
    return loader;
  }
}

async function loadBatch(keys: readonly string[], keyColumn: string, fetch: Fetch): Promise<Found[][]> {
  const groups = new Map<unknown, Found[]>(keys.map((key) => [key, []]));
  for (const row of await fetch([...new Set(keys)])) groups.get(row[keyColumn] ?? NO_PARENT)?.push(row);
  return keys.map((key) => groups.get(key) ?? []);
}

/** An entity or a field, for which its name can stand. */
function isNamed(part: unknown): part is Entity | Field {
  return typeof part === 'object' && part !== null && ('table' in part || 'column' in part);
}
