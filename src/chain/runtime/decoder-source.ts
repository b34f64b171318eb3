// Writes the JavaScript that decodes one type. Metadata is untrusted: a name enters the source only through `quoted`,
// and a number only through `Number`. The source sees `r`, a ByteReader, and `levels`, how deep it may still go.
import type { EnumVar, LookupEntry } from '@polkadot-api/metadata-builders';
import type { Type } from './types.js';

/** Gives the expression that decodes a part of the type. */
type PartSource = (part: Type) => string;

const PRIMITIVES = new Map([
  ['bool', 'r.u8() !== 0'],
  ['char', 'String.fromCharCode(r.u8())'],
  ['str', 'r.text()'],
  ['u8', 'r.u8()'],
  ['u16', 'r.u16()'],
  ['u32', 'r.u32()'],
  ['u64', 'r.u64()'],
  ['u128', 'r.u128()'],
  ['u256', '(r.u128() | (r.u128() << 128n))'],
  ['i8', '((r.u8() << 24) >> 24)'],
  ['i16', '((r.u16() << 16) >> 16)'],
  ['i32', '(r.u32() | 0)'],
  ['i64', 'BigInt.asIntN(64, r.u64())'],
  ['i128', 'BigInt.asIntN(128, r.u128())'],
  ['i256', 'BigInt.asIntN(256, r.u128() | (r.u128() << 128n))'],
]);

const quoted = (name: string): string => JSON.stringify(name);
const isList = (type: Type): boolean => type.type === 'sequence' || type.type === 'array';
const isByte = (type: LookupEntry): boolean => type.type === 'primitive' && type.value === 'u8';

/** The expression for a type that has no parts to decode. */
export function leafSource(type: Type): string | undefined {
  switch (type.type) {
    case 'void':
      return 'undefined';
    case 'primitive':
      return PRIMITIVES.get(type.value);
    case 'compact':
      return type.isBig ? 'BigInt(r.compact())' : 'Number(r.compact())';
    case 'AccountId32':
      return 'r.account()';
    case 'AccountId20':
      return 'checksummed(r.hex(20))';
    case 'bitSequence':
      return type.isLSB ? 'r.bits(true)' : 'r.bits(false)';
    case 'sequence':
      return isByte(type.value) ? 'r.bytes(r.length())' : undefined;
    case 'array':
      // A variant's unnamed fields of one type also come as an array, and stay a list.
      return isByte(type.value) && !('idx' in type) ? `r.hex(${Number(type.len)})` : undefined;
    default:
      return undefined;
  }
}

/** The body of a function that returns a value of the type. */
export function bodySource(type: Type, part: PartSource): string {
  const leaf = leafSource(type);
  if (leaf) return `return ${leaf};`;
  if (type.type !== 'array' && type.type !== 'sequence') return `r.allow(1, levels--); ${compositeSource(type, part)}`;
  return `
    const length = ${type.type === 'array' ? Number(type.len) : 'r.length()'}, list = [];
    r.allow(length, ${isList(type.value) ? 'levels--' : 'levels'});
    for (let i = 0; i < length; i++) list.push(${part(type.value)});
    return list;`;
}

function compositeSource(type: Type, part: PartSource): string {
  switch (type.type) {
    case 'tuple':
      return `return [${type.value.map(part).join(', ')}];`;
    case 'struct':
      return `return { ${namesOf(type.value)
        .map(([name, field]) => `${quoted(name)}: ${part(field)}`)
        .join(', ')} };`;
    case 'option':
      return `return r.flag() ? ${part(type.value)} : undefined;`;
    case 'result':
      return `const success = !r.flag();
        return { success, value: success ? ${part(type.value.ok)} : ${part(type.value.ko)} };`;
    case 'enum':
      return enumSource(type, part);
    default:
      throw new RangeError('the metadata has a type that is nothing but itself');
  }
}

function enumSource({ value: variants, byteLength }: EnumVar, part: PartSource): string {
  // Of two variants with one index, the later counts.
  const cases = Object.entries(variants)
    .reverse()
    .map(([name, payload]) => `case ${Number(payload.idx)}: type = ${quoted(name)}; value = ${part(payload)}; break;`);
  // A pallet's error is padded to a fixed size.
  const padding = `const rest = start + ${Number(byteLength)} - r.position;
    if (rest < 0) throw new RangeError('an error is longer than its place');
    r.skip(rest);`;
  return `
    const start = r.position, index = r.u8();
    let type, value;
    switch (index) {
      ${cases.join('\n')}
      default: throw new RangeError('an enum has no variant ' + index);
    }
    ${byteLength ? padding : ''}
    return { type, value };`;
}

/** polkadot-api's lookup loses a field named `__proto__`, which becomes the prototype of the others. */
function namesOf(fields: Record<string, LookupEntry>): [string, LookupEntry][] {
  if (Object.getPrototypeOf(fields) === Object.prototype && !Object.hasOwn(fields, '__proto__'))
    return Object.entries(fields);
  throw new RangeError('the metadata has a field named __proto__');
}
