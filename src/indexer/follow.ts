import type { BlockId, ChainNode } from '../chain/node.js';
import { Mapper } from '../mappings/mapper.js';
import { plazaVersion } from '../model/package-root.js';
import type { CheckpointRow } from '../model/tables.js';
import { logWarnings, reindexWarnings } from '../model/warnings.js';
import type { Writer } from '../store/writer.js';
import { Batcher } from './batch.js';
import { checkSameIndex } from './check-start.js';
import { Follower } from './follower.js';
import { baseHeight, firstCheckpoint } from './plan.js';
import { Position } from './position.js';
import type { IndexerOptions } from './run.js';

const BACKFILL_BLOCKS = 16;
/** How often a backfill asks how far the chain has come. */
const HEAD_CHECK_MS = 2000;

interface Heads {
  finalized: BlockId;
  best?: BlockId;
}

/** Backfills, then follows the node's heads, for as long as the writer's hold lasts or until `plan.to` is final. */
export async function follow(writer: Writer, options: IndexerOptions): Promise<void> {
  const { node, plan, logger, signal, onProgress, blocksPerCommit } = options;
  const { checkpoint } = writer;
  if (checkpoint) {
    checkSameIndex(node, plan, checkpoint);
    logWarnings(logger, reindexWarnings(checkpoint));
  }
  const mapper = new Mapper(checkpoint ? (checkpoint.pallets ?? undefined) : plan.pallets, options.adapters);
  const row = { ...(checkpoint ?? firstCheckpoint(node, plan)), indexer_version: plazaVersion() };
  const position = new Position(row, writer.recent);
  const onCommit = ({ height, target_height }: CheckpointRow): void => onProgress?.({ height, target: target_height });
  const batcher = new Batcher(writer, position, { logger, signal, onCommit, blocksPerCommit });
  const follower = new Follower(node, mapper, writer, position, batcher);
  const last = plan.to ?? Infinity;
  const base = baseHeight(plan, checkpoint);
  const noteLag = lagLog(node);

  async function look(): Promise<Heads> {
    const [finalized, best] = await Promise.all([
      node.finalizedHead(),
      node.follow === 'best' ? node.bestHead() : undefined,
    ]);
    signal.throwIfAborted();
    const reached = position.recent.at(-1)?.height ?? base;
    position.noteHead(Math.max(Math.min((best ?? finalized).height, last), reached));
    return { finalized, best };
  }

  let heads = await look();
  onProgress?.({ height: checkpoint?.height ?? base, target: position.checkpoint().target_height });
  try {
    if (!checkpoint && base > 0)
      logger.info('Starting from storage: what happened before this block is left out', { block: base + 1 });
    if (!checkpoint) await follower.startAt(base);
    if (node.follow === 'finalized') await follower.goBack(position.final);
    for (; ; heads = await look()) {
      noteLag(heads.finalized, position.final);
      const finalHeight = Math.min(heads.finalized.height, last);
      const isBackfill = finalHeight > position.tip.height + BACKFILL_BLOCKS;
      const stopLooking = isBackfill ? repeat(look, HEAD_CHECK_MS) : undefined;
      await follower.reachFinalized(heads.finalized, last).finally(stopLooking);
      const isReached = position.tip.height >= finalHeight;
      if (isReached) {
        await batcher.flush();
        await writer.completeIndexes();
      }
      if (position.final.height >= last) return;
      const moved = heads.best && (await follower.approachBest(heads.best, last));
      await batcher.flush();
      // The chain has gone on during a backfill. A node that could not show the way is given time.
      if (!moved && !(isBackfill && isReached)) await node.headMayHaveMoved();
    }
  } finally {
    await batcher.flush();
  }
}

/** Runs `work` at intervals, never two at once, until the returned function is called. Failures show elsewhere. */
function repeat(work: () => Promise<unknown>, intervalMs: number): () => void {
  let running: Promise<unknown> | undefined;
  const done = (): undefined => (running = undefined);
  const timer = setInterval(() => void (running ??= work().then(done, done)), intervalMs);
  return () => clearInterval(timer);
}

function lagLog(node: ChainNode): (theirs: BlockId, ours: BlockId) => void {
  let wasBehind = false;
  return (theirs, ours) => {
    const isBehind = theirs.height < ours.height;
    const fields = { endpoint: node.endpoint, nodeFinalized: theirs.height, indexFinalized: ours.height };
    if (isBehind && !wasBehind) node.logger.warn('The node is behind the index; waiting for it to catch up', fields);
    wasBehind = isBehind;
  };
}
