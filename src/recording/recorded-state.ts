import { itemPrefixOf } from '../chain/runtime/storage-item.js';
import type { Hex } from '../chain/values.js';
import type { Values } from './format.js';

const REMEMBERED_CHARACTERS = 32_000_000;

/** The state that a replay would have after the blocks written so far. */
export class RecordedState {
  private readonly items = new Map<Hex, Map<Hex, Hex>>();
  private characters = 0;

  constructor(private readonly mostCharacters = REMEMBERED_CHARACTERS) {}

  /** The keys that a replay would list under these prefixes, though the chain may have deleted them since. */
  keysUnder(prefixes: Set<Hex>): Hex[] {
    const lengths = [...new Set([...prefixes].map((prefix) => prefix.length))];
    const scanned = [...new Set([...prefixes].map(itemPrefixOf))];
    return [...this.items]
      .filter(([item]) => scanned.some((prefix) => item.startsWith(prefix)))
      .flatMap(([, entries]) => [...entries.keys()])
      .filter((key) => lengths.some((length) => prefixes.has(key.slice(0, length))));
  }

  /** Takes on a block's values, and returns those that must be written for a replay to have them. */
  advance(values: Values): Values {
    const changes: Values = new Map();
    // What is forgotten is deleted in the recording too, or a later listing would still find it.
    if (this.characters > this.mostCharacters) {
      for (const entries of this.items.values()) for (const key of entries.keys()) this.write(key, null, changes);
    }
    for (const [key, value] of values) this.write(key, value, changes);
    return changes;
  }

  private write(key: Hex, value: Hex | null, changes: Values): void {
    const item = itemPrefixOf(key);
    const entries = this.items.get(item) ?? new Map<Hex, Hex>();
    this.items.set(item, entries);
    const before = entries.get(key) ?? null;
    if (before === value) return;
    this.characters += sizeOf(key, value) - sizeOf(key, before);
    if (value === null) entries.delete(key);
    else entries.set(key, value);
    changes.set(key, value);
  }
}

const sizeOf = (key: Hex, value: Hex | null): number => (value === null ? 0 : key.length + value.length);
