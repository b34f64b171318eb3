import type { Hex } from '../../chain/values.js';
import { type Entries, sizeOfItems } from './entries.js';

/** The entries of one row of the block cache. */
export interface UnpackedPart {
  part: number;
  entries: Entries;
}

/** Collects a block's entries until they are written to the cache: at the block's end, or for a large one in parts. */
export class CacheBuffer {
  private addedBytes = 0;
  private spill: { bytes: number; write: (part: UnpackedPart) => Promise<void> } | undefined;

  constructor(
    private entries: Entries = new Map(),
    private part = 0,
    /** Whether the cache already has all that this holds. */
    private isWritten = false,
  ) {}

  get(name: string): (Hex | null)[] | undefined {
    return this.entries.get(name);
  }

  async set(name: string, items: (Hex | null)[]): Promise<void> {
    this.entries.delete(name);
    await this.append(name, items);
  }

  async append(name: string, items: (Hex | null)[]): Promise<void> {
    const earlier = this.entries.get(name);
    if (earlier) earlier.push(...items);
    else this.entries.set(name, items);
    this.isWritten = false;
    this.addedBytes += sizeOfItems(items);
    if (this.spill && this.addedBytes >= this.spill.bytes) await this.spill.write(this.takePart());
  }

  /** From now until `finish`, hands over a part whenever this many bytes have been added. */
  spillEvery(bytes: number, write: (part: UnpackedPart) => Promise<void>): void {
    this.spill = { bytes, write };
  }

  /** What is left to write, if anything. */
  finish(): UnpackedPart | undefined {
    this.spill = undefined;
    return this.isWritten ? undefined : this.takePart();
  }

  private takePart(): UnpackedPart {
    const taken = { part: this.part, entries: this.entries };
    this.part++;
    this.entries = new Map();
    this.addedBytes = 0;
    this.isWritten = true;
    return taken;
  }
}
