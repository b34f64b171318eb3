import type { Entity, Field } from '../../model/types.js';
import type { Catalog } from '../catalog.js';
import { constantName, pluralName } from '../names.js';
import { aggregatedFields, type AggregateName } from '../sql/aggregates.js';
import { columnTerm, idField, type OrderKey, type Term } from '../sql/plan.js';

/** Something to sort by, under its name in an enum. */
export interface Sortable {
  name: string;
  term: Term;
}

export interface OrderChoice extends Sortable {
  descending: boolean;
}

/** A total order. Its name goes into cursors, so that one from another order is refused and not misread. */
export interface Order {
  name: string;
  keys: OrderKey[];
}

/** The spreads are left out: they would double the schema for orders that nobody asks for. */
const SORTING_AGGREGATES: AggregateName[] = ['sum', 'min', 'max', 'average'];

export const scalarFields = ({ fields }: Entity): Field[] =>
  fields.filter(({ kind }) => kind !== 'json' && kind !== 'strings');

/** An entity's own fields, the fields of the rows that it names, and aggregates of its lists. */
export function sortables(catalog: Catalog, entity: Entity): Sortable[] {
  const related = entity.fields.flatMap((field) => {
    if (!field.relation) return [];
    const link = catalog.toOne(field);
    const prefix = `${constantName(link.entity.name)}_BY_${constantName(field.name)}__`;
    return ownSortables(catalog, link.entity).map(({ name, term }): Sortable => ({
      name: prefix + name,
      term: { kind: 'related', link, where: [], of: term },
    }));
  });
  const children = catalog.reverseSides(entity).flatMap((side) => {
    const link = catalog.toMany(entity, side);
    const ofList = (name: string, of: Term): Sortable => ({ name, term: { kind: 'related', link, where: [], of } });
    return [
      ...aggregateSortables(side.target).map(({ name, term }) => ofList(`${constantName(side.name)}_${name}`, term)),
      // SubQuery has this second spelling of a count, and its clients use both.
      ofList(`${constantName(pluralName(side.target))}_BY_${constantName(side.via.name)}__COUNT`, { kind: 'count' }),
    ];
  });
  return [...ownSortables(catalog, entity), ...related, ...children];
}

export function aggregateSortables({ fields }: Entity): Sortable[] {
  const aggregates = SORTING_AGGREGATES.flatMap((name) =>
    aggregatedFields(name, fields).map((field): Sortable => ({
      name: `${constantName(name)}_${constantName(field.name)}`,
      term: { kind: 'aggregate', name, field },
    })),
  );
  return [{ name: 'COUNT', term: { kind: 'count' } }, ...aggregates];
}

function ownSortables(catalog: Catalog, entity: Entity): Sortable[] {
  return scalarFields(entity).map((field) => ({
    name: constantName(field.name),
    term: field.kind === 'enum' ? { kind: 'rank', field, values: catalog.enumValues(field) } : columnTerm(field),
  }));
}

export const byId = (entity: Entity): Sortable => ({ name: 'ID', term: columnTerm(idField(entity)) });

/** Ties go by id, in the direction of the last key, so that one index on a field and the id serves both ways. */
export function totalOrder(entity: Entity, chosen: OrderChoice[], nullsFirst?: boolean): Order {
  const tieBreak = { ...byId(entity), descending: chosen.at(-1)?.descending ?? false };
  const choices = new Map<string, OrderChoice>();
  for (const choice of [...chosen, tieBreak]) {
    if (!choices.has(choice.name)) choices.set(choice.name, choice);
    if (choice.name === tieBreak.name) break;
  }
  const names = [...choices.values()].map(({ name, descending }) => `${name}_${descending ? 'DESC' : 'ASC'}`);
  if (nullsFirst !== undefined) names.push(nullsFirst ? 'NULLS_FIRST' : 'NULLS_LAST');
  return {
    name: `${entity.name}:${names.join()}`,
    keys: [...choices.values()].map(({ term, descending }) => ({
      term,
      descending,
      nullsFirst: nullsFirst ?? descending,
    })),
  };
}
