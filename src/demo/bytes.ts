import { toHex, type Hex } from '../chain/values.js';

export const concat = (...parts: Uint8Array[]): Uint8Array => new Uint8Array(Buffer.concat(parts));
export const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

/** The parts, followed by zeros up to `length` bytes. */
export const padded = (length: number, ...parts: Uint8Array[]): Hex =>
  toHex(Buffer.concat([...parts, Buffer.alloc(length)], length));
