// Brings rows in line with storage: those that a block touched, and all of a pallet's when it may have been migrated.
import type { Storage, StorageEntry } from '../../chain/storage.js';
import type { Hex } from '../../chain/values.js';
import { Account } from '../../model/entities.js';
import type { Adapter } from './adapter.js';
import type { Context } from './context.js';
import { type AnyState, type KeyMapping, type Scope, startReading, type TouchedRow } from './state.js';

/** The order in which state is written at a block's end. A row's relations come before it. */
const ENTITIES = [
  'Asset',
  'Community',
  'CommunityLocation',
  'Collection',
  'Token',
  'Attribute',
  'Holding',
  'Approval',
  'Membership',
  'Listing',
  'Balance',
  'Proposal',
  'Vote',
  'Payment',
  'Order',
  'OrderItem',
];

const ROWS_PER_PAGE = 1000;

type Page = Map<string, TouchedRow>;

interface ReadRow {
  state: AnyState;
  key: unknown;
  stored: unknown;
}

/** Some entries of one item, in one block's state. */
interface KeyRange {
  mapping: KeyMapping;
  storage: Storage;
  keys: unknown[];
}

/** A pallet whose rows end unless its storage still has them. */
interface Owner {
  pallet: string;
  state: AnyState;
}

/** The state to write at one block's end. */
export class Reconciliation {
  private readonly ranges: KeyRange[] = [];
  private readonly owners: Owner[] = [];
  /** For each entity with no range to list, its rows as they were read ahead. */
  private readonly ready = new Map<string, ReadRow[]>();

  /** `retired` are the last runtime's adapters whose pallets have gone, or have changed generation. */
  constructor(
    private readonly scope: Scope,
    adapters: Adapter[],
    whole: Adapter[],
    retired: Adapter[],
  ) {
    const { storage, previous } = scope.block;
    for (const { pallet, item, keys } of sortedValues(scope.touchedPrefixes)) {
      const mappings = adapters.flatMap(keyMappings).filter((other) => other.pallet === pallet && other.item === item);
      for (const mapping of mappings)
        this.ranges.push({ mapping, storage: previous, keys }, { mapping, storage, keys });
    }
    for (const mapping of whole.flatMap(keyMappings)) {
      if (mapping.makesRows) this.ranges.push({ mapping, storage, keys: [] });
    }
    for (const adapter of [...whole, ...retired]) {
      const states = new Set(keyMappings(adapter).map(({ state }) => state));
      for (const state of states) this.owners.push({ pallet: adapter.pallet, state });
    }
  }

  /** Waits for the touched rows' storage, so that writing them need not. */
  async readAhead(): Promise<void> {
    for (const [entity, page] of this.scope.touched) this.ready.set(entity, await readRows(page));
  }

  /** Reads all that `write` would, with no store. */
  async dryRun(): Promise<void> {
    for (const entity of this.entities()) for await (const page of this.pages(entity)) await readRows(page);
  }

  async write(ctx: Context): Promise<void> {
    for (const entity of this.entities()) {
      const owners = this.owners.filter(({ state }) => state.entity.name === entity);
      if (owners.length === 0 && !this.ranges.some((range) => entityOf(range) === entity)) {
        await writeRows(this.ready.get(entity) ?? [], ctx);
        continue;
      }
      for await (const page of this.pages(entity)) {
        const rows = await readRows(page);
        await prefetch(rows, ctx);
        await writeRows(rows, ctx);
        if (owners.length > 0) await ctx.store.mark(entity, await idsInStorage(rows, ctx));
      }
      if (owners.length > 0) await endUnmarked(entity, owners, ctx);
    }
  }

  /** Those that have state to write, in order. Any that ENTITIES lacks come last. */
  private entities(): string[] {
    const listed = [...this.ranges.map(entityOf), ...this.owners.map(({ state }) => state.entity.name)];
    const names = new Set([...this.scope.touched.keys(), ...listed]);
    const others = [...names].filter((name) => !ENTITIES.includes(name));
    return [...ENTITIES.filter((name) => names.has(name)), ...others.sort()];
  }

  /** The entity's touched rows, and those of its ranges. Only one page is held at a time. */
  private async *pages(entity: string): AsyncGenerator<Page> {
    const { scope } = this;
    let page: Page = new Map(scope.touched.get(entity));
    for (const range of this.ranges) {
      if (entityOf(range) !== entity) continue;
      for await (const key of listKeys(range, scope)) {
        startReading(page, range.mapping.state, key, scope);
        if (page.size < ROWS_PER_PAGE) continue;
        yield page;
        page = new Map();
      }
    }
    yield page;
  }
}

function keyMappings({ keys = [] }: Adapter): KeyMapping[] {
  return keys;
}

function entityOf({ mapping }: KeyRange): string {
  return mapping.state.entity.name;
}

/** Sorted, because the order in which things were touched depends on the order of the node's replies. */
function sortedValues<T>(map: Map<string, T>): T[] {
  return [...map.keys()].sort().map((key) => map.get(key) as T);
}

async function* listKeys(range: KeyRange, scope: Scope): AsyncGenerator<unknown> {
  for await (const entries of listEntries(range)) {
    for (const entry of entries) yield* range.mapping.keysOf(entry as StorageEntry<never, never>, scope);
  }
}

async function* listEntries({ mapping, storage, keys }: KeyRange): AsyncGenerator<StorageEntry<unknown, unknown>[]> {
  const { pallet, item } = mapping;
  if (!pallet) return;
  const isOneEntry = storage.runtime.pallet(pallet)?.item(item)?.keyTypes.length === keys.length;
  if (!isOneEntry) {
    yield* storage.pages(pallet, item, ...keys);
    return;
  }
  const value = await storage.get(pallet, item, ...keys);
  if (value !== undefined) yield [{ keys, value }];
}

async function readRows(page: Page): Promise<ReadRow[]> {
  const rows = sortedValues(page);
  const stored = await Promise.all(rows.map((row) => row.stored));
  return rows.map(({ state, key }, position) => ({ state, key, stored: stored[position] }));
}

/** Lookups that start together cost one query, and are then in the store's cache. */
async function prefetch(rows: ReadRow[], ctx: Context): Promise<void> {
  await Promise.all(
    rows.map(async ({ state, key }) => {
      const found = listOf(await state.find(key, ctx)) as Record<PropertyKey, Hex | undefined>[];
      const accounts = found.flatMap((row) => state.entity.accountFields.flatMap((field) => row[field] ?? []));
      await Promise.all(accounts.map((id) => ctx.get(Account, id)));
    }),
  );
}

async function writeRows(rows: ReadRow[], ctx: Context): Promise<void> {
  for (const { state, key, stored } of rows) {
    if (stored !== undefined) {
      await state.write(key, stored, ctx);
      continue;
    }
    for (const row of listOf(await state.find(key, ctx))) await state.end(row, ctx);
  }
}

async function idsInStorage(rows: ReadRow[], ctx: Context): Promise<string[]> {
  const stored = rows.filter((row) => row.stored !== undefined);
  const found = await Promise.all(stored.map(({ state, key }) => state.find(key, ctx)));
  return found.flatMap(listOf).map(({ id }) => id);
}

function listOf<Row>(found: Row | Row[] | undefined): Row[] {
  return Array.isArray(found) ? found : [found].filter((row) => row !== undefined);
}

async function endUnmarked(entity: string, owners: Owner[], ctx: Context): Promise<void> {
  for await (const page of ctx.store.unmarked(entity)) {
    for (const { id } of page) {
      for (const { pallet, state } of owners) {
        // Ending one row may have changed another, so each is taken as it is now.
        const row = await ctx.store.get(entity, id);
        if (row && (await state.owns(row, pallet, ctx))) await state.end(row, ctx);
      }
    }
  }
}
