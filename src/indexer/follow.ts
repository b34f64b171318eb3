import { BlockGoneError, type ChainNode } from '../chain/node.js';
import type { BlockId } from '../chain/reader.js';
import { finalConflict } from '../chain/same-chain.js';
import { findBranch, isOnBestBranch } from '../chain/scan/branch.js';
import type { AdapterSource } from '../mappings/engine/adapter.js';
import { Mapper } from '../mappings/mapper.js';
import { plazaVersion } from '../model/package-root.js';
import { logWarnings, reindexWarnings } from '../model/warnings.js';
import type { StoreSizes } from '../store/entity-store.js';
import type { Writer } from '../store/writer.js';
import { Batcher, type BatchOptions } from './batcher.js';
import { BlockSource } from './block-source.js';
import { checkSameIndex } from './check-start.js';
import { baseHeight, firstCheckpoint, type IndexPlan } from './plan.js';
import { SyncState } from './sync-state.js';

const BACKFILL_BLOCKS = 16;
/** How often a backfill asks how far the chain has come. */
const HEAD_CHECK_MS = 2000;
const HASHES_PER_CHECK = 1000;

export interface IndexerOptions extends BatchOptions, StoreSizes {
  node: ChainNode;
  /** A database that is already migrated. */
  databaseUrl: string;
  plan: IndexPlan;
  /** Adapters beside Plaza's own. */
  adapters?: AdapterSource;
}

/** A fork took away blocks that were being read. What was not committed is read again. */
export class BranchGone extends Error {
  override name = 'BranchGone';
}

interface Heads {
  finalized: BlockId;
  best?: BlockId;
}

/** Backfills, then follows the node's heads, for as long as the writer's hold lasts or until `plan.to` is final. */
export async function follow(writer: Writer, options: IndexerOptions): Promise<void> {
  const { node, plan, logger, signal, onProgress } = options;
  const { checkpoint } = writer;
  if (checkpoint) {
    checkSameIndex(node, plan, checkpoint);
    logWarnings(logger, reindexWarnings(checkpoint));
  }
  const mapper = new Mapper(checkpoint ? (checkpoint.pallets ?? undefined) : plan.pallets, options.adapters);
  const row = { ...(checkpoint ?? firstCheckpoint(node, plan)), indexer_version: plazaVersion() };
  const state = new SyncState(row, writer.recent);
  const batcher = new Batcher(writer, state, options);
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
    const target = Math.min((best ?? finalized).height, last);
    state.noteHead(Math.max(target, reached));
    return { finalized, best };
  }

  let heads = await look();
  onProgress?.({ height: checkpoint?.height ?? base, target: state.checkpoint().target_height });
  try {
    if (!checkpoint && base > 0)
      logger.info('Starting from storage: what happened before this block is left out', { block: base + 1 });
    if (!checkpoint) await synchronizer.startAt(base);
    if (node.follow === 'finalized') await synchronizer.goBack(state.final);
    for (;;) {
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
      heads = await look();
    }
  } finally {
    await batcher.flush();
  }
}

/** Runs `work` at intervals, never two at once, until the returned function is called. Failures show elsewhere. */
function repeat(work: () => Promise<unknown>, intervalMs: number): () => void {
  let isRunning = false;
  async function run(): Promise<void> {
    if (isRunning) return;
    isRunning = true;
    await work().catch(() => undefined);
    isRunning = false;
  }
  const timer = setInterval(() => void run(), intervalMs);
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

/** Moves the index to a node's heads: forwards, and backwards at a fork. */
class Synchronizer {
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
    if (head.height < state.final.height) return;
    const isSettled = await this.settleRecent(head);
    const to = Math.min(head.height, last);
    if (!isSettled || to <= state.tip.height) return;
    const source = await this.openSource();
    await this.batcher.apply(source.finalized(to), true);
  }

  /** Indexes towards the best `head`, but no block after `last`. Returns whether it moved. */
  async approachBest(head: BlockId, last: number): Promise<boolean> {
    const branch = await findBranch(this.node, this.state.recent, head);
    const blocks = branch?.blocks.filter(({ height }) => height <= last) ?? [];
    const end = blocks.at(-1);
    if (!branch || !end) return false;
    try {
      await this.goBack(branch.ancestor);
      const source = await this.openSource();
      await this.batcher.apply(source.branch(blocks), false);
      return true;
    } catch (error) {
      const isGone = error instanceof BlockGoneError || !(await isOnBestBranch(this.node, end));
      if (!isGone) throw error;
      throw new BranchGone(`block ${end.height} left the node's best branch`, { cause: error });
    }
  }

  async goBack(block: BlockId): Promise<void> {
    const { state, writer } = this;
    const undone = state.tip.height - block.height;
    if (undone === 0) return;
    await this.batcher.flush();
    const checkpoint = await writer.rollBack({
      ...state.checkpoint(),
      height: block.height,
      hash: block.hash,
      updated_at: new Date(),
    });
    state.goBack(checkpoint);
    this.batcher.restart();
    this.node.logger.info('Undid blocks that are not final', { backTo: block.height, blocks: undone });
    const isRewound = await this.source?.rewind(block);
    if (!isRewound) this.source = undefined;
  }

  /** Marks as final the recent blocks that lead to `head`, and undoes those that do not. False if the node is unsure. */
  private async settleRecent(head: BlockId): Promise<boolean> {
    const { state } = this;
    if (state.blockAt(head.height)?.hash === head.hash) {
      state.finalize(head.height);
      return true;
    }
    do {
      const end = Math.min(head.height, state.tip.height, state.final.height + HASHES_PER_CHECK);
      const conflict = await this.firstConflict(end);
      if (conflict) return this.undoFork(conflict);
      state.finalize(end);
    } while (state.final.height < Math.min(head.height, state.tip.height));
    return true;
  }

  /** The node's first block, from our last finalized one up to `end`, that differs from ours. */
  private async firstConflict(end: number): Promise<BlockId | undefined> {
    const start = this.state.final.height;
    const theirs = await this.node.blockIds(start, end - start + 1);
    return theirs.find(({ height, hash }) => hash !== this.state.blockAt(height)?.hash);
  }

  /** Goes back to the parent of a finalized block that is not ours. False if the node does not have that block. */
  private async undoFork(theirs: BlockId): Promise<boolean> {
    const { node, state } = this;
    const header = await node.findHeader(theirs.hash);
    if (!header) return false;
    const ancestor = state.blockAt(theirs.height - 1);
    if (!ancestor) throw finalConflict(node, state.final, theirs);
    await this.goBack(ancestor);
    state.finalize(ancestor.height);
    return true;
  }

  private async openSource(): Promise<BlockSource> {
    const { tip, recent } = this.state;
    this.source ??= await BlockSource.after(this.node, this.mapper, tip, recent.at(-2));
    return this.source;
  }
}
