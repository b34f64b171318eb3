import type { Store } from '@subql/types-core';
import { readBlock, readState } from '../chain/read-block.js';
import type { BlockId } from '../chain/reader.js';
import { EventScanner } from '../chain/scan/event-scanner.js';
import { blockLog } from '../indexer/block-log.js';
import { type MappedBlock, Mapper } from '../mappings/mapper.js';
import type { ApiReader, HostedBlock } from './api-reader.js';
import { SandboxStore } from './sandbox-store.js';

/** Runs the mappings on each block that SubQuery hands over. */
export class HostedIndexer {
  private readonly mapper: Mapper;
  private readonly store: SandboxStore;
  private readonly log: (mapped: MappedBlock) => void;
  private scanner: EventScanner<ApiReader> | undefined;

  constructor(
    private readonly reader: ApiReader,
    store: Store,
    pallets: string[] | undefined,
  ) {
    this.mapper = new Mapper(pallets);
    this.store = new SandboxStore(store);
    this.log = blockLog(reader.logger);
  }

  async index(block: HostedBlock): Promise<void> {
    const { reader, mapper } = this;
    reader.current = block;
    const scanner = this.scanner?.last.hash === block.parent.hash ? this.scanner : await this.open(block.parent);
    // After a failure, nothing that is remembered can be trusted.
    this.scanner = undefined;
    for await (const found of scanner.scanBranch([block])) {
      if ('events' in found) await this.apply(await mapper.prepare(await readBlock(reader, found)));
    }
    await this.store.flush();
    this.scanner = scanner;
  }

  /** For a block that does not follow the last one: at the start, after a restart, and after a rewind. */
  private async open(last: BlockId): Promise<EventScanner<ApiReader>> {
    const { reader } = this;
    const { isEmpty } = await this.store.reset();
    const parent =
      last.height === 0 ? last : { height: last.height - 1, hash: (await reader.blockHeader(last)).parentHash };
    const scanner = await EventScanner.openOnBranch(reader, this.mapper, parent, last);
    const state = await readState(reader, scanner.last);
    scanner.schedule(await this.mapper.storedSchedule(state));
    // A handler is not told the project's start block, but only there is the store empty and the chain's state not.
    if (isEmpty) await this.apply(await this.mapper.prepare(state, true));
    return scanner;
  }

  private apply(mapped: MappedBlock): Promise<void> {
    this.log(mapped);
    return mapped.apply(this.store);
  }
}
