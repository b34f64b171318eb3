import type { ChainNode } from '../chain/node.js';
import type { BlockId } from '../chain/reader.js';
import { KEYS_OF_EVERY_BLOCK } from '../chain/scan/event-windows.js';
import type { Hex } from '../chain/values.js';
import type { Values } from './format.js';

/** What was asked of one block's state. */
export interface Reads {
  values: Values;
  /** Prefixes whose keys were listed, and those keys. */
  prefixes: Set<Hex>;
  listed: Set<Hex>;
}

const noReads = (): Reads => ({ values: new Map(), prefixes: new Set(), listed: new Set() });

/** Stands between the indexer and a node, and notes what is read until each block is taken. */
export class ReadLog {
  /** The node to read through. */
  readonly node: ChainNode;
  /** Set once the node has failed, which is no fault of a mapping. */
  nodeFailure: Error | undefined;
  private readonly pending = new Map<number, Reads>();
  private readonly metadataReadAt = new Set<Hex>();
  private takenHeight = -1;

  constructor(source: ChainNode) {
    const failed = (error: Error): never => {
      this.nodeFailure ??= error;
      throw error;
    };
    const overrides: Partial<ChainNode> = {
      storageValues: async (block, keys) => {
        const values = await source.storageValues(block, keys).catch(failed);
        for (const [position, key] of keys.entries()) {
          // Those are saved with every block, read or not.
          if (!KEYS_OF_EVERY_BLOCK.includes(key)) this.at(block.height).values.set(key, values[position] ?? null);
        }
        return values;
      },
      storageKeys: async (block, prefix, count, after) => {
        const keys = await source.storageKeys(block, prefix, count, after).catch(failed);
        const { prefixes, listed } = this.at(block.height);
        prefixes.add(prefix);
        for (const key of keys) listed.add(key);
        return keys;
      },
      // Loading a runtime always begins with such a call.
      runtimeCall: (block, name, input) => {
        this.metadataReadAt.add(block.hash);
        return source.runtimeCall(block, name, input).catch(failed);
      },
      // The other reads go through these.
      callAt: <T>(block: BlockId, method: string, ...params: unknown[]) =>
        source.callAt<T>(block, method, ...params).catch(failed),
      optional: <T>(method: string, ...params: unknown[]) => source.optional<T>(method, ...params).catch(failed),
      requiredValues: (block, keys, what) => source.requiredValues(block, keys, what).catch(failed),
    };
    this.node = Object.assign(Object.create(source) as ChainNode, overrides);
  }

  take({ height }: BlockId): Reads {
    const reads = this.pending.get(height) ?? noReads();
    this.pending.delete(height);
    this.takenHeight = height;
    return reads;
  }

  loadedRuntimeAt({ hash }: BlockId): boolean {
    return this.metadataReadAt.has(hash);
  }

  private at(height: number): Reads {
    if (height <= this.takenHeight) throw new Error(`block ${height} is read after it was recorded`);
    const reads = this.pending.get(height) ?? noReads();
    this.pending.set(height, reads);
    return reads;
  }
}
