import { setMaxListeners } from 'node:events';
import { UserError } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import type { ChainTypesSource } from './legacy/chain-types.js';
import type { BodyBudget } from './scan/read-ahead.js';
import { readAt } from './rpc/block-read.js';
import type { Endpoint } from './rpc/endpoint.js';
import { Endpoints } from './rpc/endpoints.js';
import { BlockGoneError, explain } from './rpc/explain.js';
import { Failover } from './rpc/failover.js';
import type { Question, Shortfalls } from './rpc/failover.js';
import { Finality, headAt } from './rpc/finality.js';
import { HeadWatch } from './rpc/head-watch.js';
import { RpcError, Shortfall } from './rpc/refusals.js';
import { Rivals } from './rpc/rivals.js';
import { DEFAULT_TIMING } from './rpc/timing.js';
import type { Timing } from './rpc/timing.js';
import { cleanText } from './values.js';
import type { Hex } from './values.js';

export { BlockGoneError };

export interface BlockId {
  height: number;
  hash: Hex;
}

export interface BlockRead extends BlockId {
  /** Aborting it drops the calls that have not been sent yet. */
  signal?: AbortSignal;
  /** A body that is looked at and not kept, which therefore need not wait for room. */
  isPassing?: boolean;
}

export interface Header {
  number: Hex;
  parentHash: Hex;
}

/** What a node says of its chain. A chain with several tokens gives lists, its own token first. */
export interface ChainProperties {
  ss58Format?: number | null;
  tokenSymbol?: string | string[] | null;
  tokenDecimals?: number | number[] | null;
}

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
export class ChainNode {
  name = '';
  properties: ChainProperties = {};
  readonly logger: Logger;
  readonly follow: Follow;
  readonly chainTypes: ChainTypesSource | undefined;
  readonly timing: Timing;
  readonly endpoints: Endpoints;
  /** Holds a budget while blocks are being read ahead. */
  readonly readingAhead: { budget?: BodyBudget } = {};
  private readonly closing = new AbortController();
  private readonly finality = new Finality();
  private readonly failover: Failover;
  private readonly heads: HeadWatch;
  private readonly rivals: Rivals;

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
      ...{ endpoints, logger, signal, timing, isOurChain: options.isOurChain },
      onUp: () => this.failover.vigils.endAll(),
      onNotification: (method) => this.heads.announced(method),
    });
    this.failover = new Failover(this.endpoints, { timing, logger, signal });
    const topics: Follow[] = follow === 'best' ? ['finalized', 'best'] : ['finalized'];
    this.heads = new HeadWatch(this.endpoints, { topics, timing, signal });
    this.rivals = new Rivals(this.endpoints, this.finality, timing);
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

  /** A call about one block, whose hash is the last parameter. Throws BlockGoneError if the chain does not have it. */
  callAt<T>(block: BlockRead, method: string, ...params: unknown[]): Promise<T> {
    params.push(block.hash);
    const call = { block, method, params };
    const read = (): Promise<T> =>
      this.about(block.height, (endpoint, isRepeat) => readAt(endpoint, this.finality, call, isRepeat), true);
    const { budget } = this.readingAhead;
    return budget && method === 'chain_getBlock' && !block.isPassing ? budget.hold(block.height, read) : read();
  }

  /** For calls that a node need not support. */
  async optional<T>(method: string, ...params: unknown[]): Promise<T | undefined> {
    const ask = (endpoint: Endpoint): Promise<T | null> =>
      endpoint.call<T | null>(method, params).catch((error: unknown) => {
        if (error instanceof RpcError && error.kind === 'other') return null;
        throw error;
      });
    return (await this.failover.answer({ ask, isPatient: () => false, giveUp: () => null })) ?? undefined;
  }

  /** Asks again, and of each endpoint, while the answer is missing, and then stops: a null is never an empty block. */
  insist<T>(what: string, ask: () => Promise<T | null | undefined>): Promise<T> {
    return this.failover.answer({
      ask: async (endpoint) => {
        const answer = await this.failover.through(endpoint, ask);
        if (answer === null || answer === undefined) throw new Shortfall('missing', `does not have ${what}`);
        return answer;
      },
      isPatient: () => false,
      giveUp: (shortfalls) => this.fail(shortfalls),
    });
  }

  blockIds(from: number, count: number): Promise<BlockId[]> {
    const heights = Array.from({ length: count }, (_, i) => from + i);
    return this.about(from + count - 1, async (endpoint) =>
      (await this.finality.hashes(endpoint, heights)).map((hash, i) => ({ height: from + i, hash })),
    );
  }

  /** A lone hash is compared and stored with no read of its block, so its header must bear it out. */
  blockId(height: number): Promise<BlockId> {
    if (height === 0) return Promise.resolve({ height, hash: this.genesisHash });
    return this.about(height, async (endpoint) => {
      const [hash = ''] = await this.finality.hashes(endpoint, [height]);
      const header = await endpoint.call<Header | null>('chain_getHeader', [hash]);
      if (Number(header?.number) !== height) throw new Shortfall('missing', `does not have block ${height}`);
      return { height, hash };
    });
  }

  /** As the endpoint in use has it, so it can go down after a move to another. */
  async finalizedHead(): Promise<BlockId> {
    const ask = async (endpoint: Endpoint): Promise<[Endpoint, BlockId]> => [
      endpoint,
      await this.finality.head(endpoint),
    ];
    const [endpoint, head] = await this.head(ask);
    if (await this.rivals.outrun(endpoint, head.height)) return this.finalizedHead();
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
  header(hash: Hex): Promise<Header | undefined> {
    return this.optional('chain_getHeader', hash);
  }

  /** Resolves when it is worth asking for the heads again. */
  headMayHaveMoved(): Promise<void> {
    return this.heads.mayHaveMoved();
  }

  /** Once the chain has shown a head, a node that cannot is waited for, whatever its excuse. */
  private head<T>(ask: (endpoint: Endpoint) => Promise<T>): Promise<T> {
    const isFollowing = this.finality.height >= 0;
    return this.failover.answer({
      ask: (endpoint) =>
        ask(endpoint).catch((error: unknown) => {
          const isExcuse = isFollowing && error instanceof Shortfall && error.kind !== 'away';
          throw isExcuse ? new Shortfall('behind', error.message) : error;
        }),
      isPatient: () => true,
      giveUp: (shortfalls) => this.fail(shortfalls),
    });
  }

  /** A final block is worth any wait. One above finality may never be seen again. */
  private about<T>(height: number, ask: Question<T>['ask'], namesBlock = false): Promise<T> {
    return this.failover.answer({
      ask,
      isPatient: () => height <= this.finality.height,
      giveUp: (shortfalls) => {
        const isAbsent = [...shortfalls.values()].some(({ kind }) => kind === 'missing');
        const isGone = isAbsent && height > this.finality.height;
        return this.fail(shortfalls, namesBlock ? height : undefined, isGone ? BlockGoneError : UserError);
      },
    });
  }

  private fail(shortfalls: Shortfalls, height?: number, Failure = UserError): never {
    throw new Failure(explain(this.endpoints.all, shortfalls, height));
  }
}
