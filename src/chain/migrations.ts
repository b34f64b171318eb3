import type { ChainNode } from './node.js';
import type { Pallet } from './runtime/pallet.js';
import type { Runtime } from './runtime/runtime.js';
import { NodeStorage, type Storage } from './storage.js';

/** The pallet that runs migrations over several blocks. */
export function migrationsPallet({ pallets }: Runtime): Pallet | undefined {
  return pallets.find((pallet) => pallet.hasEvents('UpgradeCompleted') && pallet.hasStorage('Cursor'));
}

/** Until a multi-block migration ends, some entries have their old form under the new metadata. */
export async function isMigrating(state: Storage): Promise<boolean> {
  const pallet = migrationsPallet(state.runtime);
  return pallet !== undefined && (await state.get(pallet.name, 'Cursor')) !== undefined;
}

/** A height before the multi-block migration that this finalized block is in the middle of. */
export async function heightBeforeMigration(node: ChainNode, height: number, runtime: Runtime): Promise<number> {
  for (let step = 1; step < height; step *= 2) {
    const state = new NodeStorage(node, await node.blockId(height - step), runtime);
    if (!(await isMigrating(state))) return height - step;
  }
  return 0;
}
