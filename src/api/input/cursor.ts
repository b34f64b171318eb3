import { badInput } from '../errors.js';
import type { Term } from '../sql/plan.js';
import { isNullable, termKind } from '../sql/terms.js';
import type { Order } from './order.js';
import { isDecimal, storedText } from './text.js';
import { parseTime } from './time.js';

export function encodeCursor(order: Order, place: unknown[]): string {
  return Buffer.from(JSON.stringify([order.name, ...place])).toString('base64');
}

/** The values of the order's keys that the cursor stands at. No row need have them any more. */
export function decodeCursor(order: Order, argument: string, cursor: string): unknown[] {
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
