import type { Entity, Field, FieldKind } from '../../model/types.js';
import { aggregateKind, type AggregateName, AGGREGATES } from './aggregates.js';

/** A row of an entity, by field name. It has `id` and the fields that were planned. */
export interface Row {
  id: string;
  /** The block that the row was read at, which its relations inherit. Absent for the last block indexed. */
  __height?: number;
  [field: string]: unknown;
}

/** From a row to the rows of `entity` whose field `other` equals its field `own`. */
export interface Link {
  entity: Entity;
  own: Field;
  other: Field;
}

export type TimeUnit = 'minute' | 'hour' | 'day' | 'week' | 'month';

/** A value of a row, or of a group of rows. */
export type Term =
  | { kind: 'column'; field: Field }
  | { kind: 'asJson'; field: Field }
  | { kind: 'rank'; field: Field; values: string[] }
  | { kind: 'truncated'; field: Field; unit: TimeUnit; zone: string }
  | { kind: 'count' }
  | { kind: 'aggregate'; name: AggregateName; field: Field }
  | { kind: 'related'; link: Link; where: Condition[]; of: Term };

export type Comparator =
  | ('=' | '<>' | '<' | '<=' | '>' | '>=' | 'IS DISTINCT FROM' | 'IS NOT DISTINCT FROM' | '= ANY' | '<> ALL')
  | ('LIKE' | 'NOT LIKE' | 'ILIKE' | 'NOT ILIKE')
  | ('@>' | '<@' | '&&' | '?' | '?&' | '?|');

/** As in SQL, a comparison with null is neither true nor false, and so is its negation. */
export type Condition =
  | { kind: 'and' | 'or'; of: Condition[] }
  | { kind: 'not'; of: Condition }
  | { kind: 'isNull'; term: Term }
  | { kind: 'compare'; term: Term; comparator: Comparator; value: unknown; lowerCased?: boolean }
  | { kind: 'exists'; link: Link; where: Condition[] }
  | Beyond;

/** The rows that come after a place in an order. */
export interface Beyond {
  kind: 'beyond';
  order: OrderKey[];
  place: unknown[];
  inclusive: boolean;
}

export interface OrderKey {
  term: Term;
  descending: boolean;
  nullsFirst: boolean;
}

/** Some rows of an entity. The parent and the height come with each read, so one plan serves many. */
export interface RowSet {
  entity: Entity;
  /** All must hold. */
  where: Condition[];
  /** The field that holds the parent's id. A list at the root has none. */
  via?: Field;
  /** Keeps the first row, in this order, for each combination of these fields. */
  distinct?: { fields: Field[]; order: OrderKey[] };
  /** Every version in this range of blocks, in place of the rows at one height. */
  versions?: { first: number; last: number };
}

/** A to-one relation that is read in the same statement as its rows. */
export interface Join {
  name: string;
  link: Link;
  fields: Field[];
}

export interface RowsPlan extends RowSet {
  fields: Field[];
  joins?: Join[];
  order: OrderKey[];
  /** Bounds the page. Unlike `where`, it applies after `distinct`. */
  window: Condition[];
  offset: number;
  limit: number;
}

/** Its result columns are the keys and then the measures, each named by `groupColumn`. */
export interface GroupsPlan extends RowSet {
  keys: Term[];
  measures: Term[];
  having: Condition[];
  order: { column: number; descending: boolean }[];
  offset: number;
  limit: number;
}

/** Its result columns are a bucket's start and then the measures, which are null for an empty bucket. */
export interface SeriesPlan extends RowSet {
  bucket: Extract<Term, { kind: 'truncated' }>;
  measures: Term[];
  from?: Date;
  /** Exclusive. */
  to?: Date;
  limit: number;
}

export const columnTerm = (field: Field): Term => ({ kind: 'column', field });
export const not = (of: Condition): Condition => ({ kind: 'not', of });
export const allOf = (of: Condition[]): Condition => ({ kind: 'and', of });
export const compare = (term: Term, comparator: Comparator, value: unknown): Condition => ({
  kind: 'compare',
  term,
  comparator,
  value,
});

export function idField(entity: Entity): Field {
  const [id] = entity.fields;
  if (!id) throw new Error(`schema.graphql: ${entity.name} has no id.`);
  return id;
}

export function termKind(term: Term): FieldKind {
  switch (term.kind) {
    case 'column':
    case 'truncated':
      return term.field.kind;
    case 'asJson':
      return 'json';
    case 'rank':
    case 'count':
      return 'int';
    case 'aggregate':
      return aggregateKind(term.name, term.field);
    case 'related':
      return termKind(term.of);
  }
}

export function isNullable(term: Term): boolean {
  switch (term.kind) {
    case 'count':
      return false;
    case 'aggregate':
      return !AGGREGATES[term.name].zeroIfEmpty;
    case 'related':
      // No foreign key promises that a related row is there.
      return 'field' in term.of && term.of.kind !== 'aggregate' ? true : isNullable(term.of);
    default:
      return term.field.nullable;
  }
}
