import { EventEmitter, once, setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import type { ChainTypesSource } from './legacy/chain-types.js';
import { RpcClient, RpcError } from './rpc/client.js';
import { Endpoints } from './rpc/endpoints.js';
import { cleanText } from './values.js';
import type { Hex } from './values.js';

const HEAD_POLL_MS = 1000;
/** Behind a load balancer, a null may only mean that this call met a node that lags. */
const WAITS_AFTER_NULL_MS = [100, 400, 1500, 3000];

export interface BlockId {
  height: number;
  hash: Hex;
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

export class ChainNode {
  name = '';
  properties: ChainProperties = {};
  readonly logger: Logger;
  readonly follow: Follow;
  readonly chainTypes: ChainTypesSource | undefined;
  private readonly closing = new AbortController();
  private readonly heads = new EventEmitter();
  private headAnnounced = false;
  private readonly endpoints: Endpoints;
  private readonly rpc: RpcClient;

  constructor({ endpoints, logger, signal: stop, chainTypes, follow = 'finalized' }: NodeOptions) {
    const { signal } = this.closing;
    setMaxListeners(0, signal);
    if (stop.aborted) this.close();
    stop.addEventListener('abort', () => this.close(), { signal });
    const onHead = (): void => {
      this.headAnnounced = true;
      this.heads.emit('head');
    };
    this.logger = logger;
    this.chainTypes = chainTypes;
    this.endpoints = new Endpoints({ endpoints, logger, signal, onHead, follow });
    this.follow = follow;
    this.rpc = new RpcClient(this.endpoints, signal);
  }

  get genesisHash(): Hex {
    return this.endpoints.genesisHash;
  }

  /** The endpoint in use, safe to show. */
  get endpoint(): string {
    return this.endpoints.name;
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

  /** A call about one block, whose hash is the last parameter. */
  async callAt<T>({ height, hash }: BlockId, method: string, ...params: unknown[]): Promise<T> {
    try {
      return await this.rpc.call<T>(method, ...params, hash);
    } catch (error) {
      throw this.explain(error, height);
    }
  }

  /** For calls that a node need not support. */
  async optional<T>(method: string, ...params: unknown[]): Promise<T | undefined> {
    try {
      return (await this.rpc.call<T | null>(method, ...params)) ?? undefined;
    } catch (error) {
      if (error instanceof RpcError) return undefined;
      throw error;
    }
  }

  /** Asks again while the answer is missing, and then stops: a null is never taken for an empty block. */
  async insist<T>(what: string, ask: () => Promise<T | null | undefined>): Promise<T> {
    for (const wait of [0, ...WAITS_AFTER_NULL_MS]) {
      if (wait) await sleep(wait, undefined, { signal: this.closing.signal });
      const answer = await ask().catch((error: unknown) => Promise.reject(this.explain(error)));
      if (answer !== null && answer !== undefined) return answer;
    }
    throw new UserError(`${this.endpoint} does not have ${what}.\nUse an archive node that is fully synced.`);
  }

  blockIds(from: number, count: number): Promise<BlockId[]> {
    const heights = Array.from({ length: count }, (_, i) => from + i);
    return this.insist(count === 1 ? `block ${from}` : `all of blocks ${from} to ${from + count - 1}`, async () => {
      const hashes = await this.rpc.call<(Hex | null)[]>('chain_getBlockHash', heights);
      const ids = heights.map((height, i) => ({ height, hash: hashes[i] }));
      return ids.every((id): id is BlockId => typeof id.hash === 'string') ? ids : null;
    });
  }

  async blockId(height: number): Promise<BlockId> {
    const ask = (): Promise<Hex | null> => this.rpc.call('chain_getBlockHash', height);
    return { height, hash: await this.insist(`block ${height}`, ask) };
  }

  finalizedHead(): Promise<BlockId> {
    this.headAnnounced = false;
    return this.insist('a finalized block', async () => {
      const hash = await this.rpc.call<Hex | null>('chain_getFinalizedHead');
      const header = hash && (await this.rpc.call<{ number: string } | null>('chain_getHeader', hash));
      return hash && header ? { height: Number(header.number), hash } : null;
    });
  }

  /** The head of the node's best branch, which a fork may replace. */
  bestHead(): Promise<BlockId> {
    return this.insist('a best block', async () => {
      const hash = await this.rpc.call<Hex | null>('chain_getBlockHash');
      const header = hash && (await this.header(hash));
      return hash && header ? { height: Number(header.number), hash } : null;
    });
  }

  /** Undefined for a block that the node does not have, such as one of an abandoned branch. */
  header(hash: Hex): Promise<Header | undefined> {
    return this.optional('chain_getHeader', hash);
  }

  /** Resolves when it is worth asking for the heads again. */
  async headMayHaveMoved(): Promise<void> {
    if (this.headAnnounced) return;
    const poll = setTimeout(() => this.heads.emit('head'), HEAD_POLL_MS);
    await once(this.heads, 'head', { signal: this.closing.signal }).finally(() => clearTimeout(poll));
  }

  private explain(error: unknown, height?: number): Error {
    if (!(error instanceof RpcError)) return error as Error;
    const where = height === undefined ? '' : ` block ${height.toLocaleString('en')}`;
    // A refusal that names one of our flags comes from "plaza replay", and brings its own remedy.
    const remedy = error.message.includes('--from')
      ? ''
      : '\nUse an archive node that allows this call, then run the same command again.';
    const message = /state already discarded|pruned/i.test(error.message)
      ? `${this.endpoint} has discarded the state of${where}: it is not an archive node.\n` +
        'Use an archive node, or start a new database from a recent block with --from.'
      : `${this.endpoint} refused ${error.method}${where && ` for${where}`}: ${error.message}.${remedy}`;
    return new UserError(message, { cause: error });
  }
}
