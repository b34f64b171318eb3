import { KEYS_OF_EVERY_BLOCK } from '../chain/scan/event-windows.js';
import type { BlockId, ChainNode } from '../chain/node.js';
import type { Values, ValuesReply } from '../chain/raw-storage.js';
import type { Hex } from '../chain/values.js';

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
  private readonly metadataReadAt = new Set<unknown>();
  private takenHeight = -1;

  constructor(source: ChainNode) {
    const failed = (error: Error): never => {
      this.nodeFailure ??= error;
      throw error;
    };
    const overrides: Pick<ChainNode, 'callAt' | 'optional' | 'insist'> = {
      callAt: async <T>(block: BlockId, method: string, ...params: unknown[]): Promise<T> => {
        const result = await source.callAt<T>(block, method, ...params).catch(failed);
        this.note(block, method, params[0] as Hex, result);
        return result;
      },
      optional: <T>(method: string, ...params: unknown[]): Promise<T | undefined> => {
        if (method === 'state_call') this.metadataReadAt.add(params.at(-1));
        return source.optional<T>(method, ...params).catch(failed);
      },
      insist: (what, ask) => source.insist(what, ask).catch(failed),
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

  private note({ height, hash }: BlockId, method: string, subject: Hex, result: unknown): void {
    if (method === 'state_getMetadata') this.metadataReadAt.add(hash);
    if (method === 'state_queryStorageAt') {
      for (const [key, value] of (result as ValuesReply)?.[0]?.changes ?? []) {
        // Those are saved with every block, read or not.
        if (!KEYS_OF_EVERY_BLOCK.includes(key)) this.at(height).values.set(key, value);
      }
    }
    if (method === 'state_getKeysPaged') {
      const { prefixes, listed } = this.at(height);
      prefixes.add(subject);
      for (const key of result as Hex[]) listed.add(key);
    }
  }

  private at(height: number): Reads {
    if (height <= this.takenHeight) throw new Error(`block ${height} is read after it was recorded`);
    let reads = this.pending.get(height);
    if (!reads) this.pending.set(height, (reads = noReads()));
    return reads;
  }
}
