import type { ChainTypesSource } from '../../chain/legacy/chain-types.js';
import type { ChainNode } from '../../chain/node.js';
import type { BlockId } from '../../chain/reader.js';
import { finalConflict } from '../../chain/same-chain.js';
import type { AdapterSource } from '../../mappings/engine/adapter.js';
import { Mapper } from '../../mappings/mapper.js';
import { plazaVersion } from '../../model/package-root.js';
import type { CheckpointRow } from '../../model/tables.js';
import { messageOf, UserError } from '../../report/errors.js';
import { isOutage } from '../../store/connection.js';
import type { StoreSizes } from '../../store/entity-store.js';
import { Rebuild } from '../../store/rebuild.js';
import { Batcher, type BatchOptions } from '../batcher.js';
import { BlockSource } from '../block-source.js';
import { checkSameMappings, checkStart } from '../check-start.js';
import { baseHeight, palletList } from '../plan.js';
import { SyncState } from '../sync-state.js';
import { Fallback } from './fallback.js';
import { Replay } from './replay.js';

/** A running indexer is paused once the rebuild is this close behind it. */
const NEAR_BLOCKS = 100;

export interface ReindexOptions extends BatchOptions, StoreSizes {
  /** A database that is migrated, and holds an index. */
  databaseUrl: string;
  /** Called only if the mappings need something that is not cached. */
  connect?: () => Promise<ChainNode>;
  chainTypes?: ChainTypesSource;
  /** Pallets to add to an index that is limited to some. */
  pallets?: string[];
  adapters?: AdapterSource;
}

export interface Reindexed {
  height: number;
  /** Rows, their old versions included. A row that changed counts in both. */
  removed: number;
  added: number;
}

/** Maps every finalized block again. Until the switch at its end, which is one transaction, nothing served changes. */
export async function reindex(options: ReindexOptions): Promise<Reindexed> {
  const rebuild = await Rebuild.open(options.databaseUrl, options);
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
  const { checkpoint: old } = await rebuild.served();
  checkSameMappings({}, old);
  const pallets = old.pallets && palletList({ pallets: [...old.pallets, ...(options.pallets ?? [])] });
  const mapper = new Mapper(pallets ?? undefined, options.adapters);
  const base = baseHeight({ from: old.start_height }, undefined);
  const fallback = new Fallback(old.chain, options.logger, options.chainTypes, onlyToSameChain(options.connect, old));
  const replay = new Replay(rebuild, mapper, fallback, base, old.rescan_from);
  const state = new SyncState({ ...old, pallets, height: -1, hash: '', unknown_events: 0 }, []);
  const batcher = new Batcher(rebuild, state, options);
  const next = (): number => (state.recent.length > 0 ? state.tip.height + 1 : 0);
  let source: BlockSource | undefined;

  async function reach(final: BlockId): Promise<void> {
    state.noteHead(final.height);
    if (!replay.gap) await batcher.apply(replay.blocks(next(), final), true);
    const { gap } = replay;
    if (!gap) return;
    const node = await fallback.node(() => gap.message);
    if (state.recent.length === 0) {
      source = await BlockSource.atStart(node, mapper, base);
      await batcher.apply([await source.startState()], true);
    }
    source ??= await BlockSource.after(node, mapper, await node.blockId(gap.height - 1));
    await batcher.apply(source.finalized(final.height), true);
    if (state.tip.hash !== final.hash) throw finalConflict(node, final, state.tip);
  }

  for (;;) {
    const { final } = await rebuild.served();
    if (final.height - next() < NEAR_BLOCKS) break;
    await reach(final);
  }
  await batcher.flush();
  await rebuild.stopIndexer();
  const { checkpoint, final } = await rebuild.served();
  await reach(final);
  await batcher.flush();
  const counts = await rebuild.switchOver({
    ...state.checkpoint(),
    target_height: checkpoint.target_height,
    node_seen_at: checkpoint.node_seen_at,
    indexer_version: plazaVersion(),
    reindex_reason: null,
    rescan_from: null,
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
