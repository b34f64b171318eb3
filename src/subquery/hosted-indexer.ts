import type { Store } from '@subql/types-core';
import { readBlock, readState } from '../chain/read-block.js';
import { blockLog } from '../indexer/block-log.js';
import { Mapper } from '../mappings/mapper.js';
import type { MappedBlock } from '../mappings/mapper.js';
import type { Logger } from '../report/logger.js';
import type { ApiReader } from './api-reader.js';
import { Follower } from './follower.js';
import { SandboxStore } from './sandbox-store.js';

/** Runs the mappings on each block that SubQuery hands over. */
export class HostedIndexer {
  private readonly mapper: Mapper;
  private readonly store: SandboxStore;
  private readonly log: (mapped: MappedBlock) => void;
  private follower: Follower | undefined;

  constructor(store: Store, logger: Logger, pallets: string[] | undefined) {
    this.mapper = new Mapper(pallets);
    this.store = new SandboxStore(store);
    this.log = blockLog(logger);
  }

  async index(reader: ApiReader): Promise<void> {
    const follower = this.follower?.last.hash === reader.parent.hash ? this.follower : await this.open(reader);
    // After a failure, nothing that is remembered can be trusted.
    this.follower = undefined;
    const block = await follower.pass(reader, reader.block);
    if (block) await this.apply(await this.mapper.prepare(await readBlock(reader, block)));
    await this.store.flush();
    this.follower = follower;
  }

  /** For a block that does not follow the last one: at the start, after a restart, and after a rewind. */
  private async open(reader: ApiReader): Promise<Follower> {
    const { isEmpty } = await this.store.reset();
    const follower = await Follower.open(reader, this.mapper, reader.parent);
    const state = await readState(reader, follower.last);
    follower.setAlarms(await this.mapper.storedAlarms(state));
    // A handler is not told the project's start block, but only there is the store empty and the chain's state not.
    if (isEmpty) await this.apply(await this.mapper.prepare(state, true));
    return follower;
  }

  private apply(mapped: MappedBlock): Promise<void> {
    this.log(mapped);
    return mapped.apply(this.store);
  }
}
