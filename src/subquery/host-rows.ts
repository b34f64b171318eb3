import type { FieldsExpression, Store } from '@subql/types-core';

/** SubQuery's default for --query-limit. */
const PAGE_SIZE = 100;

export type Row = { id: string } & Record<string, unknown>;
export type Filter = [field: string, operator: string, value: unknown];

export async function readRow(host: Store, entity: string, id: string): Promise<Row | undefined> {
  const row = await host.get(entity, id);
  return row && ownRow(row);
}

/** Every row that matches, in no order, and perhaps more: SubQuery's cache does not take an absent field for null. */
export async function readRows(host: Store, entity: string, filters: Filter[]): Promise<Row[]> {
  const given = filters.filter(([, , value]) => value !== null && value !== undefined);
  const rows: Row[] = [];
  for (let full = true; full;) {
    // Not by offset: rows change places when SubQuery writes its cache out, which it may do between two pages.
    const unseen = rows.length > 0 ? [['id', '!in', rows.map(({ id }) => id)]] : [];
    const page = await host.getByFields(entity, [...given, ...unseen] as FieldsExpression<Row>[], { limit: PAGE_SIZE });
    for (const row of page) rows.push(ownRow(row));
    full = page.length === PAGE_SIZE;
  }
  return rows;
}

export function matches(row: Row, filters: Filter[]): boolean {
  return filters.every(([field, , value]) => sameValue(row[field], value));
}

export function sameRow(a: Row | undefined, b: Row | undefined): boolean {
  if (!a || !b) return a === b;
  return Object.keys({ ...a, ...b }).every((field) => sameValue(a[field], b[field]));
}

function sameValue(a: unknown = null, b: unknown = null): boolean {
  return a === b || (typeof a === 'object' && typeof b === 'object' && JSON.stringify(a) === JSON.stringify(b));
}

/** The host's objects are read-only proxies, and each look at one is slow. */
function ownRow(row: object): Row {
  const fields = Object.entries(row).map(([field, value]: [string, unknown]) => {
    if (typeof value !== 'object' || value === null) return [field, value];
    return [field, value instanceof Date ? new Date(value.getTime()) : (JSON.parse(JSON.stringify(value)) as unknown)];
  });
  return Object.fromEntries(fields) as Row;
}
