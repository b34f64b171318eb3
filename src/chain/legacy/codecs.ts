import * as scale from '@polkadot-api/substrate-bindings';
import type { Codec } from '@polkadot-api/substrate-bindings';
import { accountCodec, decodeUntrusted, withCursor } from '../runtime/decoding.js';
import type { Cursor } from '../runtime/decoding.js';
import type { Variant } from '../values.js';

type Any = Codec<unknown>;

/** A type that the definitions lack, met in real bytes. */
export class UnusableType extends Error {}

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

export function unusable(problem: string): Any {
  const fail = (): never => {
    throw new UnusableType(problem);
  };
  return scale.createCodec<unknown>(fail, fail);
}

/** The address of pallet-indices: 0xff and an account, or an index in as few bytes as it needs. */
export const indicesAddress = decoderOnly((cursor): Variant => {
  const first = scale.u8.dec(cursor);
  if (first === ID_PREFIX) return { type: 'Id', value: accountCodec.dec(cursor) };
  const index = first <= LARGEST_SHORT_INDEX ? first : INDEX_BY_PREFIX[first]?.dec(cursor);
  if (index === undefined) throw new RangeError(`no address begins with 0x${first.toString(16)}`);
  return { type: 'Index', value: BigInt(index) };
});

/** A multisig's call, which travels as bytes that need not be a call at all. */
export function opaqueCall(call: Any): Any {
  return decoderOnly((cursor) => {
    const bytes = scale.Bytes().dec(cursor);
    return decodeUntrusted(call.dec, bytes) ?? { type: 'Opaque', value: { type: 'bytes', value: { bytes } } };
  });
}

/** A wrong definition makes a length of whatever follows. That must fail at once, not fill the memory. */
export function boundedList(item: Any): Any {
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
