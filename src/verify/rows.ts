import { isVariant, localIdOf, toHex } from '../chain/values.js';

/** What storage says of one row, by the index's field names. A field that is left out is one that it cannot prove. */
export type Expected = { key: unknown[]; isOptional?: boolean } & Record<string, unknown>;

/** A row as text, so that both sides compare alike. A list holds the values of which any one is right. */
export interface Row {
  key: string;
  fields: Record<string, string | null | (string | null)[]>;
  /** Adds fields to a row that another storage item proves to exist. */
  isSupplement?: boolean;
  /** Storage cannot tell whether what the row is about still exists, so the index may lack it. */
  isOptional?: boolean;
}

/** For a field that shows one of several values that the chain holds. With none, the field must be null. */
export class AnyOf {
  constructor(readonly values: unknown[]) {}
}

export function keyOf(...parts: unknown[]): string {
  return parts
    .filter((part) => part !== undefined && part !== null)
    .map(localIdOf)
    .join('/');
}

export function toRow({ key, isOptional, ...values }: Expected, isSupplement: boolean): Row {
  const fields: Row['fields'] = {};
  for (const [name, value] of Object.entries(values))
    fields[name] = value instanceof AnyOf && value.values.length > 0 ? value.values.map(textOf) : textOf(value);
  return { key: keyOf(...key), fields, isSupplement, isOptional };
}

/** A decoded chain value and a column's value give the same text if they mean the same. */
export function textOf(value: unknown): string | null {
  const plain = value instanceof AnyOf ? null : plainOf(value);
  return plain === null || typeof plain === 'string' ? plain : JSON.stringify(plain);
}

/** PostgreSQL reorders an object's keys, and can hold no NUL. */
function plainOf(value: unknown): unknown {
  if (value === undefined || value === null) return null;
  if (typeof value === 'string') return value.replaceAll('\0', '\uFFFD');
  if (typeof value !== 'object') return (value as number | bigint | boolean).toString();
  if (value instanceof Uint8Array) return toHex(value);
  if (Array.isArray(value)) return value.map(plainOf);
  const fields = Object.entries(isVariant(value) && value.value === undefined ? { type: value.type } : value);
  fields.sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(fields.map(([name, field]) => [name, plainOf(field)]));
}

/** The name of an enum's variant as the schema spells it: TimedOut is TIMED_OUT. */
export function constantOf(variant: { type: string } | undefined): string | undefined {
  return variant?.type.replace(/(?<=.)[A-Z]/g, '_$&').toUpperCase();
}
