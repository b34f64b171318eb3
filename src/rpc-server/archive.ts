import type { RuntimeVersion } from '../chain/runtime/runtime.js';
import type { Hex } from '../chain/values.js';

/** A header as JSON-RPC shows it. */
export interface Header {
  parentHash: Hex;
  number: Hex;
  stateRoot: Hex;
  extrinsicsRoot: Hex;
  digest: { logs: Hex[] };
}

export interface Block {
  height: number;
  hash: Hex;
  header: Header;
  extrinsics: Hex[];
}

/** Storage keys with their new values, or null for a deletion. */
export type Changes = Map<Hex, Hex | null>;

export interface ServedRuntime {
  /** The first block whose state holds this runtime. */
  fromBlock: number;
  version: RuntimeVersion;
  /** That of state_getMetadata, then any newer versions. */
  metadatas: [Uint8Array, ...Uint8Array[]];
}

/** What a node knows of its chain besides the blocks. */
export interface ChainInfo {
  name: string;
  properties: object;
  /** Oldest first. */
  runtimes: ServedRuntime[];
}

/** A chain's blocks, and the storage at each. Only changes are kept, so a block costs what it wrote. */
export class Archive {
  /** In order of height. They need not start at 0, or be consecutive. */
  readonly blocks: Block[] = [];
  private readonly byHash = new Map<Hex, Block>();
  private readonly byHeight = new Map<number, Block>();
  private readonly history = new Map<Hex, { heights: number[]; values: (Hex | null)[] }>();
  private readonly keys: Hex[] = [];
  private keysAreSorted = true;

  constructor(readonly chain: ChainInfo) {}

  get head(): Block {
    const block = this.blocks.at(-1);
    if (!block) throw new Error('The archive has no block.');
    return block;
  }

  append(block: Block, changes: Changes): void {
    this.blocks.push(block);
    this.byHash.set(block.hash, block);
    this.byHeight.set(block.height, block);
    for (const [key, value] of changes) {
      const history = this.history.get(key);
      if (history) {
        history.heights.push(block.height);
        history.values.push(value);
      } else {
        this.history.set(key, { heights: [block.height], values: [value] });
        this.keys.push(key);
        this.keysAreSorted = false;
      }
    }
  }

  find(hash: Hex): Block | undefined {
    return this.byHash.get(hash);
  }

  hashAt(height: number): Hex | undefined {
    return this.byHeight.get(height)?.hash;
  }

  storageAt(height: number, key: Hex): Hex | null {
    const history = this.history.get(key);
    if (!history) return null;
    const nextWrite = firstIndex(history.heights, (written) => written > height);
    return history.values[nextWrite - 1] ?? null;
  }

  /** Up to `count` keys with the prefix that hold a value at that block and sort after `after`. */
  keysAt(height: number, prefix: Hex, count: number, after: Hex): Hex[] {
    if (!this.keysAreSorted) this.keys.sort();
    this.keysAreSorted = true;
    const page: Hex[] = [];
    const start = firstIndex(this.keys, (key) => key >= prefix && key > after);
    for (let index = start; page.length < count; index++) {
      const key = this.keys[index];
      if (!key?.startsWith(prefix)) break;
      if (this.storageAt(height, key) !== null) page.push(key);
    }
    return page;
  }
}

/** Bisects for the point from which `reached` holds. */
function firstIndex<T>(sorted: T[], reached: (item: T) => boolean): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (reached(sorted[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}
