import { format } from 'node:util';
import type { SubstrateBlock } from '@subql/types';
import type { ChainTypes } from '../chain/legacy/chain-types.js';
import type { BlockId, Body, ChainProperties, Header } from '../chain/reader.js';
import type { RuntimeVersion } from '../chain/runtime/runtime.js';
import type { EventReader } from '../chain/scan/event-windows.js';
import type { Hex } from '../chain/values.js';
import { messageOf, UserError } from '../report/errors.js';
import type { Logger } from '../report/logger.js';

const WAITS_BEFORE_RETRY_MS = [500, 2000, 8000, 20_000];

/** The part of SubQuery's polkadot.js that is used. It allows only the calls that are about one block. */
export interface Api {
  rpc: Record<string, Record<string, ((...params: unknown[]) => Promise<unknown>) | undefined> | undefined>;
}

/** What a handler cannot ask the node, so the build does. */
export interface ChainFacts {
  name: string;
  properties: ChainProperties;
  chainTypes?: ChainTypes;
}

/** A block that SubQuery hands over, with the `api` that it makes for that block. */
export interface HostedBlock extends BlockId {
  parent: BlockId;
  given: SubstrateBlock;
  api: Api;
}

export function hostedBlock(given: SubstrateBlock, api: Api): HostedBlock {
  const { number, hash, parentHash } = given.block.header;
  const height = number.toNumber();
  return { height, hash: hash.toHex(), parent: { height: height - 1, hash: parentHash.toHex() }, given, api };
}

/** Reads the current block, and those before it, through SubQuery's `api`. It takes bytes only, and leaves decoding to Plaza. */
export class ApiReader implements EventReader {
  readonly endpoint = "SubQuery's endpoint";
  readonly name: string;
  readonly properties: ChainProperties;
  readonly chainTypes: ChainTypes | undefined;

  constructor(
    public current: HostedBlock,
    readonly logger: Logger,
    chain: ChainFacts,
  ) {
    this.name = chain.name;
    this.properties = chain.properties;
    this.chainTypes = chain.chainTypes;
  }

  async storageValues(block: BlockId, keys: Hex[]): Promise<(Hex | null)[]> {
    return plain(await this.call(block, 'state', 'queryStorageAt', keys));
  }

  /** Asking again is of no use here, since polkadot.js remembers each answer. */
  async requiredValues(block: BlockId, keys: Hex[], what: string): Promise<(Hex | null)[]> {
    const values = await this.storageValues(block, keys);
    if (values[0]) return values;
    throw new UserError(`${this.endpoint} does not have ${what}.\nUse an archive node that is fully synced.`);
  }

  async storageKeys(block: BlockId, prefix: Hex, count: number, after?: Hex): Promise<Hex[]> {
    return plain(await this.call(block, 'state', 'getKeysPaged', prefix, count, after));
  }

  async blockHeader(block: BlockId): Promise<Header> {
    return plain(await this.call(block, 'chain', 'getHeader'));
  }

  /** The node's own bytes, which the chain types keep as `raw`. Those that polkadot.js encodes again can differ. */
  blockBody(block: BlockId): Promise<Body> {
    if (block.hash !== this.current.hash)
      throw new Error(`SubQuery gives no body but that of block ${this.current.height}.`);
    const { raw } = this.current.given as { raw?: unknown };
    if (raw) return Promise.resolve(plain(raw));
    throw new UserError(
      'SubQuery gives no raw block, so it runs without the chain types of this project.\n' +
        'Restore network.chaintypes in project.yaml, or build the project again.',
    );
  }

  blockHash(height: number): Promise<Hex | undefined> {
    return Promise.resolve([this.current, this.current.parent].find((block) => block.height === height)?.hash);
  }

  async runtimeVersion(block: BlockId): Promise<RuntimeVersion> {
    return plain(await this.call(block, 'state', 'getRuntimeVersion'));
  }

  async runtimeMetadata(block: BlockId): Promise<Hex> {
    const metadata = (await this.call(block, 'state', 'getMetadata')) as { toHex(): Hex };
    return metadata.toHex();
  }

  async runtimeCall(block: BlockId, name: string, input: Hex): Promise<Hex | undefined> {
    try {
      return plain<Hex | null>(await this.call(block, 'state', 'call', name, input)) ?? undefined;
    } catch (error) {
      if (isRefusal((error as Error).cause)) return undefined;
      throw error;
    }
  }

  private async call({ height, hash }: BlockId, section: string, name: string, ...params: unknown[]): Promise<unknown> {
    const method = `${section}_${name}`;
    // For any hash that it is given, SubQuery first fetches that whole block, to check that it is not a later one.
    if (hash !== this.current.hash) params.push(hash);
    try {
      const send = this.current.api.rpc[section]?.[name];
      if (!send) throw new Error(`the node does not offer ${method}`);
      return await this.retrying(method, () => send(...params));
    } catch (error) {
      throw new UserError(
        `${method} failed for block ${height}: ${messageOf(error)}.\nUse an archive node, then start @subql/node again.`,
        { cause: error },
      );
    }
  }

  /** SubQuery reconnects by itself, but exits if a handler throws meanwhile. */
  private async retrying(method: string, send: () => Promise<unknown>): Promise<unknown> {
    for (const wait of WAITS_BEFORE_RETRY_MS) {
      try {
        return await send();
      } catch (error) {
        if (isRefusal(error)) throw error;
        this.logger.warn('A call to the node failed; trying again', { method, reason: messageOf(error) });
        await new Promise((resolve) => setTimeout(resolve, wait));
      }
    }
    return send();
  }
}

/** A value of polkadot.js as its JSON. `format` runs outside the sandbox, so only one string has to cross into it. */
function plain<T>(value: unknown): T {
  return JSON.parse(format('%j', value)) as T;
}

/** Whether the node itself answered with an error. */
function isRefusal(error: unknown): boolean {
  return typeof (error as { code?: unknown } | undefined)?.code === 'number';
}
