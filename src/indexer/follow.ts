import type { BlockId, ChainNode } from '../chain/node.js';
import { Mapper } from '../mappings/mapper.js';
import { plazaVersion } from '../model/package-root.js';
import type { CheckpointRow } from '../model/tables.js';
import { logWarnings, reindexWarnings } from '../model/warnings.js';
import type { Writer } from '../store/writer.js';
import { findBranch, isOnBestBranch } from '../chain/scan/branch.js';
import { BlockGoneError } from '../chain/node.js';
import { Batcher } from './batcher.js';
import { checkSameIndex } from './check-start.js';
import { baseHeight, firstCheckpoint } from './plan.js';
import { SyncState } from './sync-state.js';
import type { IndexerOptions } from './run.js';
import { BlockSource } from './block-source.js';
import { finalConflict } from './same-chain.js';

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
  const state = new SyncState(row, writer.recent);
  const onCommit = ({ height, target_height }: CheckpointRow): void => onProgress?.({ height, target: target_height });
  const batcher = new Batcher(writer, state, { logger, signal, onCommit, blocksPerCommit });
  const synchronizer = new Synchronizer(node, mapper, writer, state, batcher);
  const last = plan.to ?? Infinity;
  const base = baseHeight(plan, checkpoint);
  const noteLag = lagLog(node);

  async function look(): Promise<Heads> {
    const [finalized, best] = await Promise.all([
      node.finalizedHead(),
      node.follow === 'best' ? node.bestHead() : undefined,
    ]);
    signal.throwIfAborted();
    const reached = state.recent.at(-1)?.height ?? base;
    state.noteHead(Math.max(Math.min((best ?? finalized).height, last), reached));
    return { finalized, best };
  }

  let heads = await look();
  onProgress?.({ height: checkpoint?.height ?? base, target: state.checkpoint().target_height });
  try {
    if (!checkpoint && base > 0)
      logger.info('Starting from storage: what happened before this block is left out', { block: base + 1 });
    if (!checkpoint) await synchronizer.startAt(base);
    if (node.follow === 'finalized') await synchronizer.goBack(state.final);
    for (; ; heads = await look()) {
      noteLag(heads.finalized, state.final);
      const finalHeight = Math.min(heads.finalized.height, last);
      const isBackfill = finalHeight > state.tip.height + BACKFILL_BLOCKS;
      const stopLooking = isBackfill ? repeat(look, HEAD_CHECK_MS) : undefined;
      await synchronizer.reachFinalized(heads.finalized, last).finally(stopLooking);
      const isReached = state.tip.height >= finalHeight;
      if (isReached) {
        await batcher.flush();
        await writer.completeIndexes();
      }
      if (state.final.height >= last) return;
      const moved = heads.best && (await synchronizer.approachBest(heads.best, last));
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

const HASHES_PER_CHECK = 1000;

/** A fork took away blocks that were being read. What was not committed is read again. */
export class BranchGone extends Error {
  override name = 'BranchGone';
}

/** Moves the index to a node's heads: forwards, and backwards at a fork. */
export class Synchronizer {
  /** Opened only when there are blocks after the tip, which proves that the node has the tip. */
  private source: BlockSource | undefined;

  constructor(
    private readonly node: ChainNode,
    private readonly mapper: Mapper,
    private readonly writer: Writer,
    private readonly state: SyncState,
    private readonly batcher: Batcher,
  ) {}

  async startAt(height: number): Promise<void> {
    this.source = await BlockSource.atStart(this.node, this.mapper, height);
    await this.batcher.apply([await this.source.startState()], true);
  }

  /** Indexes the finalized blocks up to `head`, but none after `last`. */
  async reachFinalized(head: BlockId, last: number): Promise<void> {
    const { state } = this;
    if (head.height < state.final.height || !(await this.settleRecent(head))) return;
    const to = Math.min(head.height, last);
    if (to > state.tip.height) await this.batcher.apply((await this.openSource()).finalized(to), true);
  }

  /** Indexes towards the best `head`, but no block after `last`. Returns whether it moved. */
  async approachBest(head: BlockId, last: number): Promise<boolean> {
    const branch = await findBranch(this.node, this.state.recent, head);
    const blocks = branch?.blocks.filter(({ height }) => height <= last) ?? [];
    const end = blocks.at(-1);
    if (!branch || !end) return false;
    try {
      await this.goBack(branch.ancestor);
      await this.batcher.apply((await this.openSource()).branch(blocks), false);
      return true;
    } catch (error) {
      if (!(error instanceof BlockGoneError) && (await isOnBestBranch(this.node, end))) throw error;
      throw new BranchGone(`block ${end.height} left the node's best branch`, { cause: error });
    }
  }

  async goBack(block: BlockId): Promise<void> {
    const { state, writer } = this;
    const undone = state.tip.height - block.height;
    if (undone === 0) return;
    await this.batcher.flush();
    await state.goBack(block, (to) => writer.rollBack(to));
    this.batcher.restart();
    this.node.logger.info('Undid blocks that are not final', { backTo: block.height, blocks: undone });
    if (!(await this.source?.rewind(block))) this.source = undefined;
  }

  /** Marks as final the recent blocks that lead to `head`, and undoes those that do not. False if the node is unsure. */
  private async settleRecent(head: BlockId): Promise<boolean> {
    const { node, state } = this;
    for (let end = -1; end < Math.min(head.height, state.tip.height);) {
      const { final, tip, recent } = state;
      if (recent[head.height - final.height]?.hash === head.hash) end = head.height;
      else {
        end = Math.min(head.height, tip.height, final.height + HASHES_PER_CHECK);
        const theirs = await node.blockIds(final.height, end - final.height + 1);
        const other = theirs.find(({ hash }, i) => hash !== recent[i]?.hash);
        if (other && !(await node.header(other.hash))) return false;
        if (other?.height === final.height) throw finalConflict(node, final, other);
        if (other) await this.goBack(recent[(end = other.height - 1) - final.height] as BlockId);
      }
      state.finalize(end);
    }
    return true;
  }

  private async openSource(): Promise<BlockSource> {
    const { tip, recent } = this.state;
    return (this.source ??= await BlockSource.after(this.node, this.mapper, tip, recent.at(-2)));
  }
}
