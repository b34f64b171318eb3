import type { Hex } from '../values.js';

export const ACCOUNT_BYTES = 32;
const WORDS = ACCOUNT_BYTES / 4;
const SLOT_BITS = 15;
const GOLDEN_RATIO = 0x9e3779b1;

const words = new Int32Array(WORDS << SLOT_BITS);
const texts = new Array<Hex>(1 << SLOT_BITS).fill(`0x${'00'.repeat(ACCOUNT_BYTES)}`);

/**
 * An account as hex. A transaction names its accounts many times, and each then keys several maps. Giving the same
 * string again spares making and hashing it. An account takes the place of any other that falls in its slot.
 */
export function accountAt(buffer: Buffer, view: DataView, start: number): Hex {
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
