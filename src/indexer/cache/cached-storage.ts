import type { Hex } from '../../chain/values.js';
import type { KeyRange, KnownStorage, StorageLookup } from '../../store/storage-index.js';
import { decodeJson, type Entries } from './entries.js';

/** The entry holds each key followed by its value. */
export const valuesName = (height: number): string => `values ${height}`;

/** The entry holds the next keys under the prefix, however many were asked for, and then null if they are the last. */
export const keysName = (height: number, prefix: Hex, after = ''): string => `keys ${height} ${prefix} ${after}`;

/** How the first release began the name of a page of keys, which it held as JSON. */
const RELEASED_KEYS_NAME = '["state_getKeysPaged",';

/** A block reads the state of several heights. With the height before each key, they share one order. */
export const keyAt = (height: number | string, key: Hex): string => `${height} ${key}`;
export const withoutHeight = (key: string): Hex => key.slice(key.indexOf(' ') + 1);

/** These sort before and after every hex digit. */
const BELOW_HEX = '/';
const ABOVE_HEX = 'g';

/** Where the keys under a prefix lie, or those of them that follow `after`. */
export function rangeOf(height: number | string, prefix: Hex, after?: Hex | null): KeyRange {
  return { from: keyAt(height, after ? after + BELOW_HEX : prefix), to: keyAt(height, prefix + ABOVE_HEX) };
}

export function isStorageEntry(name: string): boolean {
  return name.startsWith('values ') || name.startsWith('keys ') || name.startsWith(RELEASED_KEYS_NAME);
}

export function storageIn(entries: Entries): KnownStorage {
  const known: KnownStorage = { values: [], keys: [], ranges: [] };
  function addPage(height: number | string, { from, to }: KeyRange, keys: Hex[], isLast: boolean): void {
    for (const key of keys) known.keys.push(keyAt(height, key));
    known.ranges.push({ from, to: isLast ? to : keyAt(height, `${keys.at(-1)}${BELOW_HEX}`) });
  }
  for (const [name, items] of entries) {
    const [kind, height = '', prefix = '', after] = name.split(' ');
    if (kind === 'values') {
      for (let i = 0; i < items.length; i += 2)
        known.values.push([keyAt(height, items[i] as Hex), items[i + 1] ?? null]);
    } else if (kind === 'keys') {
      const keys = items.filter((item) => item !== null);
      addPage(height, rangeOf(height, prefix, after), keys, items.at(-1) === null);
    } else if (name.startsWith(RELEASED_KEYS_NAME)) {
      const [, height, prefix, count, after] = JSON.parse(name) as [string, number, Hex, number, Hex | null];
      const keys = decodeJson(items[0] as Hex) as Hex[];
      addPage(height, rangeOf(height, prefix, after), keys, keys.length < count);
    }
  }
  return known;
}

/** The storage that a cached block of one part knows. It does not matter in which pages the keys were listed. */
export class CachedStorage implements StorageLookup {
  private readonly known: Map<string, Hex | null>;
  private readonly listed: string[];
  /** In order, and none touches another. */
  private readonly ranges: KeyRange[] = [];

  constructor({ values, keys, ranges }: KnownStorage) {
    this.known = new Map(values);
    this.listed = [...new Set(keys)].sort();
    for (const { from, to } of ranges.toSorted((a, b) => (a.from < b.from ? -1 : 1))) {
      const last = this.ranges.at(-1);
      if (!last || from > last.to) this.ranges.push({ from, to });
      else if (to > last.to) last.to = to;
    }
  }

  values(keys: string[]): Promise<(Hex | null | undefined)[]> {
    return Promise.resolve(keys.map((key) => this.value(key)));
  }

  keys({ from, to }: KeyRange, count: number): Promise<{ keys: string[]; isKnown: boolean }> {
    const knownTo = this.endOfRange(from);
    const start = firstIndex(this.listed, (key) => key >= from);
    const end = firstIndex(this.listed, (key) => key >= to || key >= knownTo);
    const keys = this.listed.slice(start, Math.min(end, start + count));
    return Promise.resolve({ keys, isKnown: knownTo >= to });
  }

  private value(key: string): Hex | null | undefined {
    const value = this.known.get(key);
    if (value !== undefined) return value;
    const isListed = this.listed[firstIndex(this.listed, (other) => other >= key)] === key;
    return !isListed && this.endOfRange(key) > key ? null : undefined;
  }

  /** Of the last range that begins at or before a key. */
  private endOfRange(key: string): string {
    const next = firstIndex(this.ranges, ({ from }) => from > key);
    return this.ranges[next - 1]?.to ?? '';
  }
}

/** By bisection, so `isPast` must hold for every item after one for which it holds. */
function firstIndex<T>(items: T[], isPast: (item: T) => boolean): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPast(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}
