import { SQL_TYPES } from '../model/tables.js';
import type { Entity, Field } from '../model/types.js';
import { type Row, sameValue } from './rows.js';

export type Filter = [field: string, operator: '=' | '!=' | 'in' | '!in', value: unknown];

export interface Page {
  limit: number;
  offset?: number;
  orderBy?: string;
  orderDirection?: 'ASC' | 'DESC';
}

export function matches(row: Row, filters: Filter[]): boolean {
  return filters.every(([field, operator, operand]) => {
    if (operator === '=' || operator === '!=') return sameValue(row[field], operand) === (operator === '=');
    return (operand as unknown[]).some((value) => sameValue(row[field], value)) === (operator === 'in');
  });
}

/** PostgreSQL's order: nulls last when ascending, then by id. */
export function rowOrder({ orderBy = 'id', orderDirection }: Page): (a: Row, b: Row) => number {
  const sign = orderDirection === 'DESC' ? -1 : 1;
  return (a, b) => sign * (compare(a[orderBy] ?? null, b[orderBy] ?? null) || compare(a.id, b.id));
}

function compare(a: unknown, b: unknown): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return Number((a as number) > (b as number)) - Number((a as number) < (b as number));
}

/** Agrees with `matches`. */
export function whereClause(entity: Entity, filters: Filter[]): { where: string; values: unknown[] } {
  const values: unknown[] = [];
  const conditions = filters.map(([name, operator, operand = null]) => {
    const column = `"${indexedField(entity, name).column}"`;
    const isList = operator.endsWith('in');
    const operands = isList ? (operand as unknown[]) : [operand];
    values.push(operand);
    // Only a plain equality lets an index give the rows in the order of their ids.
    const equals = isList ? `${column} = ANY($${values.length})` : `${column} = $${values.length}`;
    const found = operands.some(isNull) ? `(${equals} OR ${column} IS NULL)` : `(${equals})`;
    return operator.startsWith('!') ? `${found} IS NOT TRUE` : found;
  });
  return { where: `WHERE ${conditions.join(' AND ') || 'true'}`, values };
}

/** The filters as a tuple for `lookupQuery`, if they are all equalities of plain values, and not all of null. */
export function equalities(filters: Filter[]): { fields: string[]; values: unknown[] } | undefined {
  const arePlain = filters.every(
    ([, operator, value]) => operator === '=' && (isNull(value) || typeof value !== 'object'),
  );
  const leading = filters.find(([, , value]) => !isNull(value));
  if (!arePlain || !leading) return undefined;
  const ordered = [leading, ...filters.filter((filter) => filter !== leading)];
  return { fields: ordered.map(([field]) => field), values: ordered.map(([, , value]) => value) };
}

/**
 * Finds the rows of many tuples of values, given as one list for each field. `OFFSET 0` holds PostgreSQL to the first
 * field's index, whatever its statistics say of a table that is still being filled.
 */
export function lookupQuery(entity: Entity, table: string, names: string[]): string {
  const fields = names.map((name) => indexedField(entity, name));
  const lists = fields.map(({ kind }, position) => `$${position + 1}::${SQL_TYPES[kind]}[]`);
  const aliases = fields.map((_, position) => `value_${position}`);
  const [first, ...others] = fields.map(({ column }) => `"${column}"`);
  const conditions = others.map((column, position) => `found.${column} IS NOT DISTINCT FROM value_${position + 1}`);
  return `SELECT found.* FROM unnest(${lists.join(', ')}) AS wanted (${aliases.join(', ')}),
    LATERAL (SELECT * FROM ${table} WHERE ${first} = value_0 OFFSET 0) found WHERE ${conditions.join(' AND ') || 'true'}`;
}

/** SubQuery refuses a lookup by a field with no index, so the mappings must not rely on one here either. */
export function indexedField(entity: Entity, name: string): Field {
  const field = entity.fields.find((candidate) => candidate.name === name);
  if (!field || !(field.indexed || name === 'id')) throw new Error(`${entity.name}.${name} is not an indexed field.`);
  return field;
}

export function isNull(value: unknown): boolean {
  return value === null || value === undefined;
}
