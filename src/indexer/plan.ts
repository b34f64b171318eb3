import type { BlockId, ChainNode } from '../chain/node.js';
import { loadRuntime } from '../chain/runtime/load.js';
import { EVENTS_KEY } from '../chain/events.js';
import { isSamePallet } from '../mappings/adapters.js';
import { RuntimeMapping } from '../mappings/runtime-mapping.js';
import { plazaVersion } from '../model/package-root.js';
import type { CheckpointRow } from '../model/tables.js';
import { UserError } from '../report/errors.js';
import { nearMiss } from '../report/near-miss.js';

export interface IndexPlan {
  /** The first block whose events are indexed. The state before it comes from storage. */
  from?: number;
  to?: number;
  /** Limits the index to these pallets and those they need. */
  pallets?: string[];
  /** The genesis hash that the chain must have. */
  chainId?: string;
}

const ANOTHER_DATABASE = 'use another --data-dir or --database-url';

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
  };
}

/** Refuses, before anything is written, a start that cannot work. */
export async function checkStart(
  node: ChainNode,
  plan: IndexPlan,
  checkpoint: CheckpointRow | undefined,
): Promise<void> {
  if (plan.chainId && plan.chainId.toLowerCase() !== node.genesisHash) {
    throw new UserError(
      `${node.endpoint} is a node of ${node.name} (${node.genesisHash}), but the project's chainId is ${plan.chainId}.\n` +
        'Give an endpoint of that chain, or correct network.chainId.',
    );
  }
  if (checkpoint) checkSameIndex(node, plan, checkpoint);
  const head = await node.finalizedHead();
  const base = baseHeight(plan, checkpoint);
  if (plan.to !== undefined && plan.to < (plan.from ?? 0)) {
    throw new UserError(
      `The last block, ${plan.to}, is before the first, ${String(plan.from)}.\nCorrect --from or --to.`,
    );
  }
  // A node that is behind an index is waited for.
  if (base > head.height && checkpoint) return;
  if (base > head.height) {
    throw new UserError(
      `${node.endpoint} has finalized only block ${head.height}, and the start block is ${base + 1}.\nGive an earlier --from.`,
    );
  }
  const [parent, block] = await Promise.all([node.blockId(Math.max(base - 1, 0)), node.blockId(base)]);
  if (checkpoint?.height === base && checkpoint.hash !== block.hash) throw finalConflict(node, checkpoint, block);
  // A pruned node may still have genesis, but not the block after it.
  const first = await node.blockId(Math.min(base + 1, head.height));
  for (const id of [first, block, parent]) await node.callAt(id, 'state_getStorage', EVENTS_KEY);
  if (!checkpoint) await loadRuntime(node, parent);
  if (plan.pallets) checkPallets(node, plan.pallets, new RuntimeMapping(await loadRuntime(node, head), undefined));
}

export function finalConflict(node: ChainNode, ours: BlockId, theirs: BlockId): UserError {
  return new UserError(
    `Block ${ours.height} is ${ours.hash} in the database but ${theirs.hash} on ${node.endpoint}, and both were final.\n` +
      `Plaza never undoes a finalized block. If the chain was reset, ${ANOTHER_DATABASE}; otherwise use another endpoint.`,
  );
}

export function checkSameIndex(node: ChainNode, plan: IndexPlan, checkpoint: CheckpointRow): void {
  if (checkpoint.genesis_hash !== node.genesisHash) {
    throw new UserError(
      `The database holds another chain: ${checkpoint.chain} (${checkpoint.genesis_hash}), not ${node.name} (${node.genesisHash}).\n` +
        `Give an endpoint of that chain, or ${ANOTHER_DATABASE}.`,
    );
  }
  if (plan.from !== undefined && Math.max(plan.from, 1) !== Math.max(checkpoint.start_height, 1)) {
    throw new UserError(
      `The database was started from block ${checkpoint.start_height}, not ${plan.from}.\n` +
        `To carry on, start from ${checkpoint.start_height} or give no start block; to start anew, ${ANOTHER_DATABASE}.`,
    );
  }
  const { pallets: had } = checkpoint;
  const added = had && palletList(plan)?.filter((name) => !had.includes(name));
  if (added?.length) {
    throw new UserError(
      `The database indexes ${had?.join(', ')}, but the project also asks for ${added.join(', ')}.\n` +
        `To carry on, give only --endpoint or the project that it was started with; to add them, run "plaza reindex" with this project.`,
    );
  }
}

function checkPallets(node: ChainNode, chosen: string[], { recognised }: RuntimeMapping): void {
  const missing = chosen.filter((choice) => !recognised.some((name) => isSamePallet(name, choice)));
  const unchosen = recognised.filter((name) => !chosen.some((choice) => isSamePallet(name, choice)));
  for (const choice of missing) {
    const meant = nearMiss(choice, unchosen);
    if (!meant) continue;
    throw new UserError(
      `${node.name} has no pallet ${choice}, but it has ${meant}.\nCorrect that handler's filter.module, or remove the handler.`,
    );
  }
  if (missing.length === chosen.length) {
    throw new UserError(
      `${node.name} has none of the project's pallets (${chosen.join(', ')}).\n` +
        `Correct the handlers' filter.module. Plaza recognises these here: ${recognised.join(', ') || 'none'}.`,
    );
  }
  if (missing.length > 0)
    node.logger.warn("Some of the project's pallets are not on this chain", {
      pallets: missing.join(', '),
      recognised: recognised.join(', '),
    });
}
