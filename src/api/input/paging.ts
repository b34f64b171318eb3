import { badInput, overLimit } from '../errors.js';
import type { Limits } from '../limits.js';
import { isNullable, type Term, termKind } from '../sql/plan.js';
import type { Order } from './order.js';
import { isDecimal, storedText } from './text.js';
import { parseTime } from './time.js';

export interface PageArguments {
  first?: number | null;
  last?: number | null;
  offset?: number | null;
  after?: string | null;
  before?: string | null;
}

export interface Paging {
  size: number;
  offset: number;
  /** Whether the page is taken from the end of the rows between the cursors. */
  fromEnd: boolean;
  after?: unknown[];
  before?: unknown[];
}

export const isGiven = <T>(value: T | null | undefined): value is T => value !== null && value !== undefined;

export function parsePaging(
  { first, last, offset, after, before }: PageArguments,
  order: Order,
  limits: Limits,
): Paging {
  const fromEnd = isGiven(last);
  if (fromEnd && isGiven(first)) throw badInput('Give "first" or "last", not both.');
  if (fromEnd && offset) throw badInput('"offset" goes with "first", not with "last".');
  return {
    size: pageSize(fromEnd ? 'last' : 'first', last ?? first ?? limits.defaultPage, limits),
    offset: pageOffset(offset),
    fromEnd,
    after: isGiven(after) ? decodeCursor(order, 'after', after) : undefined,
    before: isGiven(before) ? decodeCursor(order, 'before', before) : undefined,
  };
}

export function pageSize(argument: string, size: number, { page }: Limits): number {
  if (size < 0) throw badInput(`"${argument}" is ${size}. It must be from 0 to the limit of ${page}.`);
  if (size > page)
    throw overLimit('page', `"${argument}" is ${size}, over the limit of ${page}. Ask for a page at a time.`);
  return size;
}

export function pageOffset(offset: number | null | undefined): number {
  if (isGiven(offset) && offset < 0) throw badInput(`"offset" is ${offset}. It must be 0 or more.`);
  return offset ?? 0;
}

export function encodeCursor(order: Order, place: unknown[]): string {
  return Buffer.from(JSON.stringify([order.name, ...place])).toString('base64');
}

/** The values of the order's keys that the cursor stands at. No row need have them any more. */
function decodeCursor(order: Order, argument: string, cursor: string): unknown[] {
  const [, ...place] = parseArray(Buffer.from(cursor, 'base64').toString());
  const fitsOrder =
    place.length === order.keys.length && order.keys.every(({ term }, index) => fits(term, place[index]));
  if (fitsOrder && encodeCursor(order, place) === cursor) return place;
  const [list] = order.name.split(':');
  throw badInput(`"${argument}" is not a cursor of a list of ${list} in this order. Pass one that a page of it gave.`);
}

function fits(term: Term, value: unknown): boolean {
  if (value === null) return isNullable(term);
  switch (termKind(term)) {
    case 'int':
      return typeof value === 'number' && (value | 0) === value;
    case 'float':
      return Number.isFinite(value);
    case 'bigint':
      return isDecimal(value);
    case 'boolean':
      return typeof value === 'boolean';
    case 'date':
      return parseTime(value)?.toISOString() === value;
    default:
      return typeof value === 'string' && storedText(value) === value;
  }
}

function parseArray(text: string): unknown[] {
  try {
    const value: unknown = JSON.parse(text);
    return Array.isArray(value) ? value : [];
  } catch {
    return [];
  }
}
