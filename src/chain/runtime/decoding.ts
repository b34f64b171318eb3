import { type Codec, createCodec, createDecoder, type Decoder } from '@polkadot-api/substrate-bindings';
import { type Bytes, type Hex, toBuffer } from '../values.js';

/** The library's decoders share one of these as they go: the input, and in `i` how much of it is read. */
type Cursor = Uint8Array & { i: number };

const withCursor = createDecoder as <T>(decode: (cursor: Cursor) => T) => Decoder<T>;

const ACCOUNT_BYTES = 32;

/** Hex instead of the library's SS58, which costs a hash for every account. */
export const accountCodec: Codec<Hex> = createCodec(
  (account) => Uint8Array.from(toBuffer(account)),
  withCursor((cursor) => {
    const account = Buffer.from(cursor.buffer, cursor.i, ACCOUNT_BYTES);
    cursor.i += ACCOUNT_BYTES;
    return `0x${account.toString('hex')}`;
  }),
);

/** Decodes the front of the bytes, as a runtime reads its storage. The library alone would read past their end. */
export function decodeFront<T>(decode: (cursor: Cursor) => T, bytes: Bytes): { value: T; rest: number } {
  // A copy, because the library takes a view's whole buffer for the input.
  const input = new Uint8Array(toBuffer(bytes));
  return withCursor((cursor) => {
    const value = decode(cursor);
    if (cursor.i > cursor.length) throw new RangeError('the bytes end too early');
    return { value, rest: cursor.length - cursor.i };
  })(input);
}

/** For bytes that any user can choose. A forged length must fail at the input's end, not fill the memory first. */
export function decodeUntrusted<T>(decode: Decoder<T>, bytes: Bytes): T | undefined {
  try {
    return decodeFront((cursor) => decode(bounded(cursor)), bytes).value;
  } catch {
    return undefined;
  }
}

function bounded(cursor: Cursor): Cursor {
  let position = cursor.i;
  return Object.defineProperty(cursor, 'i', {
    get: () => position,
    set(next: number) {
      if (next > cursor.length) throw new RangeError('the bytes end too early');
      position = next;
    },
  });
}
