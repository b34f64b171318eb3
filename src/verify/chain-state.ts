import type { ChainNode } from '../chain/node.js';
import { type BlockId, keyPages } from '../chain/reader.js';
import type { Pallet } from '../chain/runtime/pallet.js';
import type { Runtime } from '../chain/runtime/runtime.js';
import type { StorageItem } from '../chain/runtime/storage-item.js';
import { NodeStorage, type StorageEntry } from '../chain/storage.js';
import type { Hex } from '../chain/values.js';
import { UserError } from '../report/errors.js';

/** The chain's storage at one block. A pallet or an item that the runtime lacks reads as empty. */
export class ChainState {
  private readonly lookups: NodeStorage;
  private readonly parentLookups: NodeStorage;

  constructor(
    readonly node: ChainNode,
    readonly block: BlockId,
    parent: BlockId,
    readonly runtime: Runtime,
  ) {
    this.lookups = new NodeStorage(node, block, runtime);
    this.parentLookups = new NodeStorage(node, parent, runtime);
  }

  async get<Value>(pallet: Pallet | undefined, item: string, ...keys: unknown[]): Promise<Value | undefined> {
    return pallet && this.lookups.get<Value>(pallet.name, item, ...keys);
  }

  /** Only for a value whose type no upgrade changes, since it is read with this block's runtime. */
  async getAtParent<Value>(pallet: Pallet | undefined, item: string): Promise<Value | undefined> {
    return pallet && this.parentLookups.get<Value>(pallet.name, item);
  }

  async *pages<Keys, Value>(
    pallet: Pallet | undefined,
    name: string,
    ...prefix: unknown[]
  ): AsyncGenerator<StorageEntry<Keys, Value>[]> {
    const item = pallet?.item(name);
    if (!item) return;
    for await (const keys of keyPages(this.node, this.block, item.keyPrefix(prefix))) {
      const values = await this.node.storageValues(this.block, keys);
      yield keys.flatMap((key, position) => decodeEntry(item, key, values[position] ?? null)) as StorageEntry<
        Keys,
        Value
      >[];
    }
  }

  /** Only for the few entries under one key, such as a collection's roles. */
  async few<Keys, Value>(
    pallet: Pallet | undefined,
    item: string,
    ...prefix: unknown[]
  ): Promise<StorageEntry<Keys, Value>[]> {
    const entries: StorageEntry<Keys, Value>[] = [];
    for await (const page of this.pages<Keys, Value>(pallet, item, ...prefix)) entries.push(...page);
    return entries;
  }

  async count(pallet: Pallet | undefined, item: string, ...prefix: unknown[]): Promise<number> {
    let count = 0;
    for await (const page of this.pages(pallet, item, ...prefix)) count += page.length;
    return count;
  }
}

/** An upgrade with no migration leaves entries that the runtime cannot decode, and takes for absent. */
function decodeEntry(item: StorageItem, key: Hex, value: Hex | null): StorageEntry<unknown, unknown>[] {
  try {
    return value === null ? [] : [{ keys: item.decodeKey(key), value: item.decodeValue(value) }];
  } catch (error) {
    // A user's wrong type definition is no such entry.
    if (error instanceof UserError) throw error;
    return [];
  }
}
