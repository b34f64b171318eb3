import { SQL_TYPES } from '../../model/tables.js';
import { type Beyond, isNullable, type OrderKey, type Term, termKind } from './plan.js';
import type { Sql } from './statement.js';

/** A key and the cursor's value for it, both as SQL. A null value has none. */
interface Bound extends OrderKey {
  left: string;
  right?: string;
}

export function reversed(order: OrderKey[]): OrderKey[] {
  return order.map(({ term, descending, nullsFirst }) => ({ term, descending: !descending, nullsFirst: !nullsFirst }));
}

/** Names the place of nulls only where there can be some, because that keeps an index from giving the order. */
export function printDirection({ term, descending, nullsFirst }: OrderKey): string {
  const nulls = isNullable(term) ? ` NULLS ${nullsFirst ? 'FIRST' : 'LAST'}` : '';
  return `${descending ? 'DESC' : 'ASC'}${nulls}`;
}

/** Written so that an index scan can start at the cursor, which makes a last page as cheap as a first. */
export function printBeyond({ order, place, inclusive }: Beyond, sql: Sql, print: (term: Term) => string): string {
  const bounds = order.map((key, index): Bound => {
    const right = place[index] === null ? undefined : sql.bind(place[index], SQL_TYPES[termKind(key.term)]);
    return { ...key, left: print(key.term), right };
  });
  const [first] = bounds;
  if (!first) return String(inclusive);
  if (bounds.every((bound) => bound.descending === first.descending && isPlain(bound))) {
    const left = bounds.map((bound) => bound.left);
    const right = bounds.map((bound) => bound.right);
    return `(${left.join(', ')}) ${sign(first)}${inclusive ? '=' : ''} (${right.join(', ')})`;
  }
  const exact = bounds.reduceRight((rest, bound) => `(${past(bound)} OR (${tied(bound)} AND ${rest}))`, `${inclusive}`);
  return isPlain(first) ? `(${first.left} ${sign(first)}= ${first.right} AND ${exact})` : exact;
}

const sign = ({ descending }: Bound): string => (descending ? '<' : '>');

/** Whether no null lies past the cursor's value, so that a comparison finds all that does. */
function isPlain({ term, right, nullsFirst }: Bound): boolean {
  return right !== undefined && (nullsFirst || !isNullable(term));
}

function past(bound: Bound): string {
  const { left, right, nullsFirst } = bound;
  if (right === undefined) return nullsFirst ? `${left} IS NOT NULL` : 'false';
  return isPlain(bound) ? `${left} ${sign(bound)} ${right}` : `${left} ${sign(bound)} ${right} OR ${left} IS NULL`;
}

function tied({ left, right }: Bound): string {
  return right === undefined ? `${left} IS NULL` : `${left} = ${right}`;
}
