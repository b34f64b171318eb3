import { messageOf, UserError } from '../report/errors.js';
import { type BlockId, type ChainReader, keyPages, KEYS_PER_CALL } from './reader.js';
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
  /** Every entry whose keys begin with `keys`. Only for a few entries, since they are all held at once. */
  entries<Keys, Value>(pallet: string, item: string, ...keys: unknown[]): Promise<StorageEntry<Keys, Value>[]>;
  /** The same entries in the order of their keys, a page at a time, for an item of any size. No page is empty. */
  pages<Keys, Value>(pallet: string, item: string, ...keys: unknown[]): AsyncIterable<StorageEntry<Keys, Value>[]>;
}

/** Keys that go to the node in one call, and their values in the same order. */
interface KeyBatch {
  keys: Hex[];
  values: Promise<(Hex | null)[]>;
}

type Reads = Map<Hex, Promise<unknown>>;

const ABSENT = Promise.resolve(undefined);
/** At least this many of the latest reads are remembered, and at most twice as many. */
const REMEMBERED_READS = 5000;

/** Reads all the keys asked for in one turn of the event loop in one call, and remembers the latest values. */
export class NodeStorage implements Storage {
  private recent: Reads = new Map();
  private older: Reads | undefined;
  /** The pages that are being used, which are remembered however much else is read meanwhile. */
  private readonly openPages = new Set<Reads>();
  private batch: KeyBatch | undefined;

  constructor(
    private readonly reader: ChainReader,
    private readonly block: BlockId,
    readonly runtime: Runtime,
  ) {}

  get<Value>(pallet: string, name: string, ...keys: unknown[]): Promise<Value | undefined> {
    const item = this.runtime.pallet(pallet)?.item(name);
    return item ? (this.read(item, item.key(keys)) as Promise<Value | undefined>) : ABSENT;
  }

  async entries<Keys, Value>(pallet: string, name: string, ...keys: unknown[]): Promise<StorageEntry<Keys, Value>[]> {
    const entries: StorageEntry<Keys, Value>[] = [];
    for await (const page of this.pages<Keys, Value>(pallet, name, ...keys)) entries.push(...page);
    return entries;
  }

  async *pages<Keys, Value>(
    pallet: string,
    name: string,
    ...keys: unknown[]
  ): AsyncGenerator<StorageEntry<Keys, Value>[]> {
    const item = this.runtime.pallet(pallet)?.item(name);
    if (!item) return;
    for await (const listed of keyPages(this.reader, this.block, item.keyPrefix(keys))) {
      const { entries, reads } = await this.readPage(item, listed);
      this.openPages.add(reads);
      try {
        if (entries.length > 0) yield entries as StorageEntry<Keys, Value>[];
      } finally {
        this.openPages.delete(reads);
      }
    }
  }

  private async readPage(
    item: StorageItem,
    listed: Hex[],
  ): Promise<{ entries: StorageEntry<unknown, unknown>[]; reads: Reads }> {
    const decodable = listed
      .map((key) => ({ key, keys: this.unlessCorrupt(key, () => item.decodeKey(key)) }))
      .filter(({ keys }) => keys !== undefined);
    const reads: Reads = new Map(decodable.map(({ key }) => [key, this.read(item, key)]));
    const values = await Promise.all(reads.values());
    const entries = decodable.map(({ keys }, position) => ({ keys, value: values[position] }));
    return { entries: entries.filter(({ value }) => value !== undefined), reads };
  }

  private read(item: StorageItem, key: Hex): Promise<unknown> {
    const remembered = this.remembered(key);
    if (remembered) return remembered;
    const { keys, values } = this.openBatch();
    const position = keys.length;
    keys.push(key);
    const value = values.then((all) => this.decode(item, key, all[position] ?? null));
    if (this.recent.size >= REMEMBERED_READS) {
      this.older = this.recent;
      this.recent = new Map();
    }
    this.recent.set(key, value);
    return value;
  }

  private remembered(key: Hex): Promise<unknown> | undefined {
    const read = this.recent.get(key) ?? this.older?.get(key);
    if (read || this.openPages.size === 0) return read;
    return [...this.openPages].find((page) => page.has(key))?.get(key);
  }

  private decode(item: StorageItem, key: Hex, bytes: Hex | null): unknown {
    return this.unlessCorrupt(key, () => item.decodeValue(bytes)) ?? item.decodeValue(null);
  }

  private openBatch(): KeyBatch {
    if (this.batch && this.batch.keys.length < KEYS_PER_CALL) return this.batch;
    const keys: Hex[] = [];
    const values = new Promise(setImmediate).then(() => {
      if (this.batch?.keys === keys) this.batch = undefined;
      return this.reader.storageValues(this.block, keys);
    });
    this.batch = { keys, values };
    return this.batch;
  }

  /** A runtime takes an entry that it cannot decode for an absent one. Upgrades without a migration leave those. */
  private unlessCorrupt<T>(key: Hex, decode: () => T): T | undefined {
    try {
      return decode();
    } catch (error) {
      // A user's wrong type definition must not pass for a corrupt entry.
      if (error instanceof UserError) throw error;
      const fields = { block: this.block.height, key, reason: messageOf(error) };
      this.reader.logger.warn(
        'A storage entry does not fit the runtime, so it counts as absent, as on the chain',
        fields,
      );
      return undefined;
    }
  }
}

/** The state before an upgrade's first block, read with keys of the new runtime, which may not fit the old one. */
export function acrossUpgrade(storage: Storage): Storage {
  async function unlessUnfit<T>(read: () => Promise<T>, empty: T): Promise<T> {
    try {
      return await read();
    } catch (error) {
      if (error instanceof KeyError) return empty;
      throw error;
    }
  }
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
