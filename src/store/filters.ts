import type { Entity } from '../model/types.js';
import { sameValue } from './rows.js';
import type { Row } from './rows.js';

export type Filter = [field: string, operator: '=' | '!=' | 'in' | '!in', value: unknown];

export interface Page {
  limit: number;
  offset?: number;
  orderBy?: string;
  orderDirection?: 'ASC' | 'DESC';
}

const operands = ([, operator, value]: Filter): unknown[] => (operator.endsWith('in') ? (value as unknown[]) : [value]);
const isNegated = ([, operator]: Filter): boolean => operator.startsWith('!');

export function matches(row: Row, filters: Filter[]): boolean {
  return filters.every(([field, operator, operand]) => {
    if (operator === '=' || operator === '!=') return sameValue(row[field], operand) === (operator === '=');
    return (operand as unknown[]).some((value) => sameValue(row[field], value)) === (operator === 'in');
  });
}

/** The order of `sqlFor`: nulls last when ascending, then by id. */
export function rowOrder({ orderBy = 'id', orderDirection }: Page): (a: Row, b: Row) => number {
  const sign = orderDirection === 'DESC' ? -1 : 1;
  return (a, b) => sign * (compare(a[orderBy] ?? null, b[orderBy] ?? null) || compare(a.id, b.id));
}

function compare(a: unknown, b: unknown): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return Number((a as number) > (b as number)) - Number((a as number) < (b as number));
}

/** WHERE and ORDER BY clauses that agree with `matches` and `rowOrder`. */
export function sqlFor(entity: Entity, filters: Filter[], page: Page): { clauses: string; values: unknown[] } {
  const conditions = filters.map((filter, position) => {
    const column = columnOf(entity, filter[0]);
    const withNull = operands(filter).some((operand) => (operand ?? null) === null);
    const found = `(${column} = ANY($${position + 1})${withNull ? ` OR ${column} IS NULL` : ''})`;
    return isNegated(filter) ? `${found} IS NOT TRUE` : found;
  });
  const direction = page.orderDirection === 'DESC' ? 'DESC' : 'ASC';
  const order = `${columnOf(entity, page.orderBy ?? 'id')} ${direction}, id ${direction}`;
  return { clauses: `WHERE ${conditions.join(' AND ') || 'true'} ORDER BY ${order}`, values: filters.map(operands) };
}

/** SubQuery refuses a lookup by a field with no index, so the mappings must not rely on one here either. */
export function columnOf(entity: Entity, name: string): string {
  const field = entity.fields.find((candidate) => candidate.name === name);
  if (!field || !(field.indexed || name === 'id')) throw new Error(`${entity.name}.${name} is not an indexed field.`);
  return `"${field.column}"`;
}
