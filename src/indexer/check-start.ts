import { EVENTS_KEY } from '../chain/events.js';
import type { ChainNode } from '../chain/node.js';
import { loadRuntime } from '../chain/runtime/load.js';
import { ANOTHER_DATABASE, checkChainId, checkSameChain, finalConflict } from '../chain/same-chain.js';
import { isSamePallet } from '../mappings/adapters.js';
import { RuntimeMapping } from '../mappings/runtime-mapping.js';
import type { CheckpointRow } from '../model/tables.js';
import { UserError } from '../report/errors.js';
import { nearMiss } from '../report/near-miss.js';
import { baseHeight, type IndexPlan, palletList } from './plan.js';

/** Refuses, before anything is written, a start that cannot work. */
export async function checkStart(
  node: ChainNode,
  plan: IndexPlan,
  checkpoint: CheckpointRow | undefined,
): Promise<void> {
  checkChainId(node, plan.chainId);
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

export function checkSameIndex(node: ChainNode, plan: IndexPlan, checkpoint: CheckpointRow): void {
  checkSameChain(node, checkpoint);
  checkSameMappings(plan, checkpoint);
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

/** Without one of its mappings an index would skip events, and with a new one it would lack the earlier rows. */
export function checkSameMappings({ libraryMappings }: IndexPlan, { library_mappings }: CheckpointRow): void {
  const [had, given] = [library_mappings, libraryMappings].map((names) =>
    names?.length ? `a program's mappings for ${names.toSorted().join(', ')}` : "only Plaza's own mappings",
  );
  if (had === given) return;
  throw new UserError(
    `The database was indexed with ${had}, but this run has ${given}.\n` +
      `Carry on with the program or command that made it, or ${ANOTHER_DATABASE}.`,
  );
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
