// The draft gives no storage to follow. Its rows end only when an upgrade removes the pallet.
import { columnsIn, type KeyMapping, type State } from '../../engine/state.js';
import { approvalRows, collectionRows } from '../state.js';

/** A collection takes all its other rows with it. */
export const draftKeys: KeyMapping[] = [endsWithPallet(collectionRows), endsWithPallet(approvalRows)];

function endsWithPallet<Key, Stored, Row extends { id: string }>(
  rows: Omit<State<Key, Stored, Row>, 'read'>,
): KeyMapping {
  const state: State<Key, Stored, Row> = {
    ...rows,
    read: () => Promise.resolve(undefined),
    owns: (row, pallet, ctx) => !ctx.block.runtime.pallet(pallet) && rows.owns(row, pallet, ctx),
  };
  return columnsIn(undefined, 'no item', state, () => []);
}
