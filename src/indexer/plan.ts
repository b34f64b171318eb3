import type { ChainNode } from '../chain/node.js';
import { plazaVersion } from '../model/package-root.js';
import type { CheckpointRow } from '../model/tables.js';

export interface IndexPlan {
  /** The first block whose events are indexed. The state before it comes from storage. */
  from?: number;
  to?: number;
  /** Limits the index to these pallets and those they need. */
  pallets?: string[];
  /** The pallets of the mappings given to the library, which the database must always be indexed with. */
  libraryMappings?: string[];
  /** The genesis hash that the chain must have. */
  chainId?: string;
}

/** The finalized block whose state the index has, or will start from. Genesis has no events, so 0 and 1 start alike. */
export function baseHeight(plan: IndexPlan, checkpoint: CheckpointRow | undefined): number {
  return checkpoint?.finalized_height ?? Math.max((plan.from ?? 0) - 1, 0);
}

export function palletList({ pallets }: IndexPlan): string[] | null {
  return pallets ? [...new Set(pallets.map((name) => name.toLowerCase()))].sort() : null;
}

export function firstCheckpoint(node: ChainNode, plan: IndexPlan): CheckpointRow {
  return {
    genesis_hash: node.genesisHash,
    chain: node.name,
    spec_name: '',
    pallets: palletList(plan),
    recognised: null,
    library_mappings: plan.libraryMappings ?? null,
    start_height: plan.from ?? 0,
    height: -1,
    hash: '',
    finalized_height: -1,
    target_height: -1,
    generation: 0,
    unknown_events: 0,
    indexer_version: plazaVersion(),
    updated_at: new Date(),
    node_seen_at: null,
    reindex_reason: null,
    rescan_from: null,
  };
}
