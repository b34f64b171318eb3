import type { Hex } from '../../chain/values.js';
import { decodeJson } from './answers.js';
import type { Answers } from './answers.js';

/** Answered by each key followed by its value. */
export const valuesQuestion = (height: number): string => `values ${height}`;

/** Answered by the next keys under the prefix, however many were asked for, and then by null if they are the last. */
export const keysQuestion = (height: number, prefix: Hex, after = ''): string => `keys ${height} ${prefix} ${after}`;

/** How the first release began the question for a page of keys. It answered in JSON. */
const RELEASED_KEYS_QUESTION = '["state_getKeysPaged",';

/** Keys under a prefix, in order and with none left out. */
interface Listing {
  keys: Hex[];
  /** Whether no key comes after them. */
  isComplete: boolean;
}

/** What cached answers tell of the state at one height. It does not matter in which pages the keys were listed. */
export class CachedState {
  private readonly values = new Map<Hex, Hex | null>();
  /** By prefix. Each begins with the first key under it. */
  private readonly listings = new Map<Hex, Listing>();

  static byHeight(answers: Answers): Map<number, CachedState> {
    const states = new Map<number, CachedState>();
    const at = (height: number): CachedState => {
      const state = states.get(height) ?? new CachedState();
      states.set(height, state);
      return state;
    };
    for (const [question, items] of answers) {
      const [kind, height, prefix = '', after = ''] = question.split(' ');
      if (kind === 'values') {
        at(Number(height)).addValues(items);
      } else if (kind === 'keys') {
        const keys = items.filter((item) => item !== null);
        at(Number(height)).addPage(prefix, after, { keys, isComplete: items.at(-1) === null });
      } else if (question.startsWith(RELEASED_KEYS_QUESTION)) {
        const [, height, prefix, count, after] = JSON.parse(question) as [string, number, Hex, number, Hex | null];
        const keys = decodeJson(items[0] as Hex) as Hex[];
        at(height).addPage(prefix, after ?? '', { keys, isComplete: keys.length < count });
      }
    }
    return states;
  }

  /** Null for a key that is known to be absent, as a listing can show too. Undefined if the cache cannot tell. */
  value(key: Hex): Hex | null | undefined {
    const value = this.values.get(key);
    if (value !== undefined) return value;
    const { keys, isComplete } = this.keys(key, 1);
    return isComplete && keys.length === 0 ? null : undefined;
  }

  /** As many of the next `count` keys as are known. The listing of a shorter prefix serves too. */
  keys(prefix: Hex, count: number, after = ''): Listing {
    let best: Listing = { keys: [], isComplete: false };
    for (let length = prefix.length; length > 0 && !best.isComplete; length -= 2) {
      const listing = this.listings.get(prefix.slice(0, length));
      if (!listing) continue;
      const page = pageOf(listing, prefix, count, after);
      if (page.isComplete || page.keys.length > best.keys.length) best = page;
    }
    return best;
  }

  private addValues(pairs: (Hex | null)[]): void {
    for (let i = 0; i < pairs.length; i += 2) this.values.set(pairs[i] as Hex, pairs[i + 1] ?? null);
  }

  private addPage(prefix: Hex, after: Hex, page: Listing): void {
    const listing = this.listings.get(prefix) ?? this.keys(prefix, Infinity);
    const last = listing.keys.at(-1) ?? '';
    // Keys could be missing between the two.
    if (after > last) return;
    for (const key of page.keys) if (key > last) listing.keys.push(key);
    listing.isComplete ||= page.isComplete;
    this.listings.set(prefix, listing);
  }
}

function pageOf({ keys, isComplete }: Listing, prefix: Hex, count: number, after: Hex): Listing {
  const start = firstIndex(keys, (key) => key > after && key >= prefix);
  const end = firstIndex(keys, (key) => key > prefix && !key.startsWith(prefix));
  const isEndKnown = isComplete || end < keys.length;
  return { keys: keys.slice(start, Math.min(end, start + count)), isComplete: isEndKnown && end <= start + count };
}

/** By bisection, so `isPast` must hold for every key after one for which it holds. */
function firstIndex(keys: Hex[], isPast: (key: Hex) => boolean): number {
  let low = 0;
  let high = keys.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPast(keys[middle] as Hex)) high = middle;
    else low = middle + 1;
  }
  return low;
}
