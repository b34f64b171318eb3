import { setMaxListeners } from 'node:events';
import { UserError } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import type { ChainTypesSource } from './legacy/chain-types.js';
import type { BlockId, BlockRequest, Body, ChainProperties, ChainReader, Header, RuntimeReader } from './reader.js';
import type { Endpoint } from './rpc/endpoint.js';
import { Endpoints } from './rpc/endpoints.js';
import { explain, Failover, type FailoverTask } from './rpc/failover.js';
import { BlockGoneError, RpcFailure, RpcRefusal } from './rpc/failures.js';
import { callAtBlock, Finality, headAt } from './rpc/finality.js';
import { HeadWatch } from './rpc/head-watch.js';
import { LagCheck } from './rpc/lag-check.js';
import { DEFAULT_TIMING, type Timing } from './rpc/timing.js';
import type { RuntimeVersion } from './runtime/runtime.js';
import { cleanText, type Hex } from './values.js';

export { BlockGoneError };
type Changes = [key: Hex, value: Hex | null][];

/** Which heads an indexer keeps up with. */
export type Follow = 'finalized' | 'best';

export interface NodeOptions {
  endpoints: string[];
  logger: Logger;
  signal: AbortSignal;
  /** Type definitions, for runtimes whose metadata is older than V14. */
  chainTypes?: ChainTypesSource;
  follow?: Follow;
  /** Decides between endpoints of different chains. Without it, or if it accepts none, most of them do. */
  isOurChain?: (genesisHash: Hex) => boolean;
  /** Those left out keep their defaults. */
  timing?: Partial<Timing>;
}

export async function connectNode(options: NodeOptions): Promise<ChainNode> {
  const node = new ChainNode(options);
  try {
    await node.connect();
    return node;
  } catch (error) {
    node.close();
    throw error;
  }
}

/** One chain, read through whichever of its endpoints can answer. */
export class ChainNode implements ChainReader, RuntimeReader {
  name = '';
  properties: ChainProperties = {};
  readonly logger: Logger;
  readonly follow: Follow;
  readonly chainTypes: ChainTypesSource | undefined;
  readonly timing: Timing;
  readonly endpoints: Endpoints;
  private readonly closing = new AbortController();
  private readonly finality = new Finality();
  private readonly failover: Failover;
  private readonly heads: HeadWatch;
  private readonly lagCheck: LagCheck;

  constructor({ endpoints, logger, signal: stop, chainTypes, follow = 'finalized', ...options }: NodeOptions) {
    const { signal } = this.closing;
    const timing = { ...DEFAULT_TIMING, ...options.timing };
    setMaxListeners(0, signal);
    if (stop.aborted) this.close();
    stop.addEventListener('abort', () => this.close(), { signal });
    this.logger = logger;
    this.chainTypes = chainTypes;
    this.follow = follow;
    this.timing = timing;
    this.endpoints = new Endpoints({
      urls: endpoints,
      logger,
      signal,
      timing,
      isOurChain: options.isOurChain,
      onUp: () => this.failover.nodeWaits.endAll(),
      onNotification: (method) => this.heads.announced(method),
    });
    this.failover = new Failover(this.endpoints, { timing, logger, signal });
    const topics: Follow[] = follow === 'best' ? ['finalized', 'best'] : ['finalized'];
    this.heads = new HeadWatch(this.endpoints, { topics, timing, signal });
    this.lagCheck = new LagCheck(this.endpoints, this.finality, timing);
  }

  get genesisHash(): Hex {
    return this.endpoints.genesisHash;
  }

  /** The endpoint in use, safe to show. */
  get endpoint(): string {
    return this.endpoints.inUse.name;
  }

  async connect(): Promise<void> {
    await this.endpoints.connect();
    const [name, properties] = await Promise.all([
      this.optional<string>('system_chain'),
      this.optional<ChainProperties>('system_properties'),
    ]);
    this.name = cleanText(name ?? 'Unnamed chain');
    this.properties = properties ?? {};
  }

  close(): void {
    this.closing.abort();
  }

  async storageValues(block: BlockRequest, keys: Hex[]): Promise<(Hex | null)[]> {
    return inOrderOf(keys, await this.callAt(block, 'state_queryStorageAt', keys));
  }

  /** Like `storageValues`, but asks again, and of each endpoint, while the first key has no value. `what` names that. */
  requiredValues(block: BlockId, keys: Hex[], what: string): Promise<(Hex | null)[]> {
    const call = { block, method: 'state_queryStorageAt', params: [keys, block.hash] };
    return this.about(block.height, async (endpoint, isRepeat) => {
      const values = inOrderOf(keys, await callAtBlock(endpoint, this.finality, call, isRepeat));
      if (!values[0]) throw new RpcFailure('missing', `does not have ${what}`);
      return values;
    });
  }

  storageKeys(block: BlockId, prefix: Hex, count: number, after?: Hex): Promise<Hex[]> {
    return this.callAt(block, 'state_getKeysPaged', prefix, count, after ?? null);
  }

  blockHeader(block: BlockId): Promise<Header> {
    return this.callAt(block, 'chain_getHeader');
  }

  async blockBody(block: BlockId): Promise<Body> {
    const signed = await this.callAt<{ block: Body }>(block, 'chain_getBlock');
    return signed.block;
  }

  blockHash(height: number): Promise<Hex | undefined> {
    return this.optional('chain_getBlockHash', height);
  }

  runtimeVersion(block: BlockId): Promise<RuntimeVersion> {
    return this.callAt(block, 'state_getRuntimeVersion');
  }

  runtimeMetadata(block: BlockId): Promise<Hex> {
    return this.callAt(block, 'state_getMetadata');
  }

  runtimeCall(block: BlockId, name: string, input: Hex): Promise<Hex | undefined> {
    return this.optional('state_call', name, input, block.hash);
  }

  /** A call about one block, whose hash is the last parameter. Throws BlockGoneError if the chain does not have it. */
  callAt<T>(block: BlockRequest, method: string, ...params: unknown[]): Promise<T> {
    const call = { block, method, params: [...params, block.hash] };
    return this.about(block.height, (endpoint, isRepeat) => callAtBlock(endpoint, this.finality, call, isRepeat), true);
  }

  /** For calls that a node need not support. */
  async optional<T>(method: string, ...params: unknown[]): Promise<T | undefined> {
    const ask = (endpoint: Endpoint): Promise<T | null> =>
      endpoint.call<T | null>(method, params).catch((error: unknown) => {
        if (error instanceof RpcRefusal && error.kind === 'other') return null;
        throw error;
      });
    const answer = await this.failover.run({ ask, shouldWait: () => false, giveUp: () => null });
    return answer ?? undefined;
  }

  blockIds(from: number, count: number): Promise<BlockId[]> {
    const heights = Array.from({ length: count }, (_, i) => from + i);
    return this.about(from + count - 1, async (endpoint) => {
      const hashes = await this.finality.hashes(endpoint, heights);
      return hashes.map((hash, i) => ({ height: from + i, hash }));
    });
  }

  /** A lone hash is compared and stored with no read of its block, so its header must bear it out. */
  blockId(height: number): Promise<BlockId> {
    if (height === 0) return Promise.resolve({ height, hash: this.genesisHash });
    return this.about(height, async (endpoint) => {
      const [hash = ''] = await this.finality.hashes(endpoint, [height]);
      const header = await endpoint.call<Header | null>('chain_getHeader', [hash]);
      if (Number(header?.number) !== height) throw new RpcFailure('missing', `does not have block ${height}`);
      return { height, hash };
    });
  }

  /** As the endpoint in use has it, so it can go down after a move to another. */
  async finalizedHead(): Promise<BlockId> {
    const { endpoint, head } = await this.head(async (endpoint) => ({
      endpoint,
      head: await this.finality.head(endpoint),
    }));
    if (await this.lagCheck.moveIfBehind(endpoint, head.height)) return this.finalizedHead();
    this.heads.saw('finalized', head.hash);
    return head;
  }

  /** The head of the node's best branch, which a fork may replace. */
  async bestHead(): Promise<BlockId> {
    const head = await this.head((endpoint) => headAt(endpoint, 'chain_getBlockHash'));
    this.heads.saw('best', head.hash);
    return head;
  }

  /** Undefined for a block that the node does not have, such as one of an abandoned branch. */
  findHeader(hash: Hex): Promise<Header | undefined> {
    return this.optional('chain_getHeader', hash);
  }

  /** Resolves when it is worth asking for the heads again. */
  headMayHaveMoved(): Promise<void> {
    return this.heads.mayHaveMoved();
  }

  /** Once the chain has shown a head, a node that cannot is waited for, whatever its excuse. */
  private head<T>(ask: (endpoint: Endpoint) => Promise<T>): Promise<T> {
    const isFollowing = this.finality.height >= 0;
    return this.failover.run({
      ask: (endpoint) =>
        ask(endpoint).catch((error: unknown) => {
          const isExcuse = isFollowing && error instanceof RpcFailure && error.kind !== 'down';
          throw isExcuse ? new RpcFailure('behind', error.message) : error;
        }),
      shouldWait: () => true,
      giveUp: (failures) => {
        throw new UserError(explain(this.endpoints.all, failures));
      },
    });
  }

  /** A final block is worth any wait. One above finality may never be seen again. */
  private about<T>(height: number, ask: FailoverTask<T>['ask'], namesBlock = false): Promise<T> {
    return this.failover.run({
      ask,
      shouldWait: () => height <= this.finality.height,
      giveUp: (failures) => {
        const isAbsent = [...failures.values()].some(({ kind }) => kind === 'missing');
        const isGone = isAbsent && height > this.finality.height;
        const message = explain(this.endpoints.all, failures, namesBlock ? height : undefined);
        throw isGone ? new BlockGoneError(message) : new UserError(message);
      },
    });
  }
}

/** Nodes keep the order of the keys, but nothing says that they must. */
function inOrderOf(keys: Hex[], [{ changes }]: [{ changes: Changes }]): (Hex | null)[] {
  if (keys.every((key, position) => changes[position]?.[0] === key)) return changes.map(([, value]) => value);
  const values = new Map(changes);
  return keys.map((key) => values.get(key) ?? null);
}
