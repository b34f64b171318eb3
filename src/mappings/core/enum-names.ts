import type { Variant } from '../../chain/values.js';
import { snakeCase } from '../../model/names.js';

/** The schema's name for a variant: NativeToken is NATIVE_TOKEN. One that the schema lacks would break the API, so it stops here. */
export function enumName<Name extends string>({ type }: Variant, known: readonly Name[]): Name {
  const name = known.find((candidate) => candidate === snakeCase(type).toUpperCase());
  if (!name) throw new Error(`the chain has ${type} where Plaza knows only ${known.join(', ')}`);
  return name;
}
