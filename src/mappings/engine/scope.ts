import type { Block } from '../../chain/block.js';
import type { Layout } from './layout.js';
import type { AnyState, State } from './state.js';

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
