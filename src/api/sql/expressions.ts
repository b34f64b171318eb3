import { escapeIdentifier as quote } from 'pg';
import { SQL_TYPES } from '../../model/tables.js';
import type { Field } from '../../model/types.js';
import { AGGREGATES } from './aggregates.js';
import { printBeyond } from './keyset.js';
import { type Condition, type Link, type Term, termKind } from './plan.js';
import { rowsAt } from './source.js';
import type { Scope } from './statement.js';

export const printColumn = (field: Field, { row }: Scope): string => `${row}.${quote(field.column)}`;

export function printTerm(term: Term, scope: Scope): string {
  const { sql } = scope;
  switch (term.kind) {
    case 'column':
      return printColumn(term.field, scope);
    case 'asJson':
      return `to_jsonb(${printColumn(term.field, scope)})`;
    case 'rank':
      // A value that only a newer indexer knows comes first.
      return `CASE WHEN ${printColumn(term.field, scope)} IS NOT NULL
        THEN coalesce(array_position(${sql.bind(term.values, 'text[]')}, ${printColumn(term.field, scope)}), 0) END`;
    case 'truncated':
      return `date_trunc(${sql.bind(term.unit, 'text')}, ${printColumn(term.field, scope)}, ${sql.bind(term.zone, 'text')})`;
    case 'count':
      return 'count(*)::integer';
    case 'aggregate':
      return AGGREGATES[term.name].print(printColumn(term.field, scope));
    case 'related':
      return subquery(term, scope, (inner) => printTerm(term.of, inner));
  }
}

export function printAll(conditions: Condition[], scope: Scope): string {
  return conditions.map((condition) => printCondition(condition, scope)).join(' AND ') || 'true';
}

function printCondition(condition: Condition, scope: Scope): string {
  switch (condition.kind) {
    case 'and':
      return `(${printAll(condition.of, scope)})`;
    case 'or':
      return `(${condition.of.map((part) => printCondition(part, scope)).join(' OR ') || 'false'})`;
    case 'not':
      return `NOT (${printCondition(condition.of, scope)})`;
    case 'isNull':
      return `${printTerm(condition.term, scope)} IS NULL`;
    case 'compare':
      return printComparison(condition, scope);
    case 'exists':
      return `EXISTS ${subquery(condition, scope, () => '')}`;
    case 'beyond':
      return printBeyond(condition, scope.sql, (term) => printTerm(term, scope));
  }
}

function printComparison(
  { term, comparator, value, lowerCased }: Extract<Condition, { kind: 'compare' }>,
  scope: Scope,
): string {
  const left = printTerm(term, scope);
  const isList = ['= ANY', '<> ALL', '?&', '?|'].includes(comparator);
  const type = comparator.startsWith('?') ? 'text' : SQL_TYPES[termKind(term)];
  const right = scope.sql.bind(value, isList ? `${type}[]` : type);
  if (!lowerCased) return `${left} ${comparator} (${right})`;
  // Indexed columns have the C collation, which knows the case of ASCII letters only.
  const lowered = isList ? `ARRAY(SELECT lower(item) FROM unnest(${right}) item)` : `lower(${right})`;
  return `lower(${left} COLLATE "default") ${comparator} (${lowered})`;
}

function subquery(
  { link, where }: { link: Link; where: Condition[] },
  outer: Scope,
  select: (inner: Scope) => string,
): string {
  const inner = { ...outer, row: outer.sql.alias() };
  return `(SELECT ${select(inner)} FROM ${rowsAt(link.entity, outer.height)} ${inner.row}
    WHERE ${printColumn(link.other, inner)} = ${printColumn(link.own, outer)} AND ${printAll(where, inner)})`;
}
