import { createHash } from 'node:crypto';
import { type Hex, toHex } from '../../chain/values.js';

/** A stream of SHA-256 digests over the seed and a counter, so that any seed gives the same draws on any machine. */
export class Random {
  private drawn = 0;

  constructor(private readonly seed: number | string) {}

  key(): Hex {
    return toHex(this.digest());
  }

  /** Both ends are included. */
  between(low: number, high: number): number {
    return low + (this.digest().readUInt32LE() % (high - low + 1));
  }

  /** From `low` to `high` times `unit`. */
  amount(low: number, high: number, unit: bigint): bigint {
    return BigInt(this.between(low, high)) * unit;
  }

  chance(percent: number): boolean {
    return this.between(1, 100) <= percent;
  }

  pick<T>(options: readonly T[]): T {
    if (options.length === 0) throw new Error('The demo story has nothing to pick from.');
    return options[this.between(0, options.length - 1)] as T;
  }

  shuffled<T>(options: readonly T[]): T[] {
    const rest = [...options];
    return options.flatMap(() => rest.splice(this.between(0, rest.length - 1), 1));
  }

  /** Deals every card once before it reshuffles, so that no seed leaves a kind of story out. */
  *deck<T>(cards: readonly T[]): Generator<T, never> {
    for (;;) yield* this.shuffled(cards);
  }

  private digest(): Buffer {
    const input = `${this.seed} ${this.drawn}`;
    this.drawn++;
    return createHash('sha256').update(input).digest();
  }
}
