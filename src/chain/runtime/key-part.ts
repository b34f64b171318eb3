import type { LookupEntry } from '@polkadot-api/metadata-builders';
import * as scale from '@polkadot-api/substrate-bindings';
import { type Integer, isVariant, localIdOf, toHex } from '../values.js';
import type { ByteReader } from './byte-reader.js';
import type { Types } from './registry.js';
import { fieldsOf, type Type } from './types.js';

export type HasherName = keyof typeof HASH_BYTES;

/** How many bytes come before the key itself. The last four hashers keep no key. */
const HASH_BYTES = {
  Identity: 0,
  Twox64Concat: 8,
  Blake2128Concat: 16,
  Blake2128: 16,
  Blake2256: 32,
  Twox128: 16,
  Twox256: 32,
};
const REMEMBERED_KEYS = 10_000;

/** A key that cannot be one of its map's. Reading it as absent would hide the mistake. */
export class KeyError extends Error {
  override name = 'KeyError';
}

const shared = new WeakMap<Types, Map<string, KeyPart>>();

/** One of a storage map's keys: its type and its hasher. */
export class KeyPart {
  /** The same accounts and assets come again and again, and hashing is most of the cost of a read. */
  private readonly remembered = new Map<unknown, string>();
  /** An asset's id is an object, and keys several reads in a row. */
  private last: { value: unknown; hashed: string } | undefined;

  private constructor(
    private readonly types: Types,
    private readonly type: LookupEntry,
    private readonly hasher: HasherName,
  ) {}

  /** Maps with the same key share its hashes. */
  static of(types: Types, type: LookupEntry, hasher: HasherName): KeyPart {
    const parts = shared.get(types) ?? new Map<string, KeyPart>();
    const name = `${hasher} ${type.id}`;
    const part = parts.get(name) ?? new KeyPart(types, type, hasher);
    shared.set(types, parts.set(name, part));
    return part;
  }

  /** Hex digits, without 0x. */
  hashed(value: unknown): string {
    if (typeof value !== 'object') return this.hashedAs(value, value);
    if (this.last?.value !== value) this.last = { value, hashed: this.hashedAs(identityOf(value), value) };
    return this.last.hashed;
  }

  private hashedAs(identity: unknown, value: unknown): string {
    let hashed = this.remembered.get(identity);
    if (hashed === undefined) {
      checkIntegers(this.type, value);
      if (this.remembered.size >= REMEMBERED_KEYS) this.remembered.clear();
      hashed = toHex(scale[this.hasher](this.types.codec(this.type).enc(value))).slice(2);
      this.remembered.set(identity, hashed);
    }
    return hashed;
  }

  read(reader: ByteReader): unknown {
    reader.skip(HASH_BYTES[this.hasher]);
    return this.hasher === 'Identity' || this.hasher.endsWith('Concat')
      ? this.types.read(this.type, reader)
      : undefined;
  }
}

/** The encoders cut a number down to its type's width, and would so give another entry's key. */
function checkIntegers(type: Type | undefined, value: unknown): void {
  switch (type?.type) {
    case 'primitive':
    case 'compact':
      return checkInteger(type.type === 'compact' ? type.size : type.value, value);
    case 'option':
      return value === undefined ? undefined : checkIntegers(type.value, value);
    case 'lookupEntry':
      return checkIntegers(type.value, value);
    case 'enum':
      return isVariant(value) ? checkIntegers(type.value[value.type], value.value) : undefined;
    case 'array':
    case 'tuple':
    case 'struct':
      if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return;
      for (const [name, field] of Object.entries(fieldsOf(type)))
        checkIntegers(field, (value as Record<string, unknown>)[name]);
  }
}

function checkInteger(primitive: string, value: unknown): void {
  const bits = /^u(\d+)$/.exec(primitive)?.[1];
  if (!bits) return;
  const isInteger = typeof value === 'bigint' || Number.isSafeInteger(value);
  if (!isInteger || BigInt(value as Integer) >> BigInt(bits) !== 0n)
    throw new KeyError(`${localIdOf(value)} is no ${primitive}`);
}

/** Text that differs for any two values, and is far cheaper than their encoding. */
function identityOf(value: unknown): string {
  if (typeof value === 'string') return `${value.length}"${value}`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Uint8Array) return toHex(value);
  let text = '{';
  for (const name in value) text += `${name}:${identityOf((value as Record<string, unknown>)[name])},`;
  return `${text}}`;
}
