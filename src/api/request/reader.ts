import DataLoader from 'dataloader';
import type { Entity, Field } from '../../model/types.js';
import { idField } from '../sql/plan.js';
import type { Row, RowSet, RowsPlan } from '../sql/plan.js';
import { PARENT, printCount, printRows } from '../sql/print.js';
import type { Snapshot } from '../sql/snapshot.js';
import type { Budget } from './budget.js';

/** The row that a nested list hangs from, and the field of the list's rows that holds its id. */
export interface Parent {
  via: Field;
  id: string;
}

type Found = Record<string, unknown>;
type Fetch = (keys: string[]) => Promise<Found[]>;

/** Runs plans. Reads that are asked for together, and differ only in their id or parent, share one statement. */
export class Reader {
  private readonly loaders = new Map<string, DataLoader<string, Found[]>>();

  constructor(
    private readonly snapshot: Snapshot,
    private readonly budget: Budget,
  ) {}

  async byId(entity: Entity, fields: Field[], id: string): Promise<Row | null> {
    const field = idField(entity);
    const plan: RowsPlan = { entity, fields, where: [], orderBy: [field], limit: 0 };
    const fetch: Fetch = (values) =>
      this.fetchRows({ ...plan, where: [{ kind: 'in', field, values }], limit: values.length });
    const [row] = await this.loader(['byId', plan], 'id', fetch).load(id);
    return (row as Row | undefined) ?? null;
  }

  rows(plan: RowsPlan, parent?: Parent): Promise<Row[]> {
    const fetch: Fetch = (ids) => this.fetchRows({ ...plan, parents: parent && { via: parent.via, ids } });
    return this.loader(['rows', plan, parent?.via], PARENT, fetch).load(parent?.id ?? '') as Promise<Row[]>;
  }

  async count(set: RowSet, parent?: Parent): Promise<number> {
    const fetch: Fetch = (ids) =>
      this.snapshot.query(() => printCount({ ...set, parents: parent && { via: parent.via, ids } }));
    const [found] = await this.loader(['count', set, parent?.via], PARENT, fetch).load(parent?.id ?? '');
    return Number(found?.count);
  }

  private async fetchRows(plan: RowsPlan): Promise<Found[]> {
    // One row more than is left proves the excess without reading all of it.
    const rows = await this.snapshot.query<Found>(() => printRows(plan, this.budget.left('rows') + 1));
    this.budget.spend('rows', rows.length);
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
  for (const row of await fetch([...new Set(keys)])) groups.get(row[keyColumn] ?? '')?.push(row);
  return keys.map((key) => groups.get(key) ?? []);
}

/** An entity or a field, for which its name can stand. */
function isNamed(part: unknown): part is Entity | Field {
  return typeof part === 'object' && part !== null && ('table' in part || 'column' in part);
}
