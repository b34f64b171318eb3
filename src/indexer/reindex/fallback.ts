import type { ChainTypesSource } from '../../chain/legacy/chain-types.js';
import type { BlockId, ChainNode } from '../../chain/node.js';
import { itemPrefixOf } from '../../chain/raw-storage.js';
import type { BlockReader } from '../../chain/reader.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { storagePrefix } from '../../chain/runtime/storage-item.js';
import type { Hex } from '../../chain/values.js';
import { UserError } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';

/** Stands behind the kept blocks. It connects to a node only when something is missing, and without one names it. */
export class Fallback implements BlockReader {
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
      this.logger.info('Something was not kept, so the node is asked', { missing: missing() });
      return (this.connecting = this.connect());
    }
    const remedy = 'Run the same command with --endpoint. The index is unchanged.';
    return Promise.reject(new UserError(`The mappings need what was not kept: ${missing()}.\n${remedy}`));
  }

  async callAt<T>(block: BlockId, method: string, ...params: unknown[]): Promise<T> {
    const node = await this.node(() => `${this.subjectOf(method, params)} at block ${block.height}`);
    return node.callAt(block, method, ...params);
  }

  async optional<T>(method: string, ...params: unknown[]): Promise<T | undefined> {
    return (await this.node(() => `the answer to ${method}`)).optional(method, ...params);
  }

  async insist<T>(what: string, ask: () => Promise<T | null | undefined>): Promise<T> {
    return (await ask()) ?? (await this.node(() => what)).insist(what, ask);
  }

  private subjectOf(method: string, [keys]: unknown[]): string {
    const key = [keys].flat()[0] as Hex | undefined;
    if (!key) return `the answer to ${method}`;
    for (const { name, storage } of this.runtimes.flatMap(({ metadata }) => metadata.pallets)) {
      const item = storage?.items.find((item) => storagePrefix(storage.prefix, item.name) === itemPrefixOf(key));
      if (item) return `the storage of ${name}.${item.name}`;
    }
    return `the storage key ${key}`;
  }
}
