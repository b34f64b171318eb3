import type { ChainEvent } from '../chain/block.js';
import { decodingError } from '../chain/decoding-error.js';
import { areWorthReading } from '../chain/scan/event-scanner.js';
import type { ExecutedBlock, ScannedBlock, Watcher } from '../chain/scan/event-scanner.js';
import { decodeEvents, EVENTS_KEY, installsCode } from '../chain/events.js';
import type { BlockId, Header } from '../chain/node.js';
import type { BlockReader } from '../chain/reader.js';
import { loadRuntime, versionAt } from '../chain/runtime/load.js';
import type { Runtime } from '../chain/runtime/runtime.js';
import type { Hex } from '../chain/values.js';

/** What EventScanner does for a range, for a host that hands over one block at a time and allows no look ahead. */
export class Follower {
  private readonly alarms = new Set<number>();

  private constructor(
    private readonly watcher: Watcher,
    public last: ExecutedBlock,
    /** The runtime that executes the next block. */
    private runtime: Runtime,
  ) {}

  /** A follower whose last block is this one. */
  static async open(reader: BlockReader, watcher: Watcher, id: BlockId): Promise<Follower> {
    if (id.height === 0) {
      const runtime = await loadRuntime(reader, id);
      return new Follower(watcher, { ...id, runtime }, runtime);
    }
    const { parentHash } = await reader.callAt<Header>(id, 'chain_getHeader');
    const parent = { height: id.height - 1, hash: parentHash };
    const runtime = await loadRuntime(reader, parent);
    const follower = new Follower(watcher, { ...parent, runtime }, runtime);
    // Passing the block itself finds an upgrade in it.
    await follower.pass(reader, id);
    return follower;
  }

  setAlarms(heights: number[]): void {
    for (const height of heights) if (height > this.last.height) this.alarms.add(height);
  }

  /** Moves on to the next block, and returns it if it matters. */
  async pass(reader: BlockReader, id: BlockId): Promise<ScannedBlock | undefined> {
    const { last: parent, runtime } = this;
    const [bytes, { specName, specVersion }] = await Promise.all([
      reader.insist(`the events of block ${id.height}`, () => reader.callAt<Hex>(id, 'state_getStorage', EVENTS_KEY)),
      versionAt(reader, id),
    ]);
    const events = decode(runtime, id.height, bytes);
    this.last = { ...id, runtime };
    const isSameVersion = specName === runtime.version.specName && specVersion === runtime.version.specVersion;
    if (!isSameVersion || events.some(installsCode)) this.runtime = await loadRuntime(reader, id);
    const isAlarm = this.alarms.delete(id.height);
    if (!isAlarm && runtime === parent.runtime && !areWorthReading(events, this.watcher, runtime)) return undefined;
    const block = { ...this.last, parent, events };
    this.setAlarms(this.watcher.alarmsAfter(block));
    return block;
  }
}

function decode(runtime: Runtime, height: number, events: Hex): ChainEvent[] {
  try {
    return decodeEvents(runtime, events);
  } catch (error) {
    throw decodingError(`the events of block ${height}`, runtime, error);
  }
}
