import type { Runtime, RuntimeCall } from './runtime/runtime.js';
import { decodeFront } from './runtime/decoding.js';
import type { Type } from './runtime/types.js';
import { toBuffer } from './values.js';
import type { Bytes } from './values.js';

/** About 200 calls inside one another. Much deeper, and the decoded call would overflow the stack of whatever reads it. */
const DEEPEST_NESTING = 600;
const FIXED_BYTES: Record<string, number> = { void: 0, AccountId32: 32, AccountId20: 20, bool: 1, char: 4 };

class NoCall extends Error {}

/**
 * A call that a user stored for later, as in a proposal. The chain does not check that the bytes are one, and the
 * decoder allocates a list by its claimed length, so the bytes are first walked without building anything.
 */
export function decodeStoredCall(runtime: Runtime, bytes: Bytes): RuntimeCall | undefined {
  const type = runtime.types.lookup(runtime.extrinsicPart('call'));
  try {
    new Walker(toBuffer(bytes)).pass(type, 0);
  } catch (error) {
    if (error instanceof NoCall) return undefined;
    throw error;
  }
  return decodeFront(runtime.types.codec(type).dec, bytes).value as RuntimeCall;
}

class Walker {
  private position = 0;

  constructor(private readonly bytes: Buffer) {}

  pass(type: Type | undefined, depth: number): void {
    if (!type || depth > DEEPEST_NESTING) throw new NoCall();
    switch (type.type) {
      case 'lookupEntry':
        return this.pass(type.value, depth);
      case 'primitive':
        return this.skip(
          type.value === 'str' ? this.compact() : (FIXED_BYTES[type.value] ?? Number(type.value.slice(1)) / 8),
        );
      case 'compact':
        return void this.compact();
      case 'bitSequence':
        return this.skip(Math.ceil(this.compact() / 8));
      case 'array':
      case 'sequence':
        return this.passList(type.value, type.type === 'array' ? type.len : this.compact(), depth);
      case 'tuple':
      case 'struct':
        return Object.values<Type>(type.value).forEach((field) => this.pass(field, depth + 1));
      case 'option':
        return this.pass([{ type: 'void' } as const, type.value][this.byte()], depth + 1);
      case 'result':
        return this.pass([type.value.ok, type.value.ko][this.byte()], depth + 1);
      case 'enum': {
        const index = this.byte();
        return this.pass(
          Object.values(type.value).find(({ idx }) => idx === index),
          depth + 1,
        );
      }
      default:
        return this.skip(FIXED_BYTES[type.type] ?? Infinity);
    }
  }

  private passList(item: Type, length: number, depth: number): void {
    if (length > this.bytes.length - this.position) throw new NoCall();
    if (item.type === 'primitive' && item.value === 'u8') return this.skip(length);
    for (let left = length; left > 0; left--) this.pass(item, depth);
  }

  /** Infinity for a number too large to be a length. */
  private compact(): number {
    const start = this.position;
    const first = this.byte();
    const size = [1, 2, 4][first & 3];
    this.skip((size ?? (first >> 2) + 5) - 1);
    return size ? this.bytes.readUIntLE(start, size) >>> 2 : Infinity;
  }

  private byte(): number {
    this.skip(1);
    return this.bytes.readUInt8(this.position - 1);
  }

  private skip(count: number): void {
    this.position += count;
    if (this.position > this.bytes.length) throw new NoCall();
  }
}
