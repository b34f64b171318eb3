import type { LookupEntry } from '@polkadot-api/metadata-builders';
import { type Codec, createCodec, type UnifiedMetadata } from '@polkadot-api/substrate-bindings';
import { UserError } from '../../report/errors.js';
import { ByteReader } from '../runtime/byte-reader.js';
import { type Decode, Types } from '../runtime/registry.js';
import { describeType, type Type } from '../runtime/types.js';
import type { Bytes, Variant } from '../values.js';
import type { Lookup } from './lookup.js';

const THE_FILE = 'in the file that network.chaintypes.file names';

/** A type that the definitions lack, met in real bytes. */
class UnusableType extends Error {}

/** Types that rest on a user's definitions, which may be missing or wrong. Values come out as those of V14 do. */
export class LegacyTypes extends Types {
  constructor(
    metadata: UnifiedMetadata,
    private readonly converted: Lookup,
  ) {
    super(metadata);
  }

  override codec(type: LookupEntry | number): Codec<unknown> {
    const entry = this.entryOf(type);
    const special = this.converted.specials.get(entry.id);
    const { enc, dec } = super.codec(entry);
    const encode = (value: unknown): Uint8Array => {
      if (special?.kind === 'unusable') throw new UnusableType(special.problem);
      if (special) throw new TypeError('this type cannot be a storage key');
      return enc(value);
    };
    return createCodec((value) => this.explained(entry, () => encode(value)), dec);
  }

  override read(type: LookupEntry | number, reader: ByteReader, levels?: number): unknown {
    return this.explained(this.entryOf(type), () => super.read(type, reader, levels));
  }

  override decodeExactly(type: LookupEntry, bytes: Bytes): unknown {
    return this.explained(type, () => super.decodeExactly(type, bytes));
  }

  /** Bytes left over mean a wrong definition, and so wrong values. */
  override decodeEntry(type: LookupEntry, bytes: Bytes): unknown {
    return this.decodeExactly(type, bytes);
  }

  protected override compile(type: Type): Decode {
    const special = 'id' in type ? this.converted.specials.get(type.id as number) : undefined;
    switch (special?.kind) {
      case 'indices address':
        return decodeIndicesAddress;
      case 'opaque call':
        return opaqueCall(this.decoderOf(this.lookup(special.call)));
      case 'unusable':
        return () => {
          throw new UnusableType(special.problem);
        };
      default:
        return super.compile(type);
    }
  }

  private explained<T>(type: LookupEntry, work: () => T): T {
    try {
      return work();
    } catch (cause) {
      if (cause instanceof UserError) throw cause;
      const name = this.converted.names.get(type.id) ?? describeType(type);
      const problem =
        cause instanceof UnusableType
          ? `A value of ${name} cannot be read, because ${cause.message}. Define it ${THE_FILE}`
          : `The chain's bytes do not fit the type ${name}. Correct its definition, or that of a type inside it, ${THE_FILE}`;
      throw new UserError(problem, { cause });
    }
  }
}

/** The address of pallet-indices: 0xff and an account, or an index in as few bytes as it needs. */
function decodeIndicesAddress(reader: ByteReader): Variant {
  const first = reader.u8();
  if (first === 0xff) return { type: 'Id', value: reader.account() };
  if (first === 0xfe) return { type: 'Index', value: reader.u64() };
  if (first === 0xfd) return { type: 'Index', value: BigInt(reader.u32()) };
  if (first === 0xfc) return { type: 'Index', value: BigInt(reader.u16()) };
  if (first < 0xf0) return { type: 'Index', value: BigInt(first) };
  throw new RangeError(`no address begins with 0x${first.toString(16)}`);
}

/** A multisig's call, which travels as bytes that need not be a call at all. */
function opaqueCall(decodeCall: Decode): Decode {
  return (reader, levels) => {
    const bytes = reader.bytes(reader.length());
    try {
      return decodeCall(new ByteReader(bytes), levels);
    } catch {
      return { type: 'Opaque', value: { type: 'bytes', value: { bytes } } };
    }
  };
}
