import type { Variant } from '../../chain/values.js';
import { snakeCase } from '../../model/names.js';

const names = new Map<string, string>();

/** The schema's name for a variant: NativeToken is NATIVE_TOKEN. One that the schema lacks would break the API, so it stops here. */
export function enumName<Name extends string>({ type }: Variant, known: readonly Name[]): Name {
  let name = names.get(type) as Name | undefined;
  if (!name) names.set(type, (name = snakeCase(type).toUpperCase() as Name));
  if (!known.includes(name)) throw new Error(`the chain has ${type} where Plaza knows only ${known.join(', ')}`);
  return name;
}
