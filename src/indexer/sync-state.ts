import type { BlockId } from '../chain/reader.js';
import type { MappedBlock } from '../mappings/mapper.js';
import type { CheckpointRow } from '../model/tables.js';

/** How stale `node_seen_at` may get while no block comes. */
const HEARTBEAT_MS = 2000;

/** Where the index stands once all that was applied is committed. */
export class SyncState {
  constructor(
    private row: CheckpointRow,
    /** The last finalized block, then each block after it. Empty until the start block is applied. */
    public recent: BlockId[],
  ) {}

  get final(): BlockId {
    return this.recent[0] as BlockId;
  }

  get tip(): BlockId {
    return this.recent.at(-1) as BlockId;
  }

  /** Undefined for a block that is not among the recent ones. */
  blockAt(height: number): BlockId | undefined {
    return this.recent[height - this.final.height];
  }

  checkpoint(): CheckpointRow {
    if (this.recent.length === 0) return { ...this.row };
    return { ...this.row, height: this.tip.height, hash: this.tip.hash, finalized_height: this.final.height };
  }

  differsFrom(saved: CheckpointRow): boolean {
    if (this.recent.length === 0) return false;
    const now = this.checkpoint();
    const staleness = (now.node_seen_at?.getTime() ?? 0) - (saved.node_seen_at?.getTime() ?? 0);
    return now.hash !== saved.hash || now.finalized_height !== saved.finalized_height || staleness >= HEARTBEAT_MS;
  }

  recentFrom(height: number): BlockId[] {
    return this.recent.slice(Math.max(height - this.final.height, 0));
  }

  advance({ height, hash }: BlockId, isFinal: boolean): void {
    if (isFinal) this.recent = [];
    this.recent.push({ height, hash });
    this.row.updated_at = new Date();
  }

  noteMapped({ block, recognised, unknownEvents }: MappedBlock): void {
    this.row.spec_name = block.runtime.version.specName;
    this.row.recognised = recognised;
    this.row.unknown_events += unknownEvents.length;
  }

  noteHead(target: number): void {
    this.row.target_height = target;
    this.row.node_seen_at = new Date();
  }

  finalize(height: number): void {
    this.recent = this.recentFrom(height);
  }

  /** Follows a rollback of the database to a recent block. */
  goBack(checkpoint: CheckpointRow): void {
    this.row = { ...checkpoint };
    this.recent = this.recent.filter(({ height }) => height <= checkpoint.height);
  }
}
