import { Blake2128Concat, type Codec, Identity, Twox128, Twox64Concat } from '@polkadot-api/substrate-bindings';
import { type Hex, toHex } from '../../chain/values.js';
import { concat, utf8 } from '../bytes.js';
import { codecOf, PALLETS } from '../metadata/build.js';

const HASHERS = { Blake2128Concat, Twox64Concat, Identity };

function spell(part: unknown): string {
  if (typeof part === 'string' || typeof part === 'bigint') return String(part);
  return part instanceof Uint8Array ? part.join() : JSON.stringify(part);
}

/** A storage item of the metadata, with the types that the simulator gives its key and value. */
export class StorageItem<Key extends unknown[], Value> {
  private readonly prefix: Uint8Array;
  private readonly parts: { codec: Codec<unknown>; hash: (bytes: Uint8Array) => Uint8Array }[];
  private readonly codec: Codec<Value>;

  constructor(pallet: string, name: string) {
    const shape = PALLETS.find((candidate) => candidate.name === pallet)?.storage?.[name];
    if (!shape) throw new Error(`The demo metadata has no storage item ${pallet}.${name}.`);
    this.prefix = concat(Twox128(utf8(pallet)), Twox128(utf8(name)));
    this.parts = (shape.keys ?? []).map(([hasher, type]) => ({ codec: codecOf(type), hash: HASHERS[hasher] }));
    this.codec = codecOf(shape.value);
  }

  /** Tells keys apart without the cost of hashing them. */
  cellIdOf(key: Key): string {
    return key.map(spell).join(' ');
  }

  encodeKey(key: Key): Hex {
    return toHex(concat(this.prefix, ...this.parts.map(({ codec, hash }, index) => hash(codec.enc(key[index])))));
  }

  encodeValue(value: Value): Hex {
    return toHex(this.codec.enc(value));
  }
}
