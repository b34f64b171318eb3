import { LRUCache } from 'lru-cache';
import type { CheckpointRow } from '../../model/tables.js';
import type { Catalog } from '../catalog.js';
import { Budget } from '../request/budget.js';
import { clocksAt } from '../request/clocks.js';
import { checkIndexed } from '../request/heights.js';
import { Reader } from '../request/reader.js';
import { type Change, type NewBlock, notice } from './change.js';
import { areOnChain, cursorStatus, type FeedPosition, positionAt, printCursor } from './cursor.js';
import { FEED_LIMITS, type SubscriptionDatabase } from './database.js';
import type { FeedPage, FeedPager } from './feed-pages.js';
import { tagReader } from './filter.js';

/** For subscribers that come to the same position a moment later. */
const CACHED_READS = 32;

/**
 * The feed between two wakes. Subscribers that ask it the same thing share one read, and all that have caught up stand
 * at the same position, so a block costs the same for one subscriber as for thousands.
 */
export class Feed {
  private readonly reading = new Map<string, Promise<unknown>>();
  private readonly cached = new LRUCache<string, Promise<unknown>>({ max: CACHED_READS });
  private readonly tagging = new WeakMap<FeedPage, Map<string, Promise<boolean>>>();

  constructor(
    private readonly database: SubscriptionDatabase,
    private readonly pager: FeedPager,
    private readonly catalog: Catalog,
  ) {}

  checkpoint(): Promise<CheckpointRow | undefined> {
    return this.shared('checkpoint', () => this.database.read((snapshot) => snapshot.checkpoint()));
  }

  /** Undefined until the index has one. */
  newestBlock(finalized: boolean): Promise<NewBlock | undefined> {
    return this.shared(`newest ${finalized}`, () =>
      this.database.read(async (snapshot) => {
        const checkpoint = await snapshot.checkpoint();
        if (!checkpoint) return undefined;
        const blockNumber = lastBlock(checkpoint, finalized);
        if (blockNumber < checkpoint.start_height) return undefined;
        const reader = new Reader(snapshot, new Budget(FEED_LIMITS));
        return { blockNumber, ...(await clocksAt(blockNumber, reader)) };
      }),
    );
  }

  /** Where a subscriber with no cursor starts: before a block, or at the end. Undefined until the index is that far. */
  async start(fromBlock: number | undefined, finalized: boolean): Promise<FeedPosition | undefined> {
    const head = await this.checkpoint();
    if (!head) return undefined;
    if (fromBlock && fromBlock < head.start_height) checkIndexed(fromBlock, head);
    const height = fromBlock === undefined ? lastBlock(head, finalized) : fromBlock - 1;
    if (height > lastBlock(head, finalized)) return undefined;
    return this.shared(`at ${height}`, () => this.database.read((snapshot) => positionAt(height, head, snapshot)));
  }

  /** A REVERT is a page of its own. */
  after(position: FeedPosition, finalized: boolean): Promise<FeedPage | 'ahead'> {
    return this.shared(`after ${finalized} ${printCursor(position)}`, () =>
      this.database.read(async (snapshot): Promise<FeedPage | 'ahead'> => {
        const checkpoint = await snapshot.checkpoint();
        if (!checkpoint) return 'ahead';
        const status = await cursorStatus(position, finalized, checkpoint, snapshot);
        if (status === 'ahead') return status;
        if (status === 'on chain') return this.pager.after(position, lastBlock(checkpoint, finalized), snapshot);
        const end = await positionAt(status.revertTo, checkpoint, snapshot);
        // What is cached may lead back onto the abandoned branch.
        this.forget();
        return { changes: [notice('REVERT', status.revertTo, end)], end, isLast: false };
      }),
    );
  }

  /** Gives tags to a page's changes of these entities. False if a fork has taken them out of the index. */
  async tag(page: FeedPage, entities: Set<string>): Promise<boolean> {
    const started = this.tagging.get(page) ?? new Map<string, Promise<boolean>>();
    this.tagging.set(page, started);
    const missing = [...entities].filter((entity) => !started.has(entity));
    if (missing.length > 0) {
      const tagged = this.readTags(page.changes.filter(({ entity = '' }) => missing.includes(entity)));
      for (const entity of missing) started.set(entity, tagged);
    }
    const outcomes = await Promise.all([...entities].flatMap((entity) => started.get(entity) ?? []));
    return outcomes.every(Boolean);
  }

  forget(): void {
    this.reading.clear();
    this.cached.clear();
  }

  private readTags(changes: Change[]): Promise<boolean> {
    return this.database.read(async (snapshot) => {
      const positions = changes.map(({ position }) => position);
      if (!(await areOnChain(positions, snapshot))) return false;
      const reader = new Reader(snapshot, new Budget(FEED_LIMITS));
      const entities = this.catalog.model.entities.filter(({ name }) => changes.some(({ entity }) => entity === name));
      const readers = new Map(entities.map((entity) => [entity.name, tagReader(this.catalog, entity, reader)]));
      await Promise.all(
        changes.map(async (change) => {
          change.tags = await readers.get(change.entity ?? '')?.(change);
        }),
      );
      return true;
    });
  }

  private shared<T>(key: string, read: () => Promise<T>): Promise<T> {
    const known = this.reading.get(key) ?? this.cached.get(key);
    if (known) return known as Promise<T>;
    const result = read();
    const keep = (): void => {
      if (this.reading.get(key) !== result) return;
      this.reading.delete(key);
      this.cached.set(key, result);
    };
    this.reading.set(key, result);
    result.then(keep, keep);
    return result;
  }
}

const lastBlock = (checkpoint: CheckpointRow, finalized: boolean): number =>
  finalized ? checkpoint.finalized_height : checkpoint.height;
