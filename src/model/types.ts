/** The most that an Int field and its column hold. */
export const LARGEST_INT = 2 ** 31 - 1;

export type FieldKind = 'string' | 'int' | 'bigint' | 'float' | 'boolean' | 'date' | 'enum' | 'json' | 'strings';

/** A stored field. The relation `from: Account` is stored as the field `fromId`. */
export interface Field {
  name: string;
  column: string;
  kind: FieldKind;
  nullable: boolean;
  indexed: boolean;
  description?: string;
  enumName?: string;
  relation?: { name: string; target: string };
}

/** A list declared with @derivedFrom: the rows of `target` whose field `via` holds this row's id. */
export interface DerivedList {
  name: string;
  target: string;
  via: string;
  description?: string;
}

export interface Entity {
  name: string;
  table: string;
  description?: string;
  /** Rows are written once, so the entity has no history table. */
  immutable: boolean;
  /** `id` is first. */
  fields: Field[];
  derived: DerivedList[];
}

export interface Enum {
  name: string;
  description?: string;
  values: { name: string; description?: string }[];
}

export interface Model {
  entities: Entity[];
  enums: Enum[];
}
