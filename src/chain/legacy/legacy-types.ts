import type { LookupEntry } from '@polkadot-api/metadata-builders';
import * as scale from '@polkadot-api/substrate-bindings';
import type { Codec, UnifiedMetadata } from '@polkadot-api/substrate-bindings';
import { UserError } from '../../report/errors.js';
import type { ByteReader } from '../runtime/byte-reader.js';
import { accountCodec, decodeAll, decodeFront, decodeUntrusted, withCursor } from '../runtime/decoding.js';
import type { Cursor } from '../runtime/decoding.js';
import { Types } from '../runtime/registry.js';
import { describeType } from '../runtime/types.js';
import type { Payload } from '../runtime/types.js';
import type { Bytes, Variant } from '../values.js';
import type { Lookup, Special } from './lookup.js';

type Any = Codec<unknown>;

const THE_FILE = 'in the file that network.chaintypes.file names';

/** Types that rest on a user's definitions, which may be missing or wrong. Values come out as those of V14 do. */
export class LegacyTypes extends Types {
  private readonly built = new Map<number, Any>();

  constructor(
    metadata: UnifiedMetadata,
    private readonly converted: Lookup,
  ) {
    super(metadata);
  }

  override codec(type: LookupEntry | number): Any {
    const entry = typeof type === 'number' ? this.lookup(type) : type;
    const { enc, dec } = this.part(entry);
    return scale.createCodec(
      (value) => this.explained(entry, () => enc(value)),
      withCursor((cursor) => this.explained(entry, () => dec(cursor))),
    );
  }

  override read(type: LookupEntry | number, reader: ByteReader): unknown {
    const { value, rest } = decodeFront(this.codec(type).dec, reader.bytes(reader.left));
    reader.position -= rest;
    return value;
  }

  override decodeExactly(type: LookupEntry, bytes: Bytes): unknown {
    return this.explained(type, () => decodeAll(this.part(type).dec, bytes));
  }

  /** Bytes left over mean a wrong definition, and so wrong values. */
  override decodeEntry(type: LookupEntry, bytes: Bytes): unknown {
    return this.decodeExactly(type, bytes);
  }

  private explained<T>(type: LookupEntry, work: () => T): T {
    try {
      return work();
    } catch (cause) {
      const name = this.converted.names.get(type.id) ?? describeType(type);
      const problem =
        cause instanceof UnusableType
          ? `A value of ${name} cannot be read, because ${cause.message}. Define it ${THE_FILE}`
          : `The chain's bytes do not fit the type ${name}. Correct its definition, or that of a type inside it, ${THE_FILE}`;
      throw new UserError(problem, { cause });
    }
  }

  /** Built on first use, since a type may contain itself. */
  private part(type: LookupEntry): Any {
    const codec = this.built.get(type.id) ?? scale.Self(() => this.compose(type));
    this.built.set(type.id, codec);
    return codec;
  }

  private compose(type: LookupEntry): Any {
    const special = this.converted.specials.get(type.id);
    if (special) return this.special(special);
    switch (type.type) {
      case 'sequence':
      case 'array':
        if (type.value.type === 'primitive' && type.value.value === 'u8') return super.codec(type);
        return type.type === 'array' ? this.payload(type) : boundedList(this.part(type.value));
      case 'struct':
      case 'tuple':
        return this.payload(type);
      case 'option':
        return scale.Option(this.part(type.value));
      case 'result':
        return scale.Result(this.part(type.value.ok), this.part(type.value.ko)) as Any;
      case 'enum': {
        const indices = Object.values(type.value).map(({ idx }) => idx);
        return scale.Variant(
          mapValues(type.value, (payload) => this.payload(payload)),
          indices as never,
        ) as Any;
      }
      default:
        return super.codec(type);
    }
  }

  private payload(type: Payload | Extract<LookupEntry, { type: 'struct' | 'tuple' | 'array' }>): Any {
    switch (type.type) {
      case 'void':
        return scale._void as Any;
      case 'lookupEntry':
        return this.part(type.value);
      case 'array':
        return scale.Vector(this.part(type.value), type.len) as Any;
      case 'tuple':
        return scale.Tuple(...type.value.map((part) => this.part(part))) as Any;
      case 'struct':
        return scale.Struct(mapValues(type.value, (part) => this.part(part))) as Any;
    }
  }

  private special(special: Special): Any {
    if (special.kind === 'unusable') return unusable(special.problem);
    return special.kind === 'opaque call' ? opaqueCall(this.part(this.lookup(special.call))) : indicesAddress;
  }
}

function mapValues<From>(record: Record<string, From>, map: (value: From) => Any): scale.StringRecord<Any> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value)])) as scale.StringRecord<Any>;
}

/** A type that the definitions lack, met in real bytes. */
class UnusableType extends Error {}

const ID_PREFIX = 0xff;
const LARGEST_SHORT_INDEX = 0xef;
const INDEX_BY_PREFIX: Record<number, Codec<number> | Codec<bigint>> = {
  0xfc: scale.u16,
  0xfd: scale.u32,
  0xfe: scale.u64,
};

function decoderOnly(decode: (cursor: Cursor) => unknown): Any {
  const refuse = (): never => {
    throw new TypeError('this type cannot be a storage key');
  };
  return scale.createCodec<unknown>(refuse, withCursor(decode));
}

function unusable(problem: string): Any {
  const fail = (): never => {
    throw new UnusableType(problem);
  };
  return scale.createCodec<unknown>(fail, fail);
}

/** The address of pallet-indices: 0xff and an account, or an index in as few bytes as it needs. */
const indicesAddress = decoderOnly((cursor): Variant => {
  const first = scale.u8.dec(cursor);
  if (first === ID_PREFIX) return { type: 'Id', value: accountCodec.dec(cursor) };
  const index = first <= LARGEST_SHORT_INDEX ? first : INDEX_BY_PREFIX[first]?.dec(cursor);
  if (index === undefined) throw new RangeError(`no address begins with 0x${first.toString(16)}`);
  return { type: 'Index', value: BigInt(index) };
});

/** A multisig's call, which travels as bytes that need not be a call at all. */
function opaqueCall(call: Any): Any {
  return decoderOnly((cursor) => {
    const bytes = scale.Bytes().dec(cursor);
    return decodeUntrusted(call.dec, bytes) ?? { type: 'Opaque', value: { type: 'bytes', value: { bytes } } };
  });
}

/** A wrong definition makes a length of whatever follows. That must fail at once, not fill the memory. */
function boundedList(item: Any): Any {
  const list = scale.Vector(item) as Any;
  return scale.createCodec(
    list.enc,
    withCursor((cursor) => {
      const start = cursor.i;
      if (scale.compact.dec(cursor) > cursor.length - cursor.i) throw new RangeError('a list is longer than its bytes');
      cursor.i = start;
      return list.dec(cursor);
    }),
  );
}
