import { escapeIdentifier as quote } from 'pg';
import { currentTable } from '../../model/tables.js';
import type { Field } from '../../model/types.js';
import type { Condition, RowSet, RowsPlan } from './plan.js';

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
    const fields = [...new Set([...plan.fields, ...plan.orderBy])];
    const columns = fields.map((field) => `${column(field)} AS ${quote(field.name)}`).join(', ');
    const order = plan.orderBy.map(column).join(', ');
    const page = `SELECT ${columns} ${from(plan, bind)} ORDER BY ${order} LIMIT ${bind(plan.limit)}`;
    const capped = `${forEachParent(plan, page, bind)} LIMIT ${bind(total)}`;
    return `SELECT * FROM (${capped}) capped ORDER BY ${plan.orderBy.map((field) => quote(field.name)).join(', ')}`;
  });
}

export function printCount(set: RowSet): Statement {
  return statement((bind) => forEachParent(set, `SELECT count(*) AS count ${from(set, bind)}`, bind));
}

/** The only place that names an entity's table, and so the place to choose which versions of its rows are seen. */
function source({ entity }: RowSet): string {
  return currentTable(entity);
}

function from(set: RowSet, bind: Bind): string {
  const conditions = set.where.map((condition) => printCondition(condition, bind));
  if (set.parents) conditions.push(`${column(set.parents.via)} = parent.id`);
  return `FROM ${source(set)} entity WHERE ${conditions.join(' AND ') || 'true'}`;
}

function forEachParent({ parents }: RowSet, select: string, bind: Bind): string {
  if (!parents) return `SELECT NULL AS ${PARENT}, found.* FROM (${select}) found`;
  const ids = `unnest(${bind(parents.ids)}::text[]) parent(id)`;
  return `SELECT parent.id AS ${PARENT}, found.* FROM ${ids} CROSS JOIN LATERAL (${select}) found`;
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
