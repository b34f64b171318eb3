import { escapeIdentifier as quote } from 'pg';
import type { Entity, Field } from '../../model/types.js';
import { printAll, printColumn, printTerm } from './expressions.js';
import { nestJoined, printJoined } from './joins.js';
import { printDirection } from './keyset.js';
import type { Condition, Row, RowSet, RowsPlan } from './plan.js';
import { rowAt, rowsAt, versionsBetween } from './source.js';
import type { ParentSql, Scope, Select, Sql } from './statement.js';

const keyColumn = (index: number): string => `__key${index}`;

/** A row's values for the keys of the order that it was read in. */
export const placeOf = (row: Row, keys: unknown[]): unknown[] => keys.map((_key, index) => row[keyColumn(index)]);

export function selectById(entity: Entity, fields: Field[]): Select {
  return {
    print(sql, { id = 'NULL', height }) {
      const row = sql.alias();
      return `SELECT ${columns(fields, { sql, row }).join(', ')} FROM ${rowAt(entity, id, height)} ${row}`;
    },
  };
}

export function selectRows(plan: RowsPlan): Select {
  const order = plan.order.map((key, index) => `${keyColumn(index)} ${printDirection(key)}`).join(', ');
  const { joins = [] } = plan;
  return {
    order,
    nest: (rows) => nestJoined(rows as Row[], joins),
    print(sql, parent) {
      const { from, scope } = printFrom(plan, plan.window, sql, parent);
      const keys = plan.order.map(({ term }, index) => `${printTerm(term, scope)} AS ${keyColumn(index)}`);
      const lead = plan.via ? `${printColumn(plan.via, scope)} ${plan.order[0]?.descending ? 'DESC' : 'ASC'}, ` : '';
      const page = `SELECT ${[...columns(plan.fields, scope), ...keys].join(', ')} ${from}
        ORDER BY ${lead}${order} LIMIT ${sql.bind(plan.limit, 'bigint')} OFFSET ${sql.bind(plan.offset, 'bigint')}`;
      return joins.length > 0 ? printJoined(page, joins, sql, parent.height) : page;
    },
  };
}

/** The FROM and WHERE clauses for the rows of a set that also meet `further`. */
export function printFrom(
  set: RowSet,
  further: Condition[],
  sql: Sql,
  parent: ParentSql,
): { from: string; scope: Scope } {
  const { entity, via, distinct, versions } = set;
  const row = sql.alias();
  const scope: Scope = { sql, row, height: versions ? `${row}._block` : parent.height };
  const source = versions
    ? versionsBetween(entity, sql.bind(versions.first, 'integer'), sql.bind(versions.last, 'integer'))
    : rowsAt(entity, parent.height);
  // With a plain "= parent.id", PostgreSQL may walk the primary key and filter, which reads the whole table for a
  // parent with few rows. An array keeps the parent's column in the sort, and so the plan on that column's index.
  const ofParent = via ? ` AND ${printColumn(via, scope)} = ANY(ARRAY[${parent.id}])` : '';
  const from = `FROM ${source} ${row} WHERE ${printAll(set.where, scope)}${ofParent}`;
  if (!distinct) return { scope, from: `${from} AND ${printAll(further, scope)}` };
  const combination = distinct.fields.map((field) => printColumn(field, scope)).join(', ');
  const order = distinct.order.map((key) => `${printTerm(key.term, scope)} ${printDirection(key)}`).join(', ');
  const firsts = `SELECT DISTINCT ON (${combination}) ${row}.* ${from} ORDER BY ${combination}, ${order}`;
  return { scope, from: `FROM (${firsts}) ${row} WHERE ${printAll(further, scope)}` };
}

function columns(fields: Field[], scope: Scope): string[] {
  return fields.map((field) => `${printColumn(field, scope)} AS ${quote(field.name)}`);
}
