import type { ChainEvent } from '../chain/block.js';
import { areWorthReading } from '../chain/scan/event-scanner.js';
import type { ExecutedBlock, ScannedBlock, Watcher } from '../chain/scan/event-scanner.js';
import { decodeEvents, decodingError, EVENTS_KEY, installsCode } from '../chain/events.js';
import type { BlockId, ChainReader, RuntimeReader } from '../chain/reader.js';
import { loadRuntime } from '../chain/runtime/load.js';
import type { Runtime } from '../chain/runtime/runtime.js';
import type { Hex } from '../chain/values.js';
import { UserError } from '../report/errors.js';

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
  static async open(reader: ChainReader & RuntimeReader, watcher: Watcher, id: BlockId): Promise<Follower> {
    if (id.height === 0) {
      const runtime = await loadRuntime(reader, id);
      return new Follower(watcher, { ...id, runtime }, runtime);
    }
    const { parentHash } = await reader.blockHeader(id);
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
  async pass(reader: ChainReader & RuntimeReader, id: BlockId): Promise<ScannedBlock | undefined> {
    const { last: parent, runtime } = this;
    const [[bytes], { specName, specVersion }] = await Promise.all([
      reader.storageValues(id, [EVENTS_KEY]),
      reader.runtimeVersion(id),
    ]);
    // Asking again is of no use, since polkadot.js remembers each answer.
    if (!bytes) {
      throw new UserError(
        `${reader.endpoint} does not have the events of block ${id.height}.\nUse an archive node that is fully synced.`,
      );
    }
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
