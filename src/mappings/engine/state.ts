// What a domain says of its state, and the scope in which a block's adapters name the rows that it touched.
import type { Block } from '../../chain/block.js';
import type { StorageEntry } from '../../chain/storage.js';
import type { EntityType } from '../../model/entity-type.js';
import type { Context } from './context.js';
import type { Layout } from './layout.js';

/**
 * How one entity's rows follow storage, in both directions. A `Key` names one row in the chain's own terms, and
 * `Stored` is what storage holds of it. Every change of state goes through one of these, whatever revealed it.
 */
export interface State<Key = unknown, Stored = unknown, Row extends { id: string } = { id: string }> {
  entity: EntityType<Row>;
  /** Unique within the entity. A block's rows are written in this order. */
  idOf(key: Key): string;
  /** Reads all of the row's storage keys. Undefined when they have gone. */
  read(key: Key, scope: Scope): Promise<Stored | undefined>;
  /**
   * The key's row, if the index has one that has not ended, or its rows where one entry holds a list of them.
   * It only reads, since a page's rows are found at once.
   */
  find(key: Key, ctx: Context): Promise<Row | Row[] | undefined>;
  /** Writes the columns that storage owns, and makes the row if there is none. */
  write(key: Key, stored: Stored, ctx: Context): Promise<unknown>;
  /** Whether a row has not ended, and stands for something in this pallet's storage. */
  owns(row: Row, pallet: string, ctx: Context): boolean | Promise<boolean>;
  /** Ends a row whose keys have gone. */
  end(row: Row, ctx: Context): Promise<unknown>;
}

/** The state of some entity, whose keys and rows the engine only passes on. */
export type AnyState = Omit<State, 'entity'> & { entity: { name: string; accountFields: PropertyKey[] } };

type KeysOf<Key, Keys, Value> = (entry: StorageEntry<Keys, Value>, scope: Scope) => Iterable<Key> | AsyncIterable<Key>;

/** Which rows the entries of one storage item belong to. */
export interface KeyMapping {
  /** Undefined where no pallet plays the part. */
  pallet: string | undefined;
  item: string;
  state: AnyState;
  keysOf: KeysOf<unknown, never, never>;
  /** Whether an entry alone makes a row, so that the item is listed to find them all. */
  makesRows: boolean;
}

/** An item whose entries are rows. */
export function rowsIn<Key, Stored, Row extends { id: string }, Keys = unknown[], Value = unknown>(
  pallet: string | undefined,
  item: string,
  state: State<Key, Stored, Row>,
  keysOf: KeysOf<NoInfer<Key>, Keys, Value>,
): KeyMapping {
  return { pallet, item, state, keysOf, makesRows: true };
}

/** An item whose entries only add columns to the rows of another. */
export const columnsIn: typeof rowsIn = (...mapping) => ({ ...rowsIn(...mapping), makesRows: false });

/** Part of a state that only writes some columns of rows that another state makes and ends. */
export const COLUMNS_ONLY = {
  find: (): Promise<undefined> => Promise.resolve(undefined),
  owns: (): boolean => false,
  end: (): Promise<void> => Promise.resolve(),
};

/** A row whose storage is being read. */
export interface TouchedRow {
  state: AnyState;
  key: unknown;
  stored: Promise<unknown>;
}

/** The entries of a storage item whose keys begin with `keys`. */
export interface Prefix {
  pallet: string;
  item: string;
  keys: unknown[];
}

const ignore = (): void => undefined;

/** What adapters see of one block, and where they name the state that it may have changed. */
export class Scope {
  /** By entity, and by `State.idOf`. */
  readonly touched = new Map<string, Map<string, TouchedRow>>();
  readonly touchedPrefixes = new Map<string, Prefix>();
  private readonly memory = new Map<string, unknown>();

  constructor(
    readonly block: Block,
    readonly layout: Layout,
    /** True for the state that the index starts from, which has no events. */
    readonly isStart: boolean,
    /** The pallets whose whole storage this block reconciles. */
    readonly reconciled: ReadonlySet<string>,
  ) {}

  /** Computes something once for the block. Not for each row of a large item, since it is kept to the block's end. */
  once<T>(key: string, compute: () => T): T {
    if (!this.memory.has(key)) this.memory.set(key, compute());
    return this.memory.get(key) as T;
  }

  /** Has a row follow storage after the block's events. However many events touch it, it is read once. */
  touch<Key, Stored, Row extends { id: string }>(state: State<Key, Stored, Row>, key: NoInfer<Key>): void {
    let rows = this.touched.get(state.entity.name);
    if (!rows) {
      rows = new Map();
      this.touched.set(state.entity.name, rows);
    }
    startReading(rows, state, key, this);
  }

  /** Touches the rows of all entries, before or after the block, whose keys begin with `keys`. There may be any number. */
  touchAll(pallet: string, item: string, ...keys: unknown[]): void {
    const prefix = this.block.runtime.pallet(pallet)?.item(item)?.keyPrefix(keys);
    if (prefix) this.touchedPrefixes.set(prefix, { pallet, item, keys });
  }

  forgetTouched(): void {
    this.touched.clear();
    this.touchedPrefixes.clear();
  }
}

/** Adds a row to those that are being read, unless it is among them. */
export function startReading(rows: Map<string, TouchedRow>, state: AnyState, key: unknown, scope: Scope): void {
  const id = state.idOf(key);
  if (rows.has(id)) return;
  const stored = state.read(key, scope);
  // Whoever writes the row reports the failure.
  stored.catch(ignore);
  rows.set(id, { state, key, stored });
}
