import { LRUCache } from 'lru-cache';
import type { CheckpointRow } from '../../model/tables.js';
import type { Catalog } from '../catalog.js';
import { Budget } from '../request/budget.js';
import { clocksAt } from '../request/clocks.js';
import { checkIndexed, finalizedHeight } from '../request/heights.js';
import { Reader } from '../request/reader.js';
import { notice } from './change.js';
import type { Change, NewBlock } from './change.js';
import { areOnChain, positionAt, printCursor, standingOf } from './cursor.js';
import type { Position } from './cursor.js';
import { FEED_LIMITS } from './database.js';
import type { LiveDatabase } from './database.js';
import type { Piece, Pieces } from './feed-pages.js';
import { tagReader } from './filter.js';

/** What follows a position. A REVERT is a piece of its own. */
export type Step = Piece | 'ahead';

/** Pieces kept for subscribers that come to the same position a moment later. */
const KEPT_PIECES = 32;

/**
 * The feed between two wakes. Subscribers that ask it the same thing share one read, and all that have caught up stand
 * at the same position, so a block costs the same for one subscriber as for thousands.
 */
export class Feed {
  private readonly reading = new Map<string, Promise<unknown>>();
  private readonly kept = new LRUCache<string, Promise<unknown>>({ max: KEPT_PIECES });
  private readonly tagging = new WeakMap<Piece, Map<string, Promise<boolean>>>();

  constructor(
    private readonly database: LiveDatabase,
    private readonly pieces: Pieces,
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
        return { blockNumber, ...(await clocksAt(blockNumber, new Reader(snapshot, new Budget(FEED_LIMITS)))) };
      }),
    );
  }

  /** Where a subscriber with no cursor starts: before a block, or at the end. Undefined until the index is that far. */
  async start(fromBlock: number | undefined, finalized: boolean): Promise<Position | undefined> {
    const head = await this.checkpoint();
    if (!head) return undefined;
    if (fromBlock && fromBlock < head.start_height) checkIndexed(fromBlock, head);
    const height = fromBlock === undefined ? lastBlock(head, finalized) : fromBlock - 1;
    if (height > lastBlock(head, finalized)) return undefined;
    return this.shared(`at ${height}`, () => this.database.read((snapshot) => positionAt(height, head, snapshot)));
  }

  after(position: Position, finalized: boolean): Promise<Step> {
    return this.shared(`after ${finalized} ${printCursor(position)}`, () =>
      this.database.read(async (snapshot): Promise<Step> => {
        const checkpoint = await snapshot.checkpoint();
        if (!checkpoint) return 'ahead';
        const standing = await standingOf(position, finalized, checkpoint, snapshot);
        if (standing === 'ahead') return standing;
        if (standing === 'on chain') return this.pieces.after(position, lastBlock(checkpoint, finalized), snapshot);
        const end = await positionAt(standing.revertTo, checkpoint, snapshot);
        // What is kept may lead back onto the abandoned branch.
        this.forget();
        return { changes: [notice('REVERT', standing.revertTo, end)], end, isLast: false };
      }),
    );
  }

  /** Gives tags to a piece's changes of these entities. False if a fork has taken them out of the index. */
  async tag(piece: Piece, entities: Set<string>): Promise<boolean> {
    const started = this.tagging.get(piece) ?? new Map<string, Promise<boolean>>();
    this.tagging.set(piece, started);
    const missing = [...entities].filter((entity) => !started.has(entity));
    if (missing.length > 0) {
      const tagged = this.readTags(piece.changes.filter(({ entity = '' }) => missing.includes(entity)));
      for (const entity of missing) started.set(entity, tagged);
    }
    return (await Promise.all([...entities].flatMap((entity) => started.get(entity) ?? []))).every(Boolean);
  }

  forget(): void {
    this.reading.clear();
    this.kept.clear();
  }

  private readTags(changes: Change[]): Promise<boolean> {
    return this.database.read(async (snapshot) => {
      const positions = changes.map(({ position }) => position);
      if (!(await areOnChain(positions, snapshot))) return false;
      const reader = new Reader(snapshot, new Budget(FEED_LIMITS));
      const entities = this.catalog.model.entities.filter(({ name }) => changes.some(({ entity }) => entity === name));
      const readers = new Map(entities.map((entity) => [entity.name, tagReader(this.catalog, entity, reader)]));
      await Promise.all(
        changes.map(async (change) => (change.tags = await readers.get(change.entity ?? '')?.(change))),
      );
      return true;
    });
  }

  private shared<T>(key: string, read: () => Promise<T>): Promise<T> {
    const known = this.reading.get(key) ?? this.kept.get(key);
    if (known) return known as Promise<T>;
    const result = read();
    const keep = (): void => {
      if (this.reading.get(key) !== result) return;
      this.reading.delete(key);
      this.kept.set(key, result);
    };
    this.reading.set(key, result);
    result.then(keep, keep);
    return result;
  }
}

const lastBlock = (checkpoint: CheckpointRow, finalized: boolean): number =>
  finalized ? finalizedHeight(checkpoint) : checkpoint.height;
