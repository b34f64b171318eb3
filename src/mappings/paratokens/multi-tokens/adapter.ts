import type { Integer } from '../../../chain/values.js';
import { each, on, withoutEffect } from '../../engine/adapter.js';
import type { Adapter } from '../../engine/adapter.js';
import type { Scope } from '../../engine/scope.js';
import { freezeRules } from './freezes.js';
import { isMigrating, loadAll } from './load.js';
import { movementEvents } from './movements.js';
import { recordStorage } from './record-shapes.js';
import { stateEvents } from './state-events.js';
import { Refresher } from './storage.js';

/** Calls that change attributes and are not known to emit an event for each. */
const ATTRIBUTE_CALLS = ['force_set_attribute', 'remove_all_attributes'];

const WITHOUT_EFFECT = {
  NextCollectionIdUpdated: withoutEffect('The counter of collection ids is no entity.'),
  MigrationStep: withoutEffect('The state is loaded once, when the migration ends.'),
  ...each(
    'TokenAccountDepositUpdated CollectionDepositRecalculationInProgress CollectionDepositUpdateCompleted',
    withoutEffect('Storage deposits are no entity, and the native balance has its own events.'),
  ),
  ...each(
    'ClaimTokensInitiated ClaimTokensCompleted',
    withoutEffect('It marks the progress of a claim from Ethereum, whose tokens have their own events.'),
  ),
  CollectionAccountApprovalsMismatch: withoutEffect('It reports a migration of approvals that was refused.'),
  ...each(
    'TokenGroupCreated TokenGroupDestroyed TokenGroupAttributeSet TokenGroupAttributeRemoved',
    withoutEffect('Token groups are no entity. A token lists its groups in its info.'),
  ),
};

export function multiTokensAdapter(pallet: string): Adapter {
  async function loadState(scope: Scope): Promise<void> {
    const refresh = new Refresher(scope, pallet);
    if (!scope.isStart && (await isMigrating(refresh))) return;
    await scope.once(`load ${pallet}`, () => loadAll(refresh));
  }
  const reload = on({}, (_, scope) => loadState(scope));
  return {
    pallet,
    storage: recordStorage(pallet),
    events: {
      ...WITHOUT_EFFECT,
      ...movementEvents(pallet),
      ...stateEvents(pallet),
      Frozen: freezeRules(pallet),
      Thawed: freezeRules(pallet),
      MigrationStatusUpdated: reload,
    },
    onCall({ pallet: called, name, args }, scope) {
      if (called !== pallet || !ATTRIBUTE_CALLS.includes(name)) return;
      new Refresher(scope, pallet).attributes(args.collection_id as Integer, args.token_id as Integer | undefined);
    },
    loadState,
  };
}
