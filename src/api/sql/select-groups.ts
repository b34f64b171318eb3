import { printAll, printColumn, printTerm } from './expressions.js';
import {
  columnTerm,
  compare,
  type Condition,
  type GroupsPlan,
  not,
  type SeriesPlan,
  type Term,
  type TimeUnit,
} from './plan.js';
import { printFrom } from './select-rows.js';
import type { Scope, Select } from './statement.js';

export const groupColumn = (index: number): string => `column${index}`;

/** Shorter than any bucket of the unit, whatever the clocks do, and at least a third of the longest. */
const PROBE_MINUTES: Record<TimeUnit, number> = { minute: 0.5, hour: 30, day: 720, week: 5760, month: 28_800 };

export function selectGroups(plan: GroupsPlan): Select {
  const order = plan.order
    .map(({ column, descending }) => `${groupColumn(column)} ${descending ? 'DESC' : 'ASC'} NULLS LAST`)
    .join(', ');
  return {
    order,
    print(sql, parent) {
      const { from, scope } = printFrom(plan, [], sql, parent);
      return `SELECT ${columns([...plan.keys, ...plan.measures], scope)} ${from}
        GROUP BY ${plan.keys.map((_key, index) => index + 1).join(', ') || '()'} HAVING ${printAll(plan.having, scope)}
        ${order && `ORDER BY ${order}`} LIMIT ${sql.bind(plan.limit, 'bigint')} OFFSET ${sql.bind(plan.offset, 'bigint')}`;
    },
  };
}

/**
 * The buckets are found by truncating probes, just as the rows are truncated. Adding a day or an hour to a start
 * would drift from the rows' buckets when a zone changes its offset.
 */
export function selectSeries(plan: SeriesPlan): Select {
  const { field, unit, zone } = plan.bucket;
  const time = columnTerm(field);
  const inRange: Condition[] = [not({ kind: 'isNull', term: time })];
  if (plan.from) inRange.push(compare(time, '>=', plan.from));
  if (plan.to) inRange.push(compare(time, '<', plan.to));
  const start = groupColumn(0);
  return {
    order: start,
    print(sql, parent) {
      const { from, scope } = printFrom(plan, inRange, sql, parent);
      const column = printColumn(field, scope);
      const step = sql.bind(`${PROBE_MINUTES[unit]} minutes`, 'interval');
      const probes = sql.bind((plan.limit + 1) * 3, 'integer');
      return `WITH filled AS (
          SELECT ${columns([plan.bucket, ...plan.measures], scope)}, min(${column}) AS earliest, max(${column}) AS latest
          ${from} GROUP BY 1
        ), span AS (
          SELECT coalesce(${sql.bind(plan.from, 'timestamptz')}, min(earliest)) AS earliest,
            coalesce(${sql.bind(plan.to, 'timestamptz')} - interval '1 millisecond', max(latest)) AS latest FROM filled
        ), buckets AS (
          SELECT DISTINCT date_trunc(${sql.bind(unit, 'text')}, least(probe, latest), ${sql.bind(zone, 'text')}) AS ${start}
          FROM span, generate_series(earliest, least(latest + ${step}, earliest + ${step} * ${probes}), ${step}) probe
          WHERE earliest <= latest
        )
        SELECT * FROM buckets LEFT JOIN filled USING (${start}) ORDER BY ${start} LIMIT ${sql.bind(plan.limit, 'bigint')}`;
    },
  };
}

function columns(terms: Term[], scope: Scope): string {
  return terms.map((term, index) => `${printTerm(term, scope)} AS ${groupColumn(index)}`).join(', ');
}
