import type { LookupEntry } from '@polkadot-api/metadata-builders';
import * as scale from '@polkadot-api/substrate-bindings';
import type { Codec, UnifiedMetadata } from '@polkadot-api/substrate-bindings';
import { UserError } from '../../report/errors.js';
import type { ByteReader } from '../runtime/byte-reader.js';
import { decodeAll, decodeFront, withCursor } from '../runtime/decoding.js';
import { describeType, Types } from '../runtime/types.js';
import type { Payload } from '../runtime/types.js';
import type { Bytes } from '../values.js';
import { boundedList, indicesAddress, opaqueCall, unusable, UnusableType } from './codecs.js';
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
    let codec = this.built.get(type.id);
    if (!codec) this.built.set(type.id, (codec = scale.Self(() => this.compose(type))));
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
