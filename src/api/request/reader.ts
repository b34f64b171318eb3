import DataLoader from 'dataloader';
import type { Entity, Field } from '../../model/types.js';
import type { GroupsPlan, Row, RowsPlan, SeriesPlan } from '../sql/plan.js';
import { selectGroups, selectSeries } from '../sql/select-groups.js';
import { selectById, selectRows } from '../sql/select-rows.js';
import type { Snapshot } from '../sql/snapshot.js';
import { PARENT, type Parent, printForParents, type Select } from '../sql/statement.js';
import type { Budget } from './budget.js';

export type ForParent<T> = (parent: Parent) => Promise<T>;
export type Found = Record<string, unknown>;

/** Turns plans into reads. Reads that start together, and differ only in parent or height, share one statement. */
export class Reader {
  private readonly loaders = new Map<string, DataLoader<Parent, Found[]>>();

  constructor(
    private readonly snapshot: Snapshot,
    private readonly budget: Budget,
  ) {}

  /** The parent's id is that of the row to find. */
  byId(entity: Entity, fields: Field[]): ForParent<Row | null> {
    const read = this.batched<Row>(['byId', entity, fields], selectById(entity, fields));
    return (parent) => read(parent).then(([row]) => row ?? null);
  }

  rows(plan: RowsPlan): ForParent<Row[]> {
    return this.batched<Row>(['rows', plan], selectRows(plan));
  }

  groups(plan: GroupsPlan): ForParent<Found[]> {
    return this.batched(['groups', plan], selectGroups(plan));
  }

  series(plan: SeriesPlan): ForParent<Found[]> {
    return this.batched(['series', plan], selectSeries(plan));
  }

  /** Batches any query. `key` must hold all that its text and values depend on, the parent apart. */
  batched<R extends Found = Found>(key: unknown[], select: Select): ForParent<R[]> {
    // Named at the first read, because most of what a list plans is never asked for.
    let name: string | undefined;
    return (parent) => {
      name ??= JSON.stringify(key, (_name, part: unknown) => (isNamed(part) ? part.name : part));
      // A list at the root is the costly kind, so it gets a statement that is planned for its own height.
      const loader = this.loader(parent.id === undefined ? `${name}@${parent.height}` : name, select);
      return loader.load(parent) as Promise<R[]>;
    };
  }

  private loader(name: string, select: Select): DataLoader<Parent, Found[]> {
    let loader = this.loaders.get(name);
    if (!loader) {
      // With no cache, all the parents of a field resolve at the same moment, and so their children batch again.
      loader = new DataLoader((parents) => this.load(select, parents), { cache: false });
      this.loaders.set(name, loader);
    }
    return loader;
  }

  private async load(select: Select, parents: readonly Parent[]): Promise<Found[][]> {
    const unique = new Map(
      parents.map((parent) => [keyOf(parent), { id: parent.id, height: parent.height, rows: [] as Found[] }]),
    );
    const asked = [...unique.values()];
    // One row more than is left proves the excess without reading all of it.
    const rows = await this.snapshot.query<Found>(() => printForParents(select, asked, this.budget.left('rows') + 1));
    this.budget.spend('rows', rows.length);
    for (const row of rows) {
      const parent = asked[Number(row[PARENT]) - 1];
      // A version's relations are read at the block that wrote it.
      row.__height = row._block ?? parent?.height;
      parent?.rows.push(row);
    }
    this.budget.spend('rows', select.nest?.(rows) ?? 0);
    return parents.map((parent) => unique.get(keyOf(parent))?.rows ?? []);
  }
}

const keyOf = ({ id, height }: Parent): string => `${height} ${id}`;

/** An entity or a field, for which its name can stand. */
function isNamed(part: unknown): part is Entity | Field {
  return typeof part === 'object' && part !== null && ('table' in part || 'nullable' in part);
}
