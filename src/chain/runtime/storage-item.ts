import type { LookupEntry } from '@polkadot-api/metadata-builders';
import * as scale from '@polkadot-api/substrate-bindings';
import type { Codec, UnifiedMetadata } from '@polkadot-api/substrate-bindings';
import { toBuffer, toHex } from '../values.js';
import type { Hex } from '../values.js';
import { decodeAll } from './decoding.js';
import type { Types } from './types.js';

type Definition = NonNullable<UnifiedMetadata['pallets'][number]['storage']>['items'][number];
type HasherName = keyof typeof HASH_BYTES;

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
const PREFIX_BYTES = 32;
const REMEMBERED_KEYS = 20_000;

/** One storage item of one runtime: its keys and values as bytes. */
export class StorageItem {
  readonly valueType: LookupEntry;
  readonly keyTypes: LookupEntry[];
  private readonly prefix: Hex;
  private readonly parts: KeyPart[];

  constructor(
    palletPrefix: string,
    private readonly definition: Definition,
    private readonly types: Types,
  ) {
    const { type, name } = definition;
    this.prefix = storagePrefix(palletPrefix, name);
    this.valueType = types.lookup(type.tag === 'plain' ? type.value : type.value.value);
    const hashers = type.tag === 'plain' ? [] : type.value.hashers.map(({ tag }) => tag);
    this.keyTypes = type.tag === 'plain' ? [] : splitKey(types.lookup(type.value.key), hashers.length);
    this.parts = this.keyTypes.map((keyType, i) => new KeyPart(types.codec(keyType), hashers[i] ?? 'Identity'));
  }

  /** With fewer keys than the item has, the prefix of a scan. */
  key(keys: unknown[]): Hex {
    let key = this.prefix;
    for (const [i, part] of this.parts.entries()) if (i < keys.length) key += part.hashed(keys[i]);
    return key;
  }

  /** Throws for a key that this runtime would not write, such as one left by an older layout. */
  decodeKey(key: Hex): unknown[] {
    return decodeAll((cursor) => {
      cursor.i = PREFIX_BYTES;
      return this.parts.map(({ codec, hasher }) => {
        cursor.i += HASH_BYTES[hasher];
        return hasher === 'Identity' || hasher.endsWith('Concat') ? codec.dec(cursor) : undefined;
      });
    }, key);
  }

  decodeValue(value: Hex | null): unknown {
    const bytes = value ?? (this.definition.modifier === 1 ? this.definition.fallback : undefined);
    return bytes === undefined ? undefined : this.types.decodeEntry(this.valueType, bytes);
  }
}

export function storagePrefix(pallet: string, item: string): Hex {
  return toHex(Buffer.concat([pallet, item].map((name) => scale.Twox128(new TextEncoder().encode(name)))));
}

class KeyPart {
  /** The same accounts and assets come again and again, and hashing is most of the cost of a read. */
  private readonly remembered = new Map<unknown, string>();

  constructor(
    readonly codec: Codec<unknown>,
    readonly hasher: HasherName,
  ) {}

  hashed(value: unknown): string {
    const identity = typeof value === 'object' ? toHex(this.codec.enc(value)) : value;
    let hashed = this.remembered.get(identity);
    if (hashed === undefined) {
      if (this.remembered.size >= REMEMBERED_KEYS) this.remembered.clear();
      hashed = toBuffer(scale[this.hasher](this.codec.enc(value))).toString('hex');
      this.remembered.set(identity, hashed);
    }
    return hashed;
  }
}

function splitKey(key: LookupEntry, count: number): LookupEntry[] {
  if (count === 1) return [key];
  if (key.type === 'tuple') return key.value;
  if (key.type === 'array') return Array<LookupEntry>(count).fill(key.value);
  throw new Error(`A storage key with ${count} hashers is not a tuple.`);
}
