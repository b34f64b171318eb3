import { Blake2256 } from '@polkadot-api/substrate-bindings';

/** Lower-case, with 0x. */
export type Hex = string;

export const toHex = (bytes: Uint8Array): Hex => `0x${Buffer.from(bytes).toString('hex')}`;
export const concat = (...parts: Uint8Array[]): Uint8Array => new Uint8Array(Buffer.concat(parts));
export const fromHex = (hex: Hex): Uint8Array => concat(Buffer.from(hex.slice(2), 'hex'));
export const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);
export const blake2 = (...parts: Uint8Array[]): Hex => toHex(Blake2256(concat(...parts)));

/** The parts, followed by zeros up to `length` bytes. */
export const padded = (length: number, ...parts: Uint8Array[]): Hex =>
  toHex(concat(...parts, new Uint8Array(length)).slice(0, length));
