import type { ChainTypesSource } from '../../chain/legacy/chain-types.js';
import type { ChainNode } from '../../chain/node.js';
import type { BlockId, Body, ChainReader, Header, RuntimeContext } from '../../chain/reader.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { itemPrefixOf, storagePrefix } from '../../chain/runtime/storage-item.js';
import type { Hex } from '../../chain/values.js';
import { UserError } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';

/** Stands behind the block cache. It connects to a node only when something is missing, and without one names it. */
export class Fallback implements ChainReader, RuntimeContext {
  readonly endpoint = 'The node';
  readonly properties = {};
  private connecting: Promise<ChainNode> | undefined;
  private readonly runtimes: Runtime[] = [];

  constructor(
    readonly name: string,
    readonly logger: Logger,
    readonly chainTypes: ChainTypesSource | undefined,
    private readonly connect: (() => Promise<ChainNode>) | undefined,
  ) {}

  /** Lets it name the storage items of a runtime. */
  know(runtime: Runtime): void {
    this.runtimes.push(runtime);
  }

  node(missing: () => string): Promise<ChainNode> {
    if (this.connecting) return this.connecting;
    if (this.connect) {
      this.logger.info('Something was not cached, so the node is asked', { missing: missing() });
      this.connecting = this.connect();
      return this.connecting;
    }
    const remedy = 'Run the same command with --endpoint. The index is unchanged.';
    return Promise.reject(new UserError(`The mappings need what was not cached: ${missing()}.\n${remedy}`));
  }

  async storageValues(block: BlockId, keys: Hex[]): Promise<(Hex | null)[]> {
    const node = await this.node(() => `${this.storageOf(keys[0] ?? '')} at block ${block.height}`);
    return node.storageValues(block, keys);
  }

  async storageKeys(block: BlockId, prefix: Hex, count: number, after?: Hex): Promise<Hex[]> {
    const node = await this.node(() => `${this.storageOf(prefix)} at block ${block.height}`);
    return node.storageKeys(block, prefix, count, after);
  }

  async blockHeader(block: BlockId): Promise<Header> {
    const node = await this.node(() => `the header of block ${block.height}`);
    return node.blockHeader(block);
  }

  async blockBody(block: BlockId): Promise<Body> {
    const node = await this.node(() => `the body of block ${block.height}`);
    return node.blockBody(block);
  }

  async blockHash(height: number): Promise<Hex | undefined> {
    const node = await this.node(() => `the hash of block ${height}`);
    return node.blockHash(height);
  }

  private storageOf(key: Hex): string {
    for (const { name, storage } of this.runtimes.flatMap(({ metadata }) => metadata.pallets)) {
      const item = storage?.items.find((item) => storagePrefix(storage.prefix, item.name) === itemPrefixOf(key));
      if (item) return `the storage of ${name}.${item.name}`;
    }
    return `the storage key ${key}`;
  }
}
