// The entry of the bundle that @subql/node runs in its sandbox.
import './sandbox.js';
import type { SubstrateBlock } from '@subql/types';
import type { Store } from '@subql/types-core';
import type { Logger } from '../report/logger.js';
import { type Api, ApiReader, type ChainFacts, hostedBlock } from './api-reader.js';
import { HostedIndexer } from './hosted-indexer.js';

/** What the build takes from the project file and the node, and writes into the bundle. */
declare const PROJECT: { chain: ChainFacts; pallets?: string[] };

// SubQuery sets these. `api` is a new one for each block.
declare const api: Api;
declare const store: Store;
declare const logger: Record<'info' | 'warn', (line: string) => void>;

const log: Logger = {
  info: (message, fields = {}) => logger.info(`${message} ${JSON.stringify(fields)}`),
  warn: (message, fields = {}) => logger.warn(`${message} ${JSON.stringify(fields)}`),
};

let indexer: HostedIndexer | undefined;

/**
 * The only handler. Event handlers would not do: SubQuery gives them no event of extrinsic 0, and a block can change
 * state with no event at all.
 */
export async function handleBlock(given: SubstrateBlock): Promise<void> {
  const block = hostedBlock(given, api);
  indexer ??= new HostedIndexer(new ApiReader(block, log, PROJECT.chain), store, PROJECT.pallets);
  await indexer.index(block);
}
