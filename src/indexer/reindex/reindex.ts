import type { ChainTypesSource } from '../../chain/legacy/chain-types.js';
import type { BlockId, ChainNode } from '../../chain/node.js';
import type { AdapterSource } from '../../mappings/adapters.js';
import { Mapper } from '../../mappings/mapper.js';
import { plazaVersion } from '../../model/package-root.js';
import type { CheckpointRow } from '../../model/tables.js';
import { messageOf, UserError } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';
import { isOutage } from '../../store/connection.js';
import { Rebuild } from '../../store/rebuild.js';
import { Batcher } from '../batcher.js';
import { BlockSource } from '../block-source.js';
import { checkSameMappings, checkStart } from '../check-start.js';
import { baseHeight, palletList } from '../plan.js';
import { SyncState } from '../sync-state.js';
import type { Progress } from '../run.js';
import { finalConflict } from '../same-chain.js';
import { Fallback } from './fallback.js';
import { Replay } from './replay.js';

/** A running indexer is paused once the rebuild is this close behind it. */
const NEAR_BLOCKS = 100;

export interface ReindexOptions {
  /** A database that is migrated, and holds an index. */
  databaseUrl: string;
  logger: Logger;
  signal: AbortSignal;
  /** Called only if the mappings need something that was not kept. */
  connect?: () => Promise<ChainNode>;
  chainTypes?: ChainTypesSource;
  /** Pallets to add to an index that is limited to some. */
  pallets?: string[];
  adapters?: AdapterSource;
  onProgress?: (progress: Progress) => void;
}

export interface Reindexed {
  height: number;
  /** Rows, their old versions included. A row that changed counts in both. */
  removed: number;
  added: number;
}

/** Maps every finalized block again. Until the switch at its end, which is one transaction, nothing served changes. */
export async function reindex(options: ReindexOptions): Promise<Reindexed> {
  const rebuild = await Rebuild.open(options.databaseUrl);
  const stop = (): void => rebuild.interrupt();
  options.signal.addEventListener('abort', stop);
  try {
    return await rebuildAndSwitch(rebuild, options);
  } catch (error) {
    options.signal.throwIfAborted();
    if (error instanceof UserError || !(isOutage(error) || rebuild.isLost)) throw error;
    throw new UserError(`PostgreSQL failed during the reindex: ${messageOf(error)}.\nRun the same command again.`, {
      cause: error,
    });
  } finally {
    options.signal.removeEventListener('abort', stop);
    await rebuild.close();
  }
}

async function rebuildAndSwitch(rebuild: Rebuild, options: ReindexOptions): Promise<Reindexed> {
  const { logger, signal, onProgress } = options;
  const { checkpoint: old } = await rebuild.served();
  checkSameMappings({}, old);
  const pallets = old.pallets && palletList({ pallets: [...old.pallets, ...(options.pallets ?? [])] });
  const mapper = new Mapper(pallets ?? undefined, options.adapters);
  const base = baseHeight({ from: old.start_height }, undefined);
  const fallback = new Fallback(old.chain, logger, options.chainTypes, onlyToSameChain(options.connect, old));
  const replay = new Replay(mapper, fallback, base, old.rescan_from);
  const state = new SyncState({ ...old, pallets, height: -1, hash: '', unknown_events: 0 }, []);
  const onCommit = ({ height, target_height }: CheckpointRow): void => onProgress?.({ height, target: target_height });
  const batcher = new Batcher(rebuild, state, { logger, signal, onCommit });
  const next = (): number => (state.recent.length > 0 ? state.tip.height + 1 : 0);
  let source: BlockSource | undefined;

  async function reach(final: BlockId): Promise<void> {
    state.noteHead(final.height);
    if (!replay.gap) await batcher.apply(replay.blocks(rebuild.kept(next(), final.height), final), true);
    const { gap } = replay;
    if (!gap) return;
    const node = await fallback.node(() => gap.missing);
    if (state.recent.length === 0) {
      source = await BlockSource.atStart(node, mapper, base);
      await batcher.apply([await source.startState()], true);
    }
    source ??= await BlockSource.after(node, mapper, await node.blockId(gap.height - 1));
    await batcher.apply(source.finalized(final.height), true);
    if (state.tip.hash !== final.hash) throw finalConflict(node, final, state.tip);
  }

  for (
    let served = await rebuild.served();
    served.final.height - next() >= NEAR_BLOCKS;
    served = await rebuild.served()
  )
    await reach(served.final);
  await rebuild.stopIndexer();
  const { checkpoint, final } = await rebuild.served();
  await reach(final);
  await batcher.flush();
  const { target_height, node_seen_at, generation } = checkpoint;
  const counts = await rebuild.switchOver({
    ...state.checkpoint(),
    ...{ target_height, node_seen_at, generation: generation + 1, indexer_version: plazaVersion() },
    ...{ reindex_reason: null, rescan_from: null },
  });
  return { height: final.height, ...counts };
}

function onlyToSameChain(connect: ReindexOptions['connect'], checkpoint: CheckpointRow): ReindexOptions['connect'] {
  if (!connect) return undefined;
  return async () => {
    const node = await connect();
    await checkStart(node, {}, checkpoint);
    return node;
  };
}
