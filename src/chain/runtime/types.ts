import type { EnumVar, LookupEntry, Var } from '@polkadot-api/metadata-builders';

/** What one variant of an enum holds: an event's fields, or a call's arguments. */
export type Payload = EnumVar['value'][string];
export type Type = Var | Payload;

/** The fields of a struct by name, or of a tuple by position. */
export function fieldsOf(type: Type | undefined): Record<string, LookupEntry> {
  switch (type?.type) {
    case 'struct':
      return type.value;
    case 'tuple':
      return Object.fromEntries(type.value.entries());
    case 'array':
      return Object.fromEntries(Array<LookupEntry>(type.len).fill(type.value).entries());
    case 'lookupEntry':
      return type.value.type === 'struct' ? type.value.value : { 0: type.value };
    default:
      return {};
  }
}

export function variantsOf(type: Type | undefined): Record<string, Payload> {
  return type?.type === 'enum' ? type.value : {};
}

/** A type as a person would write it, cut off below `depth`. */
export function describeType(type: Type, depth = 2): string {
  const inner = (field: Type): string => (depth > 0 ? describeType(field, depth - 1) : '…');
  switch (type.type) {
    case 'primitive':
      return type.value;
    case 'compact':
      return `Compact<${type.size}>`;
    case 'lookupEntry':
      return `(${inner(type.value)})`;
    case 'option':
      return `Option<${describeType(type.value, depth)}>`;
    case 'sequence':
      return `Vec<${describeType(type.value, depth)}>`;
    case 'array':
      return `[${describeType(type.value, depth)}; ${type.len}]`;
    case 'tuple':
      return `(${type.value.map(inner).join(', ')})`;
    case 'struct':
      return `{ ${Object.entries(type.value)
        .map(([name, field]) => `${name}: ${inner(field)}`)
        .join(', ')} }`;
    case 'enum':
      return Object.keys(type.value).join(' | ');
    case 'void':
      return '()';
    default:
      return type.type;
  }
}
