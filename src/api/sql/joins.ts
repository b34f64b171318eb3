import { escapeIdentifier as quote } from 'pg';
import type { Field } from '../../model/types.js';
import { printColumn } from './expressions.js';
import type { Join, Row } from './plan.js';
import { rowAt } from './source.js';
import type { Sql } from './statement.js';

/** A join repeats a related row for each row that names it, so a longer one is left to be read once, by its id. */
const LONGEST_BYTES = 512;

/** PostgreSQL knows the length of a text without reading it, but not of these. */
export const isJoinable = ({ kind }: Field): boolean => kind !== 'json' && kind !== 'strings';

const joinedColumn = (join: number, field: number): string => `__join${join}_${field}`;

/** The rows of a query, in no order, each with the columns of its related rows. */
export function printJoined(query: string, joins: Join[], sql: Sql, height?: string): string {
  const page = sql.alias();
  const columns = [`${page}.*`];
  const lookups = joins.map(({ link, fields }, join) => {
    const scope = { sql, row: sql.alias() };
    columns.push(...fields.map((field, index) => `${printColumn(field, scope)} AS ${joinedColumn(join, index)}`));
    const texts = fields.filter(({ kind }) => kind === 'string');
    const bytes = texts.map((field) => `coalesce(octet_length(${printColumn(field, scope)}), 0)`).join(' + ');
    // The limit keeps it a look-up by id, which spares the planner from weighing other joins.
    const related = `SELECT * FROM ${rowAt(link.entity, `${page}.${quote(link.own.name)}`, height)} related LIMIT 1`;
    return `LEFT JOIN LATERAL (${related}) ${scope.row} ON ${bytes} <= ${LONGEST_BYTES}`;
  });
  return `SELECT ${columns.join(', ')} FROM (${query}) ${page} ${lookups.join(' ')}`;
}

/** Puts each related row that was found under its relation's name. Returns how many different ones there are. */
export function nestJoined(rows: Row[], joins: Join[]): number {
  let count = 0;
  for (const [join, { name, link, fields }] of joins.entries()) {
    const columns = fields.map((field, index) => ({ name: field.name, column: joinedColumn(join, index) }));
    const found = new Map<unknown, Row>();
    for (const row of rows) {
      let related = found.get(row[link.own.name]);
      if (!related) {
        related = { id: '', __height: row.__height };
        for (const { name, column } of columns) related[name] = row[column];
        if (related.id === null) continue;
        found.set(related.id, related);
      }
      row[name] = related;
    }
    count += found.size;
  }
  return count;
}
