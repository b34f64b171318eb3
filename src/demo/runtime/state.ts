import type { Hex } from '../../chain/values.js';
import type { Changes } from '../../rpc-server/archive.js';
import { type DispatchError, DispatchFailure } from './failure.js';
import type { StorageItem } from './storage-item.js';
import { type Call, type Event, type Origin, variant, type Variant } from './values.js';

export type Phase = Variant<'Initialization'> | Variant<'ApplyExtrinsic', number>;

export interface EventRecord {
  phase: Phase;
  event: Event;
  topics: Hex[];
}

interface Cell {
  item: StorageItem<unknown[], unknown>;
  key: unknown[];
  value: unknown;
  encodedKey?: Hex;
}

/** The storage and the events of the block being built. Values are replaced, never changed in place. */
export class State {
  height = 0;
  phase: Phase = variant('Initialization');
  events: EventRecord[] = [];
  private readonly tables = new Map<object, Map<string, Cell>>();
  private journal: { table: Map<string, Cell>; cellId: string; cell: Cell; before: unknown }[] = [];

  constructor(private readonly dispatcher: (state: State, origin: Origin, call: Call) => void) {}

  dispatch(origin: Origin, call: Call): void {
    this.dispatcher(this, origin, call);
  }

  emit(pallet: string, name: string, fields?: object): void {
    this.events.push({ phase: this.phase, event: variant(pallet, variant(name, fields)), topics: [] });
  }

  get<Key extends unknown[], Value>(item: StorageItem<Key, Value>, key: NoInfer<Key>): Value | undefined {
    return this.tables.get(item)?.get(item.cellIdOf(key))?.value as Value | undefined;
  }

  /** Undefined deletes the entry. */
  set<Key extends unknown[], Value>(
    item: StorageItem<Key, Value>,
    key: NoInfer<Key>,
    value: NoInfer<Value> | undefined,
  ): void {
    const table = this.tables.get(item) ?? new Map<string, Cell>();
    const cellId = item.cellIdOf(key);
    const cell = table.get(cellId) ?? { item: item as Cell['item'], key, value: undefined };
    this.journal.push({ table, cellId, cell, before: cell.value });
    cell.value = value;
    table.set(cellId, cell);
    this.tables.set(item, table);
  }

  entries<Key extends unknown[], Value>(item: StorageItem<Key, Value>): [Key, Value][] {
    const cells = [...(this.tables.get(item)?.values() ?? [])];
    return cells.filter(({ value }) => value !== undefined).map(({ key, value }) => [key as Key, value as Value]);
  }

  /** Runs `work` as a transaction: a DispatchFailure undoes its writes and events, and is returned. */
  transactional(work: () => void): DispatchError | undefined {
    const writes = this.journal.length;
    const events = this.events.length;
    try {
      work();
      return undefined;
    } catch (error) {
      if (!(error instanceof DispatchFailure)) throw error;
      const undone = this.journal.splice(writes);
      for (const { cell, before } of undone.reverse()) cell.value = before;
      this.events.length = events;
      return error.reason;
    }
  }

  /** Encodes what was written since the last commit. */
  commit(): Changes {
    const changes: Changes = new Map();
    for (const { table, cellId, cell, before } of this.journal) {
      if (cell.value === undefined) table.delete(cellId);
      if (cell.value === before) continue;
      cell.encodedKey ??= cell.item.encodeKey(cell.key);
      if (changes.has(cell.encodedKey)) continue;
      changes.set(cell.encodedKey, cell.value === undefined ? null : cell.item.encodeValue(cell.value));
    }
    this.journal = [];
    return changes;
  }
}
