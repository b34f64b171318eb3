import { messageOf, UserError } from '../report/errors.js';
import type { BlockId } from './node.js';
import { fetchKeys, inOrderOf, KEYS_PER_CALL, queryValues } from './raw-storage.js';
import type { BlockReader } from './reader.js';
import { KeyError } from './runtime/key-part.js';
import type { Runtime } from './runtime/runtime.js';
import type { StorageItem } from './runtime/storage-item.js';
import type { Hex } from './values.js';

export interface StorageEntry<Keys, Value> {
  keys: Keys;
  value: Value;
}

/** The chain's state at the end of one block. An item that the runtime lacks reads as empty. */
export interface Storage {
  /** The runtime that executed the block, whose shapes the state has. A new one migrates it only in the block after. */
  readonly runtime: Runtime;
  /** Takes all of the item's keys. */
  get<Value>(pallet: string, item: string, ...keys: unknown[]): Promise<Value | undefined>;
  /** Every entry whose keys begin with `keys`. */
  entries<Keys, Value>(pallet: string, item: string, ...keys: unknown[]): Promise<StorageEntry<Keys, Value>[]>;
  /** The same entries in the order of their keys, a page at a time, for an item of any size. */
  pages<Keys, Value>(pallet: string, item: string, ...keys: unknown[]): AsyncIterable<StorageEntry<Keys, Value>[]>;
}

/** In the order of the keys that were asked for. */
type Values = (Hex | null)[];

interface Gathering {
  keys: Hex[];
  values: Promise<Values>;
}

const ABSENT = Promise.resolve(undefined);

/** Reads each key once, and all the keys asked for in one turn of the event loop in one call. */
export class NodeStorage implements Storage {
  private readonly values = new Map<Hex, Promise<unknown>>();
  private gathering: Gathering | undefined;

  constructor(
    private readonly node: BlockReader,
    private readonly block: BlockId,
    readonly runtime: Runtime,
  ) {}

  get<Value>(pallet: string, name: string, ...keys: unknown[]): Promise<Value | undefined> {
    const item = this.runtime.pallet(pallet)?.item(name);
    return item ? (this.read(item, item.key(keys)) as Promise<Value | undefined>) : ABSENT;
  }

  async entries<Keys, Value>(pallet: string, name: string, ...keys: unknown[]): Promise<StorageEntry<Keys, Value>[]> {
    const item = this.runtime.pallet(pallet)?.item(name);
    if (!item) return [];
    const entries = (await fetchKeys(this.node, this.block, item.keyPrefix(keys))).map(async (key) => {
      const decoded = this.unlessCorrupt(key, () => item.decodeKey(key));
      const value = decoded && (await this.read(item, key));
      return value === undefined ? [] : [{ keys: decoded as Keys, value: value as Value }];
    });
    return (await Promise.all(entries)).flat();
  }

  async *pages<Keys, Value>(
    pallet: string,
    name: string,
    ...keys: unknown[]
  ): AsyncGenerator<StorageEntry<Keys, Value>[]> {
    yield await this.entries(pallet, name, ...keys);
  }

  private read(item: StorageItem, key: Hex): Promise<unknown> {
    let value = this.values.get(key);
    if (!value) {
      const { keys, values } = this.gather();
      const position = keys.push(key) - 1;
      value = values.then((all) => this.decode(item, key, all[position] ?? null));
      this.values.set(key, value);
    }
    return value;
  }

  private decode(item: StorageItem, key: Hex, bytes: Hex | null): unknown {
    return this.unlessCorrupt(key, () => item.decodeValue(bytes)) ?? item.decodeValue(null);
  }

  private gather(): Gathering {
    if (!this.gathering || this.gathering.keys.length >= KEYS_PER_CALL) {
      const keys: Hex[] = [];
      const values = new Promise(setImmediate).then(() => {
        if (this.gathering?.keys === keys) this.gathering = undefined;
        return queryValues(this.node, this.block, keys).then((changes) => inOrderOf(keys, changes));
      });
      this.gathering = { keys, values };
    }
    return this.gathering;
  }

  /** A runtime takes an entry that it cannot decode for an absent one. Upgrades without a migration leave those. */
  private unlessCorrupt<T>(key: Hex, decode: () => T): T | undefined {
    try {
      return decode();
    } catch (error) {
      // A user's wrong type definition must not pass for a corrupt entry.
      if (error instanceof UserError) throw error;
      const fields = { block: this.block.height, key, reason: messageOf(error) };
      this.node.logger.warn(
        'A storage entry does not fit the runtime, so it counts as absent, as on the chain',
        fields,
      );
      return undefined;
    }
  }
}

/** The state before an upgrade's first block, read with keys of the new runtime, which may not fit the old one. */
export function acrossUpgrade(storage: Storage): Storage {
  const unlessUnfit = <T>(read: () => Promise<T>, empty: T): Promise<T> =>
    Promise.resolve()
      .then(read)
      .catch((error: unknown) => (error instanceof KeyError ? empty : Promise.reject(error as Error)));
  return {
    runtime: storage.runtime,
    get: (pallet, item, ...keys) => unlessUnfit(() => storage.get(pallet, item, ...keys), undefined),
    entries: (pallet, item, ...keys) => unlessUnfit(() => storage.entries(pallet, item, ...keys), []),
    async *pages(pallet, item, ...keys) {
      try {
        yield* storage.pages(pallet, item, ...keys);
      } catch (error) {
        if (!(error instanceof KeyError)) throw error;
      }
    },
  };
}
