// Decoded values, as the columns hold them.
import { isVariant, toHex, type Variant } from '../../chain/values.js';
import type { Json } from '../../model/entity-type.js';
import { snakeCase } from '../../model/names.js';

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

const names = new Map<string, string>();

/** The schema's name for a variant: NativeToken is NATIVE_TOKEN. One that the schema lacks would break the API, so it stops here. */
export function enumName<Name extends string>({ type }: Variant, known: readonly Name[]): Name {
  let name = names.get(type) as Name | undefined;
  if (!name) names.set(type, (name = snakeCase(type).toUpperCase() as Name));
  if (!known.includes(name)) throw new Error(`the chain has ${type} where Plaza knows only ${known.join(', ')}`);
  return name;
}
