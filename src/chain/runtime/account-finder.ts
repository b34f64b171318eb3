import type { LookupEntry } from '@polkadot-api/metadata-builders';
import type { Hex, Variant } from '../values.js';
import type { Type } from './types.js';

/** The parts of a type that can hold an account, by the name or position that they have in a value. */
type Parts = [key: string, type: Type][];

const partsWithAccounts = new WeakMap<Type, Parts>();

/** Adds every account inside a value to `found`. It looks only where the type can have one. */
export function collectAccounts(type: Type | undefined, value: unknown, found: Hex[]): void {
  if (value === undefined || !type) return;
  if (type.type === 'AccountId32') {
    found.push(value as Hex);
    return;
  }
  let parts = partsWithAccounts.get(type);
  if (!parts) {
    parts = partsOf(type).filter(([, part]) => holdsAccounts(part, new Set()));
    partsWithAccounts.set(type, parts);
  }
  for (const [key, part] of parts) {
    if (type.type === 'struct' || type.type === 'tuple')
      collectAccounts(part, (value as Record<string, unknown>)[key], found);
    else if (type.type === 'option' || type.type === 'lookupEntry') collectAccounts(part, value, found);
    else if (Array.isArray(value)) for (const item of value) collectAccounts(part, item, found);
    else if ((value as Variant).type === key) collectAccounts(part, (value as Variant).value, found);
  }
}

function holdsAccounts(type: Type, seen: Set<Type>): boolean {
  if (seen.has(type)) return false;
  seen.add(type);
  return type.type === 'AccountId32' || partsOf(type).some(([, part]) => holdsAccounts(part, seen));
}

function partsOf(type: Type): Parts {
  switch (type.type) {
    case 'option':
    case 'lookupEntry':
    case 'sequence':
    case 'array':
      return [['', type.value]];
    case 'enum':
      return Object.entries(type.value);
    case 'struct':
    case 'tuple':
      return Object.entries<LookupEntry>(type.value);
    default:
      return [];
  }
}
