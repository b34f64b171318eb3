import { escapeIdentifier as quote } from 'pg';
import { currentTable, historyTable } from '../../model/tables.js';
import type { Entity, Field } from '../../model/types.js';

// Every read of an entity goes through this file, so filters, orders and aggregates cannot disagree about a height.
// Heights and ids are SQL expressions here.

/** The block that wrote a version, and the one that replaced it. */
export const FROM_BLOCK: Field = { name: '_block', column: '_block', kind: 'int', nullable: false, indexed: false };
export const UNTIL_BLOCK: Field = { name: '_until', column: '_until', kind: 'int', nullable: true, indexed: false };

const writtenBy = (block: string): string => `version._block <= ${block}`;
const outlives = (block: string): string => `(version._until IS NULL OR version._until > ${block})`;

/** An entity's rows as they were after a block, or its current rows. */
export function rowsAt(entity: Entity, height?: string): string {
  return height === undefined ? currentTable(entity) : versionsBetween(entity, height, height);
}

/** The versions that were current at some block from `first` to `last`. */
export function versionsBetween(entity: Entity, first: string, last: string): string {
  return `(SELECT * FROM ${allVersions(entity)} WHERE ${writtenBy(last)} AND ${outlives(first)})`;
}

/** One row of `rowsAt`, found without walking the earlier versions of a row that changes often. */
export function rowAt(entity: Entity, id: string, height?: string): string {
  if (height === undefined) return `(SELECT * FROM ${currentTable(entity)} version WHERE version.id = ${id})`;
  const newest = `SELECT * FROM ${allVersions(entity)} WHERE version.id = ${id} AND ${writtenBy(height)}
    ORDER BY version._block DESC LIMIT 1`;
  return `(SELECT * FROM (${newest}) version WHERE ${outlives(height)})`;
}

/** Conditions stay outside the union: only then does PostgreSQL merge the two tables' indexes in order. */
function allVersions(entity: Entity): string {
  const columns = `${entity.fields.map((field) => quote(field.column)).join(', ')}, _block`;
  const current = `SELECT ${columns}, NULL::integer AS _until FROM ${currentTable(entity)}`;
  if (entity.immutable) return `(${current}) version`;
  return `(${current} UNION ALL SELECT ${columns}, _until FROM ${historyTable(entity)}) version`;
}
