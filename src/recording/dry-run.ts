import { inOrder } from '../chain/in-order.js';
import type { ChainNode } from '../chain/node.js';
import { readBlock, readState } from '../chain/read-block.js';
import type { Runtime } from '../chain/runtime/runtime.js';
import { storagePrefix } from '../chain/runtime/storage-item.js';
import { EventScanner } from '../chain/scan/event-scanner.js';
import type { Hex } from '../chain/values.js';
import { BLOCKS_IN_FLIGHT } from '../indexer/block-source.js';
import { Mapper } from '../mappings/mapper.js';

const CONTEXT_PALLETS = ['Scheduler', 'Preimage'];

/** A block of which all has been read, or at which Plaza stops. */
export interface DryRunBlock {
  height: number;
  stop?: { error: unknown };
}

/** Reads a range as the indexer does, but runs no handler, and so needs no database. */
export class DryRun {
  private readonly mapper: Mapper;
  private runtime: Runtime | undefined;

  constructor(
    private readonly node: ChainNode,
    pallets: string[] | undefined,
  ) {
    this.mapper = new Mapper(pallets);
  }

  /** The height whose state it starts from. That is `base`, or one before a migration that `base` is in the middle of. */
  async startHeight(base: number): Promise<number> {
    // `run` meets a failure again, and tells of it.
    const scanner = await EventScanner.openAtStart(this.node, this.mapper, base).catch(() => undefined);
    return scanner?.last.height ?? base;
  }

  /** Ends with the block at `last`, or with the first that stops Plaza. */
  async *run(base: number, last: number): AsyncGenerator<DryRunBlock> {
    let scanner: EventScanner | undefined;
    try {
      scanner = await EventScanner.open(this.node, this.mapper, base);
      this.runtime = scanner.last.runtime;
      const start = await readState(this.node, scanner.last);
      scanner.schedule(await this.mapper.storedSchedule(start));
      const mapped = await this.mapper.prepare(start, true);
      await mapped.dryRun();
      for await (const { runtime, ...block } of inOrder(this.tasks(scanner, last), BLOCKS_IN_FLIGHT)) {
        this.runtime = runtime ?? this.runtime;
        yield block;
        if (block.stop) return;
      }
    } catch (error) {
      yield { height: Math.min((scanner?.last.height ?? base) + 1, last), stop: { error } };
    }
  }

  /** The prefixes of all that a mapping might read, in the runtime that was reached. */
  mappedStorage(): Hex[] {
    const pallets = new Set([...CONTEXT_PALLETS, ...this.mappedPallets()]);
    const prefixes = (this.runtime?.metadata.pallets ?? []).flatMap(({ name, storage }) =>
      storage && pallets.has(name) && name !== 'System'
        ? storage.items.map((item) => storagePrefix(storage.prefix, item.name))
        : [],
    );
    return [storagePrefix('System', 'Account'), ...prefixes];
  }

  private mappedPallets(): string[] {
    try {
      return this.runtime ? this.mapper.forRuntime(this.runtime).adapters.map(({ pallet }) => pallet) : [];
    } catch {
      // Choosing the adapters is what stopped Plaza, and the recording tells of that.
      return [];
    }
  }

  private async *tasks(
    scanner: EventScanner,
    last: number,
  ): AsyncGenerator<() => Promise<DryRunBlock & { runtime?: Runtime }>> {
    for await (const block of scanner.scan(last)) {
      yield async () => {
        if (!('events' in block)) return { height: block.height };
        const { height, runtime } = block;
        try {
          const mapped = await this.mapper.prepare(await readBlock(this.node, block));
          await mapped.dryRun();
          return { height, runtime };
        } catch (error) {
          return { height, runtime, stop: { error } };
        }
      };
    }
  }
}
