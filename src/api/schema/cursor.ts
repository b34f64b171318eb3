import type { Entity } from '../../model/types.js';
import { badInput } from '../errors.js';
import type { Row } from '../sql/plan.js';

/** A cursor names its entity and order, so that one from another list is refused and not misread. */
const orderName = (entity: Entity): string => `${entity.name}:ID_ASC`;

export function encodeCursor(entity: Entity, row: Pick<Row, 'id'>): string {
  return Buffer.from(JSON.stringify([orderName(entity), row.id])).toString('base64');
}

/** The id that the cursor stands at. That row need not exist any more. */
export function decodeCursor(entity: Entity, cursor: string): string {
  const id = parseArray(Buffer.from(cursor, 'base64').toString())[1];
  if (typeof id === 'string' && !id.includes('\0') && encodeCursor(entity, { id }) === cursor) return id;
  throw badInput(`"after" is not a cursor of a list of ${entity.name}. Pass the endCursor of the previous page.`);
}

function parseArray(text: string): unknown[] {
  try {
    const value: unknown = JSON.parse(text);
    return Array.isArray(value) ? value : [];
  } catch {
    return [];
  }
}
