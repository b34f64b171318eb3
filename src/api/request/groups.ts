import type { GraphQLResolveInfo } from 'graphql';
import type { Entity, Field } from '../../model/types.js';
import type { Catalog } from '../catalog.js';
import { badInput, overLimit } from '../errors.js';
import { FilterParser } from '../input/filter.js';
import { isGiven, pageOffset, pageSize } from '../input/paging.js';
import { inZone, timeZoneOf } from '../input/time.js';
import { AGGREGATE_NAMES, aggregatedFields, type AggregateName, AGGREGATES } from '../sql/aggregates.js';
import { columnTerm, type GroupsPlan, type RowSet, type Term, type TimeUnit } from '../sql/plan.js';
import { groupColumn } from '../sql/select-groups.js';
import type { Context } from './context.js';
import type { ForParent, Found } from './reader.js';
import { subfields, subfieldsNamed } from './selection.js';

export interface GroupKey {
  field: Field;
  unit?: TimeUnit;
}

/** With no term, it orders by the keys. */
export interface GroupOrder {
  term?: Term;
  descending: boolean;
}

export interface GroupArguments {
  groupBy: GroupKey[];
  having?: unknown;
  orderBy?: GroupOrder[] | null;
  first?: number | null;
  offset?: number | null;
  timeZone?: string | null;
}

export interface SeriesArguments {
  field?: Field | null;
  interval: TimeUnit;
  timeZone?: string | null;
  from?: Date | null;
  to?: Date | null;
}

export function planGroups(
  catalog: Catalog,
  set: RowSet,
  args: GroupArguments,
  { reader, limits }: Context,
  info: GraphQLResolveInfo,
): ForParent<Found[]> {
  const zone = timeZoneOf(args.timeZone);
  const keyOf = ({ field, unit }: GroupKey): Term =>
    unit ? { kind: 'truncated', field, unit, zone } : columnTerm(field);
  const groupBy = [...new Set(args.groupBy)];
  const keys = groupBy.map(keyOf);
  const measures = selectedMeasures(set.entity, info);
  const order: GroupsPlan['order'] = [];
  const tieBreak: GroupOrder = { descending: false };
  for (const { term, descending } of [...new Set(args.orderBy), tieBreak]) {
    if (term) {
      order.push({ column: keys.length + measures.length, descending });
      measures.push(term);
    } else {
      order.push(...keys.map((_key, column) => ({ column, descending })));
    }
  }
  const having = isGiven(args.having)
    ? new FilterParser(catalog, limits.conditions).having(set.entity, args.having)
    : [];
  const limit = isGiven(args.first) ? pageSize('first', args.first, limits) : limits.page + 1;
  const read = reader.groups({ ...set, keys, measures, having, order, offset: pageOffset(args.offset), limit });
  return async (parent) => {
    const rows = await read(parent);
    if (rows.length > limits.page) {
      throw overLimit(
        'page',
        `There are more than the limit of ${limits.page} groups. Page them with "first" and "offset".`,
      );
    }
    return rows.map((row) => ({
      keys: args.groupBy.map((key) => keyText(row[groupColumn(groupBy.indexOf(key))])),
      ...measured(row, keys.length, measures),
    }));
  };
}

export function planSeries(
  set: RowSet,
  field: Field,
  args: SeriesArguments,
  { reader, limits }: Context,
  info: GraphQLResolveInfo,
): ForParent<Found[]> {
  const zone = timeZoneOf(args.timeZone);
  const [from, to] = [args.from, args.to].map((bound) => (bound ? inZone(bound, zone) : undefined));
  if (from && to && from > to) throw badInput('"from" is later than "to".');
  const bucket = { kind: 'truncated', field, unit: args.interval, zone } as const;
  const measures = selectedMeasures(set.entity, info);
  const read = reader.series({ ...set, bucket, measures, from, to, limit: limits.page + 1 });
  return async (parent) => {
    const rows = await read(parent);
    if (rows.length > limits.page) {
      throw overLimit(
        'page',
        `The series is over the limit of ${limits.page} buckets. Narrow it with "from" and "to".`,
      );
    }
    return rows.map((row) => ({ start: row[groupColumn(0)], ...measured(row, 1, measures) }));
  };
}

function selectedMeasures({ fields }: Entity, info: GraphQLResolveInfo): Term[] {
  const aggregates = AGGREGATE_NAMES.flatMap((name) => {
    const selected = subfields(subfieldsNamed(name, info.fieldNodes, info), info).map((node) => node.name.value);
    return aggregatedFields(name, fields)
      .filter((field) => selected.includes(field.name))
      .map((field): Term => ({ kind: 'aggregate', name, field }));
  });
  return [{ kind: 'count' }, ...aggregates];
}

/** In the shape of the GraphQL type. An empty bucket of a series has nulls where it should have zeros. */
function measured(row: Found, firstColumn: number, measures: Term[]): Found {
  const byName = Object.fromEntries(AGGREGATE_NAMES.map((name) => [name, {}])) as Record<AggregateName, Found>;
  for (const [index, term] of measures.entries()) {
    if (term.kind !== 'aggregate') continue;
    const value = row[groupColumn(firstColumn + index)] ?? (AGGREGATES[term.name].zeroIfEmpty ? 0 : null);
    byName[term.name][term.field.name] = value;
  }
  return { count: row[groupColumn(firstColumn)] ?? 0, ...byName };
}

function keyText(key: unknown): string | null {
  if (key instanceof Date) return key.toISOString();
  return key === null || typeof key === 'string' ? key : JSON.stringify(key);
}
