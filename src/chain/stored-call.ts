import { ByteReader } from './runtime/byte-reader.js';
import type { Runtime, RuntimeCall } from './runtime/runtime.js';
import type { Bytes } from './values.js';

/** About 200 calls inside one another. Much deeper, and the decoded call would overflow the stack of whatever reads it. */
const DEEPEST_NESTING = 600;

/** A call that a user stored for later, as in a proposal. The chain does not check that the bytes are one. */
export function decodeStoredCall(runtime: Runtime, bytes: Bytes): RuntimeCall | undefined {
  try {
    return runtime.types.read(runtime.extrinsicPart('call'), new ByteReader(bytes), DEEPEST_NESTING) as RuntimeCall;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
