import type { Logger } from '../report/logger.js';
import type { ChainTypesSource } from './legacy/chain-types.js';
import type { RuntimeVersion } from './runtime/runtime.js';
import type { Hex } from './values.js';

/** The most keys that a node lists in one call. */
export const KEYS_PER_CALL = 1000;

export interface BlockId {
  height: number;
  hash: Hex;
}

/** The block that a call is about. */
export interface BlockRequest extends BlockId {
  /** Aborting it drops the calls that have not been sent yet. */
  signal?: AbortSignal;
}

export interface Header {
  number: Hex;
  parentHash: Hex;
}

export interface Body {
  header: { parentHash: Hex };
  extrinsics: Hex[];
}

/** What a node says of its chain. A chain with several tokens gives lists, its own token first. */
export interface ChainProperties {
  ss58Format?: number | null;
  tokenSymbol?: string | string[] | null;
  tokenDecimals?: number | number[] | null;
}

/** Reads blocks and their state as bytes: from a node, from the cache of blocks, or through SubQuery. */
export interface ChainReader {
  readonly logger: Logger;
  /** Where the answers come from, safe to show. */
  readonly endpoint: string;
  readonly properties: ChainProperties;
  /** In the order of the keys, with null for an absent one. */
  storageValues(block: BlockRequest, keys: Hex[]): Promise<(Hex | null)[]>;
  /** The next `count` keys under a prefix, in order. Fewer mean that there are no more. */
  storageKeys(block: BlockId, prefix: Hex, count: number, after?: Hex): Promise<Hex[]>;
  blockHeader(block: BlockId): Promise<Header>;
  blockBody(block: BlockId): Promise<Body>;
  /** On the best branch. Undefined if that has no such block. */
  blockHash(height: number): Promise<Hex | undefined>;
}

/** What it takes to build a runtime from its metadata. */
export interface RuntimeContext {
  readonly logger: Logger;
  /** The chain's name, by which type definitions can differ. */
  readonly name: string;
  readonly chainTypes: ChainTypesSource | undefined;
}

/** Reads the runtime in a block's state. */
export interface RuntimeReader extends RuntimeContext {
  runtimeVersion(block: BlockId): Promise<RuntimeVersion>;
  /** In V14 at most. Newer versions take a runtime call. */
  runtimeMetadata(block: BlockId): Promise<Hex>;
  /** Undefined if the node or the runtime does not offer it. */
  runtimeCall(block: BlockId, name: string, input: Hex): Promise<Hex | undefined>;
}

/** Every key under a prefix, a page at a time. No page is empty. */
export async function* keyPages(reader: ChainReader, block: BlockId, prefix: Hex): AsyncGenerator<Hex[]> {
  let page = await reader.storageKeys(block, prefix, KEYS_PER_CALL);
  while (page.length === KEYS_PER_CALL) {
    // The next page comes while this one is used. Its failure is thrown when it is awaited.
    const next = reader.storageKeys(block, prefix, KEYS_PER_CALL, page.at(-1));
    next.catch(() => undefined);
    yield page;
    page = await next;
  }
  if (page.length > 0) yield page;
}
