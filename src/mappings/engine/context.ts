import { fromBufferToBase58 } from '@polkadot-api/substrate-bindings';
import type { FieldsExpression } from '@subql/types-core';
import type { Block } from '../../chain/block.js';
import { type Hex, toBuffer } from '../../chain/values.js';
import { Account } from '../../model/entities.js';
import type { EntityType } from '../../model/entity-type.js';
import type { RowStore } from '../../model/row-store.js';

interface Row {
  id: string;
}

interface HistoryRow extends Row {
  blockNumber: number;
  timestamp: Date;
}

const GENERIC_SS58_FORMAT = 42;
/** A block may have millions of rows, so what is remembered of them is dropped at this count. */
const MOST_REMEMBERED = 10_000;

/** What a handler sees: the store, typed, and where in the chain it is. */
export class Context {
  readonly height: number;
  readonly timestamp: Date;
  /** The accounts and community that the current event concerns, beyond those it names. */
  participants: { accounts: Hex[]; communityId?: string | null } = { accounts: [] };
  private readonly blockId: string;
  private eventIndex: number | undefined;
  private positionId: string | undefined;
  /** For each entity, how many ids it has had at the last position at which it had any. */
  private readonly idsGiven = new Map<string, { positionId: string; count: number }>();
  /** Nearly every row names accounts, and a block names the same ones many times. */
  private readonly accounts = new Map<Hex, Account>();
  private readonly lookups = new Map<string, Map<string, unknown>>();
  private readonly memory = new Map<string, unknown>();

  constructor(
    readonly store: RowStore,
    readonly block: Block,
    /** True for the state that the index starts from, which has no events. */
    readonly isStart: boolean,
  ) {
    this.height = block.height;
    this.timestamp = block.timestamp;
    this.blockId = String(block.height).padStart(10, '0');
  }

  /** The block and time of the current event. Both are null after the events, for what is only found in storage. */
  get eventTime(): { block: number | null; at: Date | null } {
    return this.eventIndex === undefined ? { block: null, at: null } : { block: this.height, at: this.timestamp };
  }

  /** Moves on to an event, or with no index to the block's end. */
  enter(eventIndex?: number): void {
    this.eventIndex = eventIndex;
    this.participants = { accounts: [] };
    this.positionId = undefined;
  }

  /** An id that sorts in chain order: the event's position, with a count if it makes several rows of one entity. */
  nextId({ name }: { name: string }): string {
    const isEnd = this.eventIndex === undefined;
    this.positionId ??= [this.blockId, isEnd ? 'end' : padded(this.eventIndex ?? 0)].join('-');
    const { positionId } = this;
    const given = this.idsGiven.get(name);
    const count = given?.positionId === positionId ? given.count : 0;
    this.idsGiven.set(name, { positionId, count: count + 1 });
    return isEnd || count > 0 ? `${positionId}-${padded(count)}` : positionId;
  }

  get<T extends Row>(type: EntityType<T>, id: string): Promise<T | undefined> {
    return this.store.get(type.name, id) as Promise<T | undefined>;
  }

  async require<T extends Row>(type: EntityType<T>, id: string): Promise<T> {
    const row = await this.get(type, id);
    if (!row) throw new Error(`the index has no ${type.name} ${id}`);
    return row;
  }

  /** Every row with these values of indexed fields, in the order of their ids. Put the most selective field first. */
  find<T extends Row>(type: EntityType<T>, where: Partial<T>): Promise<T[]> {
    return this.store.getByFields(type.name, filtersOf(where), { limit: Infinity });
  }

  /** As `find`, for any number of rows. They are read a page at a time, and may be written meanwhile. */
  async *scan<T extends Row>(type: EntityType<T>, where: Partial<T>): AsyncGenerator<T> {
    for await (const page of this.store.pages(type.name, filtersOf(where))) yield* page;
  }

  /** Makes something once for the block, for its handlers to share. */
  once<T>(key: string, make: () => T): T {
    if (!this.memory.has(key)) this.memory.set(key, make());
    return this.memory.get(key) as T;
  }

  /** Gives the same answer again until a row of the entity is written. `look` must read no other entity. */
  remembered<T>({ name }: { name: string }, key: string, look: () => T): T {
    let answers = this.lookups.get(name);
    if (!answers || answers.size >= MOST_REMEMBERED) {
      answers = new Map();
      this.lookups.set(name, answers);
    }
    const known = answers.get(key) as T | undefined;
    if (known) return known;
    const answer = look();
    answers.set(key, answer);
    return answer;
  }

  save<T extends Row>(type: EntityType<T>, row: T): Promise<T> {
    for (const field of type.accountFields) {
      const id = row[field] as Hex | null | undefined;
      if (id && !this.accounts.has(id)) return this.account(id).then(() => this.save(type, row));
    }
    if (type.name === Account.name) this.accounts.set(row.id, row as Row as Account);
    this.lookups.delete(type.name);
    return this.store.set(type.name, row.id, row).then(() => row);
  }

  // Here and in `append`, a spread would give each row a hidden class of its own, which slows all that reads it.
  update<T extends Row>(type: EntityType<T>, row: T, changes: Partial<T>): Promise<T> {
    return this.save(type, Object.assign({}, row, changes));
  }

  /** Adds a row of history at the current position. */
  append<T extends HistoryRow>(type: EntityType<T>, fields: Omit<T, keyof HistoryRow>): Promise<T> {
    const position = { id: this.nextId(type), blockNumber: this.height, timestamp: this.timestamp };
    return this.save(type, Object.assign(position, fields) as T);
  }

  remove<T extends Row>(type: EntityType<T>, id: string): Promise<void> {
    this.lookups.delete(type.name);
    return this.store.remove(type.name, id);
  }

  /** Spares a wait, for an account that this block has already met. */
  knownAccount(id: Hex): Account | undefined {
    return this.accounts.get(id);
  }

  async account(id: Hex): Promise<Account> {
    const known = this.accounts.get(id) ?? (await this.get(Account, id));
    if (this.accounts.size >= MOST_REMEMBERED) this.accounts.clear();
    if (!known) return this.save(Account, { id, address: addressOf(id, this.block) });
    this.accounts.set(id, known);
    return known;
  }

  /** False only for an account that this block has met, and that is no treasury. */
  mayBeTreasury(id: Hex | undefined): boolean {
    const account = id && this.accounts.get(id);
    return account ? !!account.treasuryOfId : !!id;
  }

  /** The id of the community whose treasury an account is. */
  async communityOf(account: Hex): Promise<string | null> {
    return (this.accounts.get(account) ?? (await this.account(account))).treasuryOfId ?? null;
  }
}

function filtersOf<T extends Row>(where: Partial<T>): FieldsExpression<T>[] {
  return Object.entries(where).map(([field, value]) => [field, '=', value] as FieldsExpression<T>);
}

function addressOf(id: Hex, { properties, runtime }: Block): string {
  const format = properties.ss58Format ?? runtime.pallet('System')?.constant('SS58Prefix') ?? GENERIC_SS58_FORMAT;
  return fromBufferToBase58(Number(format))(toBuffer(id));
}

function padded(count: number): string {
  return String(count).padStart(7, '0');
}
