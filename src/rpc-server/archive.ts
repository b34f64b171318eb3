import type { Hex } from '../demo/bytes.js';
import type { Changes } from '../demo/runtime/state.js';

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

/** Every block, and the storage at each. Only changes are kept, so a block costs what it wrote. */
export class Archive {
  readonly blocks: Block[] = [];
  private readonly byHash = new Map<Hex, Block>();
  private readonly versions = new Map<Hex, { heights: number[]; values: (Hex | null)[] }>();
  private readonly keys: Hex[] = [];
  private keysAreSorted = true;

  get head(): Block {
    const block = this.blocks.at(-1);
    if (!block) throw new Error('The demo archive has no genesis block.');
    return block;
  }

  append(block: Block, changes: Changes): void {
    this.blocks.push(block);
    this.byHash.set(block.hash, block);
    for (const [key, value] of changes) {
      const versions = this.versions.get(key);
      versions?.heights.push(block.height);
      versions?.values.push(value);
      if (versions) continue;
      this.versions.set(key, { heights: [block.height], values: [value] });
      this.keys.push(key);
      this.keysAreSorted = false;
    }
  }

  find(hash: Hex): Block | undefined {
    return this.byHash.get(hash);
  }

  storageAt(height: number, key: Hex): Hex | null {
    const versions = this.versions.get(key);
    return versions?.values[firstIndex(versions.heights, (written) => written > height) - 1] ?? null;
  }

  /** Up to `count` keys with the prefix that hold a value at that block and sort after `after`. */
  keysAt(height: number, prefix: Hex, count: number, after: Hex): Hex[] {
    if (!this.keysAreSorted) this.keys.sort();
    this.keysAreSorted = true;
    const page: Hex[] = [];
    for (let index = firstIndex(this.keys, (key) => key >= prefix && key > after); page.length < count; index++) {
      const key = this.keys[index];
      if (!key?.startsWith(prefix)) break;
      if (this.storageAt(height, key) !== null) page.push(key);
    }
    return page;
  }
}

/** Bisects for the point from which `reached` holds. */
function firstIndex<T>(sorted: T[], reached: (item: T) => boolean): number {
  let start = 0;
  for (let span = sorted.length; span > 0;) {
    const half = span >> 1;
    if (reached(sorted[start + half] as T)) span = half;
    else [start, span] = [start + half + 1, span - half - 1];
  }
  return start;
}
