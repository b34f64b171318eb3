import { setImmediate as nextTurn } from 'node:timers/promises';
import { EventScanner } from '../chain/event-scanner.js';
import { inOrder } from '../chain/in-order.js';
import type { BlockId, ChainNode } from '../chain/node.js';
import { readBlock, readState } from '../chain/read-block.js';
import type { AdapterSource } from '../mappings/adapters.js';
import { Mapper } from '../mappings/mapper.js';
import type { MappedBlock } from '../mappings/mapper.js';
import { plazaVersion } from '../model/package-root.js';
import type { CheckpointRow } from '../model/tables.js';
import type { Logger } from '../report/logger.js';
import { openWriter } from '../store/writer.js';
import type { Writer } from '../store/writer.js';
import { Batcher } from './batch.js';
import { blockLog } from './block-log.js';
import { baseHeight, palletList } from './plan.js';
import type { IndexPlan } from './plan.js';

const BLOCKS_IN_FLIGHT = 48;

export interface Progress {
  height: number;
  target: number;
}

export interface IndexerOptions {
  node: ChainNode;
  /** A database that is already migrated. */
  databaseUrl: string;
  plan: IndexPlan;
  logger: Logger;
  signal: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Adapters beside Plaza's own. */
  adapters?: AdapterSource;
  /** How many rows of each entity stay in memory. */
  cachedRows?: number;
  /** Commits by this count instead of by the clock. */
  blocksPerCommit?: number;
}

/** Backfills, then follows finalized heads. Resolves at `plan.to`, or after an abort, with every whole block committed. */
export async function runIndexer(options: IndexerOptions): Promise<void> {
  const writer = await openWriter(options.databaseUrl, options.cachedRows);
  try {
    await follow(writer, options);
  } catch (error) {
    // Stopping breaks off whatever was being read.
    if (!options.signal.aborted) throw error;
  } finally {
    await writer.close();
  }
}

async function follow(writer: Writer, options: IndexerOptions): Promise<void> {
  const { node, plan, logger, signal, onProgress } = options;
  const mapper = new Mapper(
    writer.checkpoint ? (writer.checkpoint.pallets ?? undefined) : plan.pallets,
    options.adapters,
  );
  const base = baseHeight(plan, writer.checkpoint);
  const scanner = await EventScanner.open(node, mapper, base);
  const start = await readState(node, scanner.last);
  scanner.setAlarms(await mapper.storedAlarms(start));
  const last = plan.to ?? Infinity;
  const findTarget = async (): Promise<number> => Math.max(Math.min((await node.finalizedHead()).height, last), base);
  let target = await findTarget();
  const checkpoint = {
    ...(writer.checkpoint ?? firstCheckpoint(node, plan)),
    target_height: target,
    indexer_version: plazaVersion(),
  };
  const onCommit = ({ height, target_height }: CheckpointRow): void => onProgress?.({ height, target: target_height });
  const batcher = new Batcher(writer, checkpoint, onCommit, options.blocksPerCommit);
  const log = blockLog(logger);
  if (!writer.checkpoint && base > 0)
    logger.info('Starting from storage: what happened before this block is left out', { block: base + 1 });
  onProgress?.({ height: base, target });
  try {
    if (!writer.checkpoint) await batcher.apply(log(await mapper.prepare(start, true)));
    for (;;) {
      for await (const block of inOrder(blockTasks(node, mapper, scanner, target), BLOCKS_IN_FLIGHT)) {
        await ('apply' in block ? batcher.apply(log(block)) : batcher.pass(block));
        // Handlers rarely wait, so without this the sockets would not be served until every ready block was applied.
        await nextTurn(undefined, { signal });
      }
      await batcher.flush();
      if (scanner.last.height >= last) return;
      while ((target = await findTarget()) <= scanner.last.height) await node.headMayHaveMoved();
      batcher.aimAt(target);
    }
  } finally {
    await batcher.flush();
  }
}

async function* blockTasks(
  node: ChainNode,
  mapper: Mapper,
  scanner: EventScanner,
  to: number,
): AsyncGenerator<() => Promise<MappedBlock | BlockId>> {
  for await (const block of scanner.scan(to))
    yield async () => ('events' in block ? mapper.prepare(await readBlock(node, block)) : block);
}

function firstCheckpoint(node: ChainNode, plan: IndexPlan): Omit<CheckpointRow, 'target_height' | 'indexer_version'> {
  return {
    genesis_hash: node.genesisHash,
    chain: node.name,
    spec_name: '',
    pallets: palletList(plan),
    recognised: null,
    start_height: plan.from ?? 0,
    height: -1,
    hash: '',
    finalized_height: -1,
    generation: 0,
    node_seen_at: null,
    unknown_events: 0,
    updated_at: new Date(),
  };
}
