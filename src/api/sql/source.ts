import { escapeIdentifier as quote } from 'pg';
import { currentTable, historyTable } from '../../model/tables.js';
import type { Entity } from '../../model/types.js';

/**
 * An entity's rows as they were after a block, or its current rows. `height` is an SQL expression.
 * Every read of an entity goes through here, so filters, orders and aggregates cannot disagree about a height.
 */
export function rowsAt(entity: Entity, height?: string): string {
  if (height === undefined) return currentTable(entity);
  return versionsBetween(entity, height, height);
}

/** The versions that were current at some block from `first` to `last`, with `_block` and `_until`. */
export function versionsBetween(entity: Entity, first: string, last: string): string {
  const columns = `${entity.fields.map((field) => quote(field.column)).join(', ')}, _block`;
  const current = `SELECT ${columns}, NULL::integer AS _until FROM ${currentTable(entity)}`;
  // The condition stays outside the union: only then does PostgreSQL merge the two tables' indexes in order.
  const all = entity.immutable
    ? current
    : `${current} UNION ALL SELECT ${columns}, _until FROM ${historyTable(entity)}`;
  return `(SELECT * FROM (${all}) version
    WHERE version._block <= ${last} AND (version._until IS NULL OR version._until > ${first}))`;
}
