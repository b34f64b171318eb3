import type { LookupEntry } from '@polkadot-api/metadata-builders';
import * as scale from '@polkadot-api/substrate-bindings';
import type { UnifiedMetadata } from '@polkadot-api/substrate-bindings';
import { messageOf, UserError } from '../../report/errors.js';
import { type Hex, toHex } from '../values.js';
import { ByteReader } from './byte-reader.js';
import { KeyError, KeyPart } from './key-part.js';
import type { Types } from './registry.js';

type Definition = NonNullable<UnifiedMetadata['pallets'][number]['storage']>['items'][number];

const PREFIX_BYTES = 32;
/** The modifier of an item whose absent entries read as its fallback. */
const HAS_DEFAULT = 1;

/** One storage item of one runtime: its keys and values as bytes. */
export class StorageItem {
  readonly valueType: LookupEntry;
  readonly keyTypes: LookupEntry[];
  private readonly name: string;
  private readonly prefix: Hex;
  private readonly parts: KeyPart[];
  private fallback: unknown;

  constructor(
    palletPrefix: string,
    private readonly definition: Definition,
    private readonly types: Types,
  ) {
    const { type, name } = definition;
    this.name = `${palletPrefix}.${name}`;
    this.prefix = storagePrefix(palletPrefix, name);
    this.valueType = types.lookup(type.tag === 'plain' ? type.value : type.value.value);
    const hashers = type.tag === 'plain' ? [] : type.value.hashers.map(({ tag }) => tag);
    this.keyTypes = type.tag === 'plain' ? [] : splitKey(types.lookup(type.value.key), hashers.length);
    this.parts = this.keyTypes.map((keyType, i) => KeyPart.of(types, keyType, hashers[i] ?? 'Identity'));
  }

  /** The key of one entry. */
  key(keys: unknown[]): Hex {
    if (keys.length < this.parts.length) throw this.wrongCount(keys);
    return this.keyPrefix(keys);
  }

  /** What the keys of all entries that have these first keys begin with. */
  keyPrefix(keys: unknown[]): Hex {
    let key = this.prefix;
    for (const [position, value] of keys.entries()) {
      const part = this.parts[position];
      if (!part) throw this.wrongCount(keys);
      try {
        key += part.hashed(value);
      } catch (error) {
        // A missing type definition has its own remedy.
        if (error instanceof UserError) throw error;
        throw new KeyError(`key ${position + 1} of ${this.name} does not fit: ${messageOf(error)}`, { cause: error });
      }
    }
    return key;
  }

  /** Throws for a key that this runtime would not write, such as one left by an older layout. */
  decodeKey(key: Hex): unknown[] {
    const reader = new ByteReader(key);
    reader.skip(PREFIX_BYTES);
    const keys = this.parts.map((part) => part.read(reader));
    reader.finish();
    return keys;
  }

  decodeValue(value: Hex | null): unknown {
    const { modifier, fallback } = this.definition;
    if (value !== null) return this.types.decodeEntry(this.valueType, value);
    if (modifier === HAS_DEFAULT) this.fallback ??= this.types.decodeEntry(this.valueType, fallback);
    return this.fallback;
  }

  private wrongCount(keys: unknown[]): KeyError {
    return new KeyError(`${this.name} has ${this.parts.length} keys, and was read with ${keys.length}`);
  }
}

export function storagePrefix(pallet: string, item: string): Hex {
  return toHex(Buffer.concat([pallet, item].map((name) => scale.Twox128(new TextEncoder().encode(name)))));
}

/** The part of a key that names its storage item. */
export function itemPrefixOf(key: Hex): Hex {
  return key.slice(0, '0x'.length + 2 * PREFIX_BYTES);
}

function splitKey(key: LookupEntry, count: number): LookupEntry[] {
  if (count === 1) return [key];
  if (key.type === 'tuple') return key.value;
  if (key.type === 'array') return Array<LookupEntry>(count).fill(key.value);
  throw new Error(`A storage key with ${count} hashers is not a tuple.`);
}
