import type { Entity, Field } from '../../model/types.js';

/** A row of an entity, by field name. It has `id` and the fields that were planned. */
export interface Row {
  id: string;
  /** The block that the row was read at, which its relations inherit. */
  __height?: number;
  [field: string]: unknown;
}

export type Condition =
  | { kind: 'in'; field: Field; values: readonly string[] }
  | { kind: 'greaterThan' | 'lessThanOrEqualTo'; field: Field; value: string };

/** Some rows of an entity. */
export interface RowSet {
  entity: Entity;
  height?: number;
  /** All must hold. */
  where: Condition[];
  /** Splits the set by the value of `via`: a limit or a count then applies to each parent apart. */
  parents?: { via: Field; ids: readonly string[] };
}

export interface RowsPlan extends RowSet {
  fields: Field[];
  /** Ascending. */
  orderBy: Field[];
  limit: number;
}

export function idField(entity: Entity): Field {
  const [id] = entity.fields;
  if (!id) throw new Error(`schema.graphql: ${entity.name} has no id.`);
  return id;
}
