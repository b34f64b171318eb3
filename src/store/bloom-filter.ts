import type { Entity } from '../model/types.js';
import type { Row } from './rows.js';

const BITS = 23;
const FNV_PRIME = 0x01000193;
const MULTIPLIERS = [0x9e3779b1, 0x85ebca6b];

/**
 * Holds the ids and indexed texts of the rows that have left the cache. Most lookups are for something
 * new or recent, and it shows without a query that the database has nothing more. Its size is fixed, so it spares
 * fewer queries as a table grows into millions of rows, but it is never wrong.
 */
export class BloomFilter {
  private readonly seeds = new Map<string, number>();
  private bits: Uint8Array | undefined;

  constructor({ fields }: Entity) {
    for (const [position, { name, kind, indexed }] of fields.entries())
      if (name === 'id' || (indexed && kind === 'string')) this.seeds.set(name, position + 1);
  }

  add(row: Row): void {
    this.bits ??= new Uint8Array(2 ** BITS / 8);
    const { bits } = this;
    for (const [field, seed] of this.seeds) {
      const value = row[field];
      if (typeof value !== 'string') continue;
      for (const bit of bitsOf(seed, value)) bits[bit >> 3] = (bits[bit >> 3] ?? 0) | (1 << (bit & 7));
    }
  }

  /** Whether an evicted row may have this value. With no field, whether there is any such row. */
  mayHave(field: string | undefined, value: unknown): boolean {
    const { bits } = this;
    if (!bits) return false;
    const seed = field && this.seeds.get(field);
    if (!seed || typeof value !== 'string') return true;
    return bitsOf(seed, value).every((bit) => (bits[bit >> 3] ?? 0) & (1 << (bit & 7)));
  }
}

function bitsOf(seed: number, text: string): number[] {
  let hash = Math.imul(seed, FNV_PRIME);
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), FNV_PRIME);
  return MULTIPLIERS.map((multiplier) => Math.imul(hash ^ (hash >>> 15), multiplier) >>> (32 - BITS));
}
