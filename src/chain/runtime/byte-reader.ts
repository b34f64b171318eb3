import { type Bytes, type Hex, toBuffer } from '../values.js';

/** Values of no bytes, such as empty structs, would otherwise let a short input fill the memory. */
const VALUES_PER_BYTE = 32;
const SPARE_VALUES = 4096;
const BYTE_ORDER_MARK = /^\uFEFF/;

/** SCALE's simple values, read in order. Bytes that do not fit throw a RangeError. */
export class ByteReader {
  position = 0;
  private readonly buffer: Buffer;
  private readonly view: DataView;
  private valuesLeft: number;

  constructor(bytes: Bytes) {
    this.buffer = toBuffer(bytes);
    this.view = new DataView(this.buffer.buffer, this.buffer.byteOffset, this.buffer.length);
    this.valuesLeft = this.left * VALUES_PER_BYTE + SPARE_VALUES;
  }

  get left(): number {
    return this.buffer.length - this.position;
  }

  /** Moves past some bytes, and says where they begin. */
  skip(count: number): number {
    if (count > this.left) throw new RangeError('the bytes end too early');
    this.position += count;
    return this.position - count;
  }

  finish(): void {
    if (this.left > 0) throw new RangeError(`${this.left} bytes are left over`);
  }

  /** Call before building values, with how many levels may still follow below them. */
  allow(values: number, levels: number): void {
    if (levels < 0) throw new RangeError('the values are nested too deeply');
    this.valuesLeft -= values;
    if (this.valuesLeft < 0) throw new RangeError('there are more values than the bytes can hold');
  }

  u8(): number {
    return this.view.getUint8(this.skip(1));
  }

  u16(): number {
    return this.view.getUint16(this.skip(2), true);
  }

  u32(): number {
    return this.view.getUint32(this.skip(4), true);
  }

  u64(): bigint {
    return this.view.getBigUint64(this.skip(8), true);
  }

  u128(): bigint {
    const { view } = this;
    const start = this.skip(16);
    const low = view.getBigUint64(start, true);
    const isSmall = (view.getInt32(start + 8) | view.getInt32(start + 12)) === 0;
    return isSmall ? low : (view.getBigUint64(start + 8, true) << 64n) | low;
  }

  compact(): number | bigint {
    const first = this.u8();
    const mode = first & 3;
    if (mode === 0) return first >> 2;
    if (mode === 1) return (first >> 2) | (this.u8() << 6);
    if (mode === 2) return (first >> 2) | (this.u8() << 6) | (this.u16() << 14);
    let value = 0n;
    for (let byte = 0; byte < (first >> 2) + 4; byte++) value |= BigInt(this.u8()) << BigInt(byte * 8);
    return value;
  }

  length(): number {
    const length = this.compact();
    if (typeof length === 'bigint') throw new RangeError('a list is longer than its bytes');
    return length;
  }

  /** The tag of an Option or a Result. */
  flag(): boolean {
    const tag = this.u8();
    if (tag > 1) throw new RangeError(`${tag} is the tag of no Option or Result`);
    return tag === 1;
  }

  hex(count: number): Hex {
    return `0x${this.buffer.toString('hex', this.skip(count), this.position)}`;
  }

  account(): Hex {
    return accountAt(this.buffer, this.view, this.skip(ACCOUNT_BYTES));
  }

  bytes(count: number): Uint8Array {
    return new Uint8Array(this.buffer.subarray(this.skip(count), this.position));
  }

  text(): string {
    return this.buffer.toString('utf8', this.skip(this.length()), this.position).replace(BYTE_ORDER_MARK, '');
  }

  bits(lowestFirst: boolean): number[] {
    const length = this.length();
    const start = this.skip(Math.ceil(length / 8));
    const bit = (i: number): number => (this.view.getUint8(start + (i >> 3)) >> (lowestFirst ? i & 7 : ~i & 7)) & 1;
    return Array.from({ length }, (_, i) => bit(i));
  }
}

const ACCOUNT_BYTES = 32;
const WORDS = ACCOUNT_BYTES / 4;
const SLOT_BITS = 15;
const GOLDEN_RATIO = 0x9e3779b1;

const words = new Int32Array(WORDS << SLOT_BITS);
const texts = new Array<Hex>(1 << SLOT_BITS).fill(`0x${'00'.repeat(ACCOUNT_BYTES)}`);

/**
 * An account as hex. A transaction names its accounts many times, and each then keys several maps. Giving the same
 * string again spares making and hashing it. An account takes the place of any other that falls in its slot.
 */
function accountAt(buffer: Buffer, view: DataView, start: number): Hex {
  let hash = 0;
  for (let word = 0; word < WORDS; word++) hash = Math.imul(hash ^ view.getInt32(start + word * 4, true), GOLDEN_RATIO);
  const slot = hash >>> (32 - SLOT_BITS);
  let isKnown = true;
  for (let word = 0; word < WORDS; word++) {
    const value = view.getInt32(start + word * 4, true);
    isKnown &&= words[slot * WORDS + word] === value;
    words[slot * WORDS + word] = value;
  }
  // Joined, because + would keep the two halves apart, and they compare more slowly.
  if (!isKnown) texts[slot] = ['0x', buffer.toString('hex', start, start + ACCOUNT_BYTES)].join('');
  return texts[slot] as Hex;
}
