import type { Entity } from '../model/types.js';
import { shapeOf } from './row-shape.js';

export type Row = { id: string } & Record<string, unknown>;

/** A row as a block left it. `row` is absent when the row does not exist. */
export interface Version {
  row: Row | undefined;
  block: number;
}

export function columnList(entity: Entity): string {
  return entity.fields.map((field) => `"${field.column}"`).join(', ');
}

export function fromDatabase(entity: Entity, record: Record<string, unknown>): Version & { row: Row } {
  const row: Row = { id: record.id as string };
  for (const { name, column, kind } of entity.fields) {
    const value = record[column];
    row[name] = kind === 'bigint' && value !== null ? BigInt(value as string) : value;
  }
  return { row: shapeOf(entity).copy(row, row.id), block: record._block as number };
}

/** A row's fields in the text format of COPY, without the line's end. */
export function copyFields(entity: Entity, row: Row): string {
  return shapeOf(entity).text(row);
}
