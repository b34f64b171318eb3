import { isDeepStrictEqual } from 'node:util';
import { ByteReader } from '../../src/chain/runtime/byte-reader.js';
import { decodeFront, decodeUntrusted } from '../../src/chain/runtime/decoding.js';

/** Bytes that are mostly small, so that they are often a valid tag or a short length. */
export const likelyBytes = ({ below, pick }, length) =>
  Uint8Array.from({ length }, () => (below(4) ? pick([0, 0, 0, 1, 1, 2, 3, 4, 8]) : below(256)));

/**
 * Decodes the front of the bytes with the generated decoder and with polkadot-api, and throws if they disagree.
 * The generated one may refuse more, but only bytes that are not how their value is encoded. Says whether it decoded.
 */
export function compareWithLibrary(types, id, bytes) {
  const codec = types.codec(id);
  const reader = new ByteReader(bytes);
  const differs = (cause) => new Error(`Type ${id} differs on ${Buffer.from(bytes).toString('hex')}`, { cause });
  let value;
  try {
    value = types.read(id, reader);
  } catch (error) {
    // The library would set aside memory for a forged length before it failed.
    if (!(error instanceof RangeError) || (!/more values/.test(error.message) && isEncoding(codec, bytes)))
      throw differs(error);
    return false;
  }
  const expected = decodeFront(codec.dec, bytes);
  if (!isDeepStrictEqual({ value, rest: reader.left }, expected)) throw differs({ value, expected });
  return true;
}

function isEncoding(codec, bytes) {
  const encoded = decodeUntrusted((cursor) => codec.enc(codec.dec(cursor)), bytes);
  return encoded !== undefined && Buffer.from(encoded).equals(bytes.subarray(0, encoded.length));
}
