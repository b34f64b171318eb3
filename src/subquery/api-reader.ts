import { format } from 'node:util';
import type { SubstrateBlock } from '@subql/types';
import type { Body } from '../chain/scan/event-windows.js';
import type { ChainTypes } from '../chain/legacy/chain-types.js';
import type { BlockId, ChainProperties } from '../chain/node.js';
import type { BlockReader } from '../chain/reader.js';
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

/** Reads one block, and those before it, through SubQuery's `api`. It takes bytes only, and leaves decoding to Plaza. */
export class ApiReader implements BlockReader {
  readonly endpoint = "SubQuery's endpoint";
  readonly name: string;
  readonly properties: ChainProperties;
  readonly chainTypes: ChainTypes | undefined;
  readonly block: BlockId;
  readonly parent: BlockId;

  constructor(
    private readonly api: Api,
    private readonly given: SubstrateBlock,
    readonly logger: Logger,
    chain: ChainFacts,
  ) {
    ({ name: this.name, properties: this.properties, chainTypes: this.chainTypes } = chain);
    const { number, hash, parentHash } = given.block.header;
    this.block = { height: number.toNumber(), hash: hash.toHex() };
    this.parent = { height: this.block.height - 1, hash: parentHash.toHex() };
  }

  async callAt<T>({ height, hash }: BlockId, method: string, ...params: unknown[]): Promise<T> {
    if (method === 'chain_getBlock' && hash === this.block.hash) return { block: this.body() } as T;
    try {
      return await this.call(method, params, hash);
    } catch (error) {
      throw new UserError(
        `${method} failed for block ${height}: ${messageOf(error)}.\nUse an archive node, then start @subql/node again.`,
        { cause: error },
      );
    }
  }

  async optional<T>(method: string, ...params: unknown[]): Promise<T | undefined> {
    if (method === 'chain_getBlockHash')
      return [this.block, this.parent].find(({ height }) => height === params[0])?.hash as T | undefined;
    try {
      return (await this.call<T | null>(method, params.slice(0, -1), params.at(-1) as Hex)) ?? undefined;
    } catch (error) {
      if (isRefusal(error)) return undefined;
      throw error;
    }
  }

  /** Asking again is of no use here, since polkadot.js remembers each answer. */
  async insist<T>(what: string, ask: () => Promise<T | null | undefined>): Promise<T> {
    const answer = await ask();
    if (answer !== null && answer !== undefined) return answer;
    throw new UserError(`${this.endpoint} does not have ${what}.\nUse an archive node that is fully synced.`);
  }

  /** The node's own bytes, which the chain types keep as `raw`. Those that polkadot.js encodes again can differ. */
  private body(): Body {
    const raw = (this.given as { raw?: unknown }).raw;
    if (raw) return plain(raw);
    throw new UserError(
      'SubQuery gives no raw block, so it runs without the chain types of this project.\n' +
        'Restore network.chaintypes in project.yaml, or build the project again.',
    );
  }

  private async call<T>(method: string, params: unknown[], hash: Hex): Promise<T> {
    const [section = '', name = ''] = method.split('_');
    const send = this.api.rpc[section]?.[name];
    if (!send) throw new Error(`the node does not offer ${method}`);
    // For any hash that it is given, SubQuery first fetches that whole block, to check that it is not a later one.
    const all = [...params.map((param) => param ?? undefined), ...(hash === this.block.hash ? [] : [hash])];
    const answer = await this.retrying(method, () => send(...all));
    if (method === 'state_getMetadata') return (answer as { toHex(): Hex }).toHex() as T;
    if (method !== 'state_queryStorageAt') return plain(answer);
    const values = plain<(Hex | null)[]>(answer);
    return [{ changes: (params[0] as Hex[]).map((key, position) => [key, values[position]]) }] as T;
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
  return typeof (error as { code?: unknown }).code === 'number';
}
