import { findBranch, isOnBestBranch } from '../chain/scan/branch.js';
import { BlockGoneError } from '../chain/node.js';
import type { BlockId, ChainNode } from '../chain/node.js';
import type { Mapper } from '../mappings/mapper.js';
import type { Writer } from '../store/writer.js';
import type { Batcher } from './batch.js';
import { BlockSource } from './block-source.js';
import type { Position } from './position.js';
import { finalConflict } from './same-chain.js';

const HASHES_PER_CHECK = 1000;

/** A fork took away blocks that were being read. What was not committed is read again. */
export class BranchGone extends Error {
  override name = 'BranchGone';
}

/** Moves the index to a node's heads: forwards, and backwards at a fork. */
export class Follower {
  /** Opened only when there are blocks after the tip, which proves that the node has the tip. */
  private source: BlockSource | undefined;

  constructor(
    private readonly node: ChainNode,
    private readonly mapper: Mapper,
    private readonly writer: Writer,
    private readonly position: Position,
    private readonly batcher: Batcher,
  ) {}

  async startAt(height: number): Promise<void> {
    this.source = await BlockSource.atStart(this.node, this.mapper, height);
    await this.batcher.take([await this.source.startState()], true);
  }

  /** Indexes the finalized blocks up to `head`, but none after `last`. */
  async reachFinalized(head: BlockId, last: number): Promise<void> {
    const { position } = this;
    if (head.height < position.final.height || !(await this.settleRecent(head))) return;
    const to = Math.min(head.height, last);
    if (to > position.tip.height) await this.batcher.take((await this.openSource()).finalized(to), true);
  }

  /** Indexes towards the best `head`, but no block after `last`. Returns whether it moved. */
  async approachBest(head: BlockId, last: number): Promise<boolean> {
    const branch = await findBranch(this.node, this.position.recent, head);
    const blocks = branch?.blocks.filter(({ height }) => height <= last) ?? [];
    const end = blocks.at(-1);
    if (!branch || !end) return false;
    try {
      await this.goBack(branch.ancestor);
      await this.batcher.take((await this.openSource()).branch(blocks), false);
      return true;
    } catch (error) {
      if (!(error instanceof BlockGoneError) && (await isOnBestBranch(this.node, end))) throw error;
      throw new BranchGone(`block ${end.height} left the node's best branch`, { cause: error });
    }
  }

  async goBack(block: BlockId): Promise<void> {
    const { position, writer } = this;
    const undone = position.tip.height - block.height;
    if (undone === 0) return;
    await this.batcher.flush();
    await position.goBack(block, (to) => writer.rollBack(to));
    this.batcher.restart();
    this.node.logger.info('Undid blocks that are not final', { backTo: block.height, blocks: undone });
    if (!(await this.source?.rewind(block))) this.source = undefined;
  }

  /** Marks as final the recent blocks that lead to `head`, and undoes those that do not. False if the node is unsure. */
  private async settleRecent(head: BlockId): Promise<boolean> {
    const { node, position } = this;
    for (let end = -1; end < Math.min(head.height, position.tip.height);) {
      const { final, tip, recent } = position;
      if (recent[head.height - final.height]?.hash === head.hash) end = head.height;
      else {
        end = Math.min(head.height, tip.height, final.height + HASHES_PER_CHECK);
        const theirs = await node.blockIds(final.height, end - final.height + 1);
        const other = theirs.find(({ hash }, i) => hash !== recent[i]?.hash);
        if (other && !(await node.header(other.hash))) return false;
        if (other?.height === final.height) throw finalConflict(node, final, other);
        if (other) await this.goBack(recent[(end = other.height - 1) - final.height] as BlockId);
      }
      position.finalize(end);
    }
    return true;
  }

  private async openSource(): Promise<BlockSource> {
    const { tip, recent } = this.position;
    return (this.source ??= await BlockSource.after(this.node, this.mapper, tip, recent.at(-2)));
  }
}
