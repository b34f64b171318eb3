import { isDeepStrictEqual } from 'node:util';
import type { Entity, Field } from '../model/types.js';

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
  return { row, block: record._block as number };
}

export function sameRow(entity: Entity, a: Row | undefined, b: Row | undefined): boolean {
  if (!a || !b) return a === b;
  return entity.fields.every(({ name }) => sameValue(a[name] ?? null, b[name] ?? null));
}

export function sameValue(a: unknown, b: unknown): boolean {
  return a === b || (typeof a === 'object' && isDeepStrictEqual(a, b));
}

/** A row's fields in the text format of COPY, without the line's end. */
export function copyFields(entity: Entity, row: Row): string {
  let line = '';
  for (const field of entity.fields) line += `${copyValue(field, row[field.name])}\t`;
  return line;
}

const NEEDS_ESCAPE = /[\\\n\r\t]/g;
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

export function copyText(text: string): string {
  return text.replace(NEEDS_ESCAPE, (character) => ESCAPES[character] ?? character);
}

function copyValue({ kind }: Field, value: unknown): string {
  if (value === null || value === undefined) return '\\N';
  switch (kind) {
    case 'string':
    case 'enum':
      return copyText(value as string);
    case 'json':
      return copyText(JSON.stringify(value));
    case 'strings':
      return copyText(`{${(value as string[]).map((item) => `"${item.replace(/["\\]/g, '\\$&')}"`).join(',')}}`);
    case 'date':
      return (value as Date).toISOString();
    default:
      return (value as number | bigint | boolean).toString();
  }
}
