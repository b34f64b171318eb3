import { fromBufferToBase58 } from '@polkadot-api/substrate-bindings';
import type { FieldsExpression, Store } from '@subql/types-core';
import { toBuffer } from '../../chain/values.js';
import type { Hex } from '../../chain/values.js';
import { Account } from '../../model/entities.js';
import type { EntityType } from '../../model/entity-type.js';

/** A change to the index, made from what an adapter has already read from the chain. */
export type Step = (ctx: Context) => Promise<unknown>;

interface Row {
  id: string;
}

interface HistoryRow extends Row {
  blockNumber: number;
  timestamp: Date;
}

export interface ContextOptions {
  store: Store;
  /** The most rows that one lookup in the store may ask for. */
  pageSize: number;
  height: number;
  timestamp: Date;
  ss58Format: number;
}

/** What a handler sees: the store, typed, and where in the chain it is. */
export class Context {
  readonly height: number;
  readonly timestamp: Date;
  /** The accounts and community that the current event concerns, beyond those it names. */
  concerns: { accounts: Hex[]; communityId?: string | null } = { accounts: [] };
  private readonly blockId: string;
  private eventIndex: number | undefined;
  private readonly idsGiven = new Map<string, number>();

  constructor(private readonly options: ContextOptions) {
    this.height = options.height;
    this.timestamp = options.timestamp;
    this.blockId = String(options.height).padStart(10, '0');
  }

  /** The block and time of the current event. Both are null after the events, for what is only found in storage. */
  get witnessed(): { block: number | null; at: Date | null } {
    return this.eventIndex === undefined ? { block: null, at: null } : { block: this.height, at: this.timestamp };
  }

  /** Moves on to an event, or with no index to the block's end. */
  enter(eventIndex?: number): void {
    this.eventIndex = eventIndex;
    this.concerns = { accounts: [] };
    this.idsGiven.clear();
  }

  /** An id that sorts in chain order: the event's position, with a count if it makes several rows of one entity. */
  nextId({ name }: { name: string }): string {
    const count = this.idsGiven.get(name) ?? 0;
    this.idsGiven.set(name, count + 1);
    if (this.eventIndex === undefined) return `${this.blockId}-end-${padded(count)}`;
    return `${this.blockId}-${padded(this.eventIndex)}${count > 0 ? `-${padded(count)}` : ''}`;
  }

  get<T extends Row>(type: EntityType<T>, id: string): Promise<T | undefined> {
    return this.options.store.get(type.name, id) as Promise<T | undefined>;
  }

  async require<T extends Row>(type: EntityType<T>, id: string): Promise<T> {
    const row = await this.get(type, id);
    if (!row) throw new Error(`the index has no ${type.name} ${id}`);
    return row;
  }

  /** Every row with these values of indexed fields, in the order of their ids. Put the most selective field first. */
  async find<T extends Row>(type: EntityType<T>, where: Partial<T>): Promise<T[]> {
    const { store, pageSize: limit } = this.options;
    const filters = Object.entries(where).map(([field, value]) => [field, '=', value] as FieldsExpression<T>);
    let rows: T[] = [];
    for (let full = true; full;) {
      const page = await store.getByFields(type.name, filters, { limit, offset: rows.length, orderBy: 'id' });
      rows = rows.concat(page);
      full = page.length === limit;
    }
    return rows;
  }

  async save<T extends Row>(type: EntityType<T>, row: T): Promise<T> {
    for (const field of type.accountFields) if (row[field]) await this.account(row[field] as Hex);
    await this.options.store.set(type.name, row.id, row);
    return row;
  }

  update<T extends Row>(type: EntityType<T>, row: T, changes: Partial<T>): Promise<T> {
    return this.save(type, { ...row, ...changes });
  }

  /** Adds a row of history at the current position. */
  append<T extends HistoryRow>(type: EntityType<T>, fields: Omit<T, keyof HistoryRow>): Promise<T> {
    return this.save(type, {
      ...fields,
      id: this.nextId(type),
      blockNumber: this.height,
      timestamp: this.timestamp,
    } as T);
  }

  remove<T extends Row>(type: EntityType<T>, id: string): Promise<void> {
    return this.options.store.remove(type.name, id);
  }

  async account(id: Hex): Promise<Account> {
    const known = await this.get(Account, id);
    return known ?? this.save(Account, { id, address: fromBufferToBase58(this.options.ss58Format)(toBuffer(id)) });
  }

  /** The id of the community whose treasury an account is. */
  async communityOf(account: Hex): Promise<string | null> {
    return (await this.account(account)).treasuryOfId ?? null;
  }
}

function padded(count: number): string {
  return String(count).padStart(7, '0');
}
