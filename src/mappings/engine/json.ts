import { isVariant, toHex } from '../../chain/values.js';
import type { Json } from '../../model/entity-type.js';

/** A decoded value as it is stored and served: large integers as decimal text, bytes as hex. */
export function toJson(value: unknown): Json {
  if (value === undefined || value === null) return null;
  if (typeof value === 'bigint') return value.toString();
  if (typeof value === 'string') return value.includes('\0') ? value.replaceAll('\0', '\uFFFD') : value;
  if (typeof value !== 'object') return value as number | boolean;
  if (value instanceof Uint8Array) return toHex(value);
  if (Array.isArray(value)) return value.map(toJson);
  if (isVariant(value) && value.value === undefined) return { type: value.type };
  const json: Record<string, Json> = {};
  for (const key in value) json[key] = toJson((value as Record<string, unknown>)[key]);
  return json;
}
