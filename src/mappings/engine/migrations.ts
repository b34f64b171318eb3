// Finds the state that a block may have changed with no event: by a migration, or by root's writes to storage.
import type { Block } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import { isMigrating, migrationsPallet } from '../../chain/migrations.js';
import type { StorageItem } from '../../chain/runtime/storage-item.js';
import { type Bytes, type Hex, toHex } from '../../chain/values.js';
import { UserError } from '../../report/errors.js';
import type { Adapter } from './adapter.js';
import type { Prefix } from './state.js';

/** The adapters whose whole storage is to be reconciled. Undefined while the chain's storage is between two forms. */
export async function migratedAdapters(
  block: Block,
  isStart: boolean,
  adapters: Adapter[],
): Promise<Adapter[] | undefined> {
  const migrations = migrationsPallet(block.runtime)?.name;
  const isChainMigrated = isStart || block.migrated || block.events.some(({ pallet }) => pallet === migrations);
  if (isChainMigrated && (await isMigrating(block.storage))) {
    if (!isStart) return undefined;
    throw new UserError(
      `Block ${block.height} is in the middle of a multi-block migration, so an index cannot start from its state.\n` +
        'Start before the runtime upgrade, or after the event UpgradeCompleted.',
    );
  }
  const migrated: Adapter[] = [];
  for (const adapter of adapters) {
    const { pallet, migration } = adapter;
    const isPalletMigrated = migration && block.events.some((event) => isEvent(event, pallet, migration.event));
    if (!isChainMigrated && !isPalletMigrated) continue;
    // Entries in the old layout read as absent until then, which would end their rows.
    if (isStart || !(await migration?.isRunning(block))) migrated.push(adapter);
  }
  return migrated;
}

/** The mapped entries that root has set or removed. Where their keys cannot be told, that is the whole item. */
export function writtenByRoot(block: Block, adapters: Adapter[]): Prefix[] {
  const prefixes: Prefix[] = [];
  for (const key of keysWritten(block)) {
    for (const { pallet, item: name } of adapters.flatMap(({ keys }) => keys ?? [])) {
      const item = pallet && block.runtime.pallet(pallet)?.item(name);
      if (!item) continue;
      const prefix = item.keyPrefix([]);
      if (key.startsWith(prefix) || prefix.startsWith(key))
        prefixes.push({ pallet, item: name, keys: keysIn(item, key) });
    }
  }
  return prefixes;
}

/** Whole keys, and for `kill_prefix` the beginning of some. */
function keysWritten({ calls }: Block): Hex[] {
  const keys = calls.flatMap(({ pallet, name, args, succeeded }): Bytes[] => {
    if (pallet !== 'System' || !succeeded) return [];
    if (name === 'set_storage') return (args.items as [Bytes, Bytes][]).map(([key]) => key);
    if (name === 'kill_storage') return args.keys as Bytes[];
    return name === 'kill_prefix' ? [args.prefix as Bytes] : [];
  });
  return keys.map(toHex);
}

function keysIn(item: StorageItem, key: Hex): unknown[] {
  try {
    return item.decodeKey(key);
  } catch {
    return [];
  }
}
