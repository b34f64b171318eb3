import { escapeIdentifier as quote } from 'pg';
import type { Field } from '../../model/types.js';
import type { Condition, RowSet, RowsPlan } from './plan.js';
import { rowsAt } from './source.js';

export interface Statement {
  text: string;
  values: unknown[];
}

/** Turns a value into a placeholder. No value reaches the text of a statement in any other way. */
type Bind = (value: unknown) => string;

/** The result column that says which parent a row belongs to. No GraphQL field can have this name. */
export const PARENT = '__parent';

/** `total` caps the rows of all parents together. */
export function printRows(plan: RowsPlan, total: number): Statement {
  return statement((bind) => {
    const { parents, orderBy } = plan;
    const fields = [...new Set([...plan.fields, ...orderBy])];
    const columns = fields.map((field) => `${column(field)} AS ${quote(field.name)}`).join(', ');
    // With a plain "= parent.id", PostgreSQL may walk the primary key and filter, which reads the whole table for a
    // parent with few rows. An array keeps the parent's column in the sort, and so the plan on that column's index.
    const order = (parents ? [parents.via, ...orderBy] : orderBy).map(column).join(', ');
    const page = `SELECT ${columns} ${from(plan, bind, 'ARRAY[parent.id]')} ORDER BY ${order}`;
    if (!parents) return `${page} LIMIT ${bind(Math.min(plan.limit, total))}`;
    const pages = `SELECT parent.id AS ${PARENT}, page.* FROM unnest(${bind(parents.ids)}::text[]) parent(id)
      CROSS JOIN LATERAL (${page} LIMIT ${bind(plan.limit)}) page LIMIT ${bind(total)}`;
    return `SELECT * FROM (${pages}) pages ORDER BY ${orderBy.map((field) => quote(field.name)).join(', ')}`;
  });
}

/** A parent with no rows gets no count. */
export function printCount(set: RowSet): Statement {
  return statement((bind) => {
    if (!set.parents) return `SELECT count(*) ${from(set, bind)}`;
    return `SELECT ${column(set.parents.via)} AS ${PARENT}, count(*) ${from(set, bind)} GROUP BY 1`;
  });
}

function source({ entity, height }: RowSet, bind: Bind): string {
  return rowsAt(entity, height === undefined ? undefined : bind(height));
}

function from(set: RowSet, bind: Bind, parentIds?: string): string {
  const conditions = set.where.map((condition) => printCondition(condition, bind));
  if (set.parents) conditions.push(`${column(set.parents.via)} = ANY(${parentIds ?? bind(set.parents.ids)})`);
  return `FROM ${source(set, bind)} entity WHERE ${conditions.join(' AND ') || 'true'}`;
}

function printCondition(condition: Condition, bind: Bind): string {
  switch (condition.kind) {
    case 'in':
      return `${column(condition.field)} = ANY(${bind(condition.values)})`;
    case 'greaterThan':
      return `${column(condition.field)} > ${bind(condition.value)}`;
    case 'lessThanOrEqualTo':
      return `${column(condition.field)} <= ${bind(condition.value)}`;
  }
}

function column(field: Field): string {
  return `entity.${quote(field.column)}`;
}

function statement(print: (bind: Bind) => string): Statement {
  const values: unknown[] = [];
  return { text: print((value) => `$${values.push(value)}`), values };
}
