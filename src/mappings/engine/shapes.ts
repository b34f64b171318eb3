import { fieldsOf, type Type, variantsOf } from '../../chain/runtime/types.js';
import type { Bytes, DispatchResult, Hex, Integer, Variant } from '../../chain/values.js';

/** What an adapter needs a field's type to be, and so what its decoded value is. */
export interface Shape<Value> {
  name: string;
  fits(type: Type): boolean;
  /** Never set: it only carries the type. */
  value?: Value;
}

export type Fields = Record<string, Shape<unknown>>;
export type ValuesOf<F extends Fields> = { [Name in keyof F]: F[Name] extends Shape<infer Value> ? Value : never };

const primitiveOf = (type: Type): string =>
  type.type === 'compact' ? type.size : type.type === 'primitive' ? type.value : '';

export const anything: Shape<unknown> = { name: 'any', fits: () => true };
export const account: Shape<Hex> = { name: 'AccountId32', fits: (type) => type.type === 'AccountId32' };
export const integer: Shape<Integer> = { name: 'integer', fits: (type) => /^u\d+$/.test(primitiveOf(type)) };
export const smallInteger: Shape<number> = {
  name: 'u8 to u32',
  fits: (type) => /^u(8|16|32)$/.test(primitiveOf(type)),
};
export const boolean: Shape<boolean> = { name: 'bool', fits: (type) => primitiveOf(type) === 'bool' };
export const anyEnum: Shape<Variant> = { name: 'enum', fits: (type) => type.type === 'enum' };
export const dispatchResult: Shape<DispatchResult> = { name: 'Result', fits: (type) => type.type === 'result' };
export const bytes: Shape<Bytes> = {
  name: 'bytes',
  fits: (type) => (type.type === 'sequence' || type.type === 'array') && primitiveOf(type.value) === 'u8',
};

export function optional<Value>(shape: Shape<Value>): Shape<Value | undefined> {
  return { name: `Option<${shape.name}>`, fits: (type) => type.type === 'option' && shape.fits(type.value) };
}

export function listOf<Value>(shape: Shape<Value>): Shape<Value[]> {
  return { name: `Vec<${shape.name}>`, fits: (type) => type.type === 'sequence' && shape.fits(type.value) };
}

export function either<Values extends unknown[]>(
  ...shapes: { [At in keyof Values]: Shape<Values[At]> }
): Shape<Values[number]> {
  return {
    name: shapes.map(({ name }) => name).join(' or '),
    fits: (type) => shapes.some((shape) => shape.fits(type)),
  };
}

/** An enum with at least these variants, each holding what its shape says. */
export function withVariants<Value extends Variant = Variant>(variants: Fields): Shape<Value> {
  const entries = Object.entries(variants);
  return {
    name: entries.map(([name, shape]) => `${name}(${shape.name})`).join(' | '),
    fits(type) {
      const actual = variantsOf(type);
      return entries.every(([name, shape]) => {
        const payload = actual[name];
        return payload !== undefined && shape.fits(payload.type === 'lookupEntry' ? payload.value : payload);
      });
    },
  };
}

/** An enum with no variants but these. */
export function oneOf<Value extends Variant = Variant>(...names: string[]): Shape<Value> {
  const fits = (type: Type): boolean =>
    type.type === 'enum' && Object.keys(variantsOf(type)).every((name) => names.includes(name));
  return { name: names.join(' | '), fits };
}

/** A struct with at least these fields. A runtime may add others. */
export function struct<F extends Fields>(fields: F): Shape<ValuesOf<F>> {
  const entries = Object.entries(fields);
  return {
    name: `{ ${entries.map(([name, shape]) => `${name}: ${shape.name}`).join(', ')} }`,
    fits(type) {
      const actual = fieldsOf(type);
      return entries.every(([name, shape]) => actual[name] !== undefined && shape.fits(actual[name]));
    },
  };
}

export function allOf(...shapes: Shape<unknown>[]): Shape<unknown> {
  return {
    name: shapes.map(({ name }) => name).join(' & '),
    fits: (type) => shapes.every((shape) => shape.fits(type)),
  };
}

/** A struct's fields, or an enum's variants, that only some runtimes have. Those that are there must fit. */
export function mayHave(parts: Fields): Shape<unknown> {
  const entries = Object.entries(parts);
  return {
    name: `{ ${entries.map(([name, shape]) => `${name}?: ${shape.name}`).join(', ')} }`,
    fits(type) {
      const isEnum = type.type === 'enum';
      const actual = isEnum ? variantsOf(type) : fieldsOf(type);
      const present = Object.fromEntries(entries.filter(([name]) => name in actual));
      return (isEnum ? withVariants(present) : struct(present)).fits(type);
    },
  };
}

/** A value, or an Option of it. Both decode to the value itself. */
export function bareOrOptional<Value>(shape: Shape<Value>): Shape<Value | undefined> {
  return either(shape, optional(shape));
}
