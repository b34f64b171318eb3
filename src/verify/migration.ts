import { migrationsPallet } from '../chain/migrations.js';
import type { Variant } from '../chain/values.js';
import { UserError } from '../report/errors.js';
import type { ChainState } from './chain-state.js';

/** Until a multi-block migration reaches an entry, it has its old form under the new metadata, and would read as absent. */
export async function refuseDuringMigration(state: ChainState): Promise<void> {
  const pallet = migrationsPallet(state.runtime);
  const cursor = await state.get<Variant>(pallet, 'Cursor');
  if (!cursor) return;
  const remedy =
    cursor.type === 'Stuck'
      ? "The migration has failed. Verify again once the chain's governance has mended it, and that block is indexed."
      : `Let the indexer pass the event ${pallet?.name}.UpgradeCompleted, then verify again.`;
  throw new UserError(
    `Block ${state.block.height} is in the middle of a multi-block migration, ` +
      `so its storage is between two forms and cannot be compared.\n${remedy}`,
  );
}
