import {
  getLookupCodecBuilder,
  getLookupFn,
  type LookupEntry,
  type MetadataLookup,
} from '@polkadot-api/metadata-builders';
import { type Codec, ethAccount, type UnifiedMetadata } from '@polkadot-api/substrate-bindings';
import type { Bytes } from '../values.js';
import { ByteReader } from './byte-reader.js';
import { bodySource, leafSource } from './decoder-source.js';
import { accountCodec } from './decoding.js';
import type { Type } from './types.js';

/** A runtime refuses calls more than 256 deep, and each takes three levels. */
const MOST_LEVELS = 1024;

/** `levels` is how deep values may lie inside one another. A list counts as a level only if it holds lists. */
export type Decode = (reader: ByteReader, levels: number) => unknown;

type Link = (position: number) => Decode;

/**
 * The type registry of one runtime. Its decoders give the same values as polkadot-api's, many times faster. Each type gets
 * a function of its own, which V8 can optimise for that one shape. It is compiled when a value first has the type, since
 * most types never occur.
 */
export class Types {
  readonly lookup: MetadataLookup;
  private readonly build: (id: number) => Codec<unknown>;
  private readonly decoders = new Map<Type, Decode>();

  constructor(readonly metadata: UnifiedMetadata) {
    this.lookup = getLookupFn(metadata);
    this.build = getLookupCodecBuilder(this.lookup, accountCodec);
  }

  /** For encoding, and for decoding what is rare. */
  codec(type: LookupEntry | number): Codec<unknown> {
    return this.build(typeof type === 'number' ? type : type.id);
  }

  /** The reader's next value. */
  read(type: LookupEntry | number, reader: ByteReader, levels = MOST_LEVELS): unknown {
    return this.decoderOf(this.entryOf(type))(reader, levels);
  }

  decodeExactly(type: LookupEntry, bytes: Bytes): unknown {
    const reader = new ByteReader(bytes);
    const value = this.read(type, reader);
    reader.finish();
    return value;
  }

  /** A storage value, as the runtime reads it. */
  decodeEntry(type: LookupEntry, bytes: Bytes): unknown {
    return this.read(type, new ByteReader(bytes));
  }

  protected entryOf(type: LookupEntry | number): LookupEntry {
    return typeof type === 'number' ? this.lookup(type) : type;
  }

  protected decoderOf(type: Type): Decode {
    const known = this.decoders.get(type);
    if (known) return known;
    const decode = this.compile(this.resolve(type));
    this.decoders.set(type, decode);
    return decode;
  }

  protected compile(type: Type): Decode {
    const parts: Type[] = [];
    const body = bodySource(type, (given) => {
      const part = this.resolve(given);
      const position = parts.push(part) - 1;
      return leafSource(part) ?? `(part${position} ??= link(${position}))(r, levels)`;
    });
    const source = `'use strict';
      ${parts.map((_, position) => `var part${position};`).join(' ')}
      return function decode(r, levels) { ${body} };`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- decoder-source.ts says why the source is safe.
    const build = new Function('link', 'checksummed', source) as (link: Link, checksummed: unknown) => Decode;
    return build((position) => this.decoderOf(parts[position] as Type), ethAccount.dec);
  }

  /** Inside a type that contains itself, the lookup may leave an entry with nothing but its id. */
  private resolve(type: Type): Type {
    if (type.type === 'lookupEntry') return this.lookup(type.value.id);
    return 'id' in type ? this.lookup(type.id as number) : type;
  }
}
