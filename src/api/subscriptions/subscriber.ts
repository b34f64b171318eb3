import { isUnavailable, unavailable } from '../errors.js';
import { notice } from './change.js';
import type { Change } from './change.js';
import { WHOLE_BLOCK, printCursor } from './cursor.js';
import type { Position } from './cursor.js';
import type { Feed } from './feed.js';
import type { Piece } from './feed-pages.js';
import { hasTags, mayMatch } from './filter.js';
import type { Interest } from './filter.js';
import { GONE, isMessage } from './renderer.js';
import type { View } from './renderer.js';

/** What a subscriber needs next: another turn at once, any wake, or news after the end that it has reached. */
export type Need = 'turn' | 'wake' | Position;

/** What the hub drives. */
export interface Subscription {
  readonly finalized: boolean;
  advance(feed: Feed): AsyncGenerator<Buffer[], Need>;
  checkPatience?(): void;
}

/**
 * One subscription's way along the feed. Catching up and following are the same thing: it reads what comes after its
 * position when its client has room, so nothing is ever queued for it, and no notification carries data to lose.
 */
export class Subscriber implements Subscription {
  readonly finalized: boolean;
  private position?: Position;
  private fromBlock?: number;
  private announced?: string;
  private aheadSince?: number;

  constructor(
    private readonly interest: Interest,
    private readonly view: View,
    private readonly patienceMs: number,
  ) {
    this.finalized = interest.finalized;
    this.position = interest.after;
    this.fromBlock = interest.fromBlock;
  }

  async *advance(feed: Feed): AsyncGenerator<Buffer[], Need> {
    try {
      const piece = await this.nextPiece(feed);
      const changes = piece && (await this.choose(piece, feed));
      if (!changes || (changes.length > 0 && !(yield* this.deliver(changes)))) return 'wake';
      this.position = piece.end;
      if (this.interest.progress) yield* this.announce(piece.end);
      return piece.isLast ? piece.end : 'turn';
    } catch (error) {
      // The position stands, so a database that is away is only a delay.
      if (!isUnavailable(error)) throw error;
      this.aheadSince = undefined;
      return 'wake';
    }
  }

  /** A cursor that the database never comes to must not look like a quiet chain. */
  checkPatience(): void {
    if (this.aheadSince === undefined || performance.now() - this.aheadSince < this.patienceMs) return;
    throw unavailable("This server's database has not reached the cursor. Try again later, or on another server.");
  }

  private async nextPiece(feed: Feed): Promise<Piece | undefined> {
    const { finalized } = this;
    // On an empty index, everything is still to come.
    if (!this.position && !(await feed.checkpoint())) this.fromBlock ??= 0;
    this.position ??= await feed.start(this.fromBlock, finalized);
    const step = this.position && (await feed.after(this.position, finalized));
    this.aheadSince = step === 'ahead' ? (this.aheadSince ?? performance.now()) : undefined;
    return step === 'ahead' ? undefined : step;
  }

  private async choose(piece: Piece, feed: Feed): Promise<Change[] | undefined> {
    const { interest } = this;
    if (piece.changes[0]?.kind === 'REVERT') return piece.changes;
    const candidates = piece.changes.filter((change) => mayMatch(interest, change));
    if (interest.tags.length === 0 || candidates.length === 0) return candidates;
    const isTagged = await feed.tag(piece, new Set(candidates.map(({ entity = '' }) => entity)));
    return isTagged ? candidates.filter((change) => hasTags(interest, change)) : undefined;
  }

  private async *announce(end: Position): AsyncGenerator<Buffer[], void> {
    const cursor = printCursor(end);
    if (end.passed !== WHOLE_BLOCK || cursor === this.announced) return;
    if (yield* this.deliver([notice('PROGRESS', end.block, end)])) this.announced = cursor;
  }

  /** False if the changes left the chain on the way. */
  private async *deliver(changes: Change[]): AsyncGenerator<Buffer[], boolean> {
    for (let sent = 0; sent < changes.length;) {
      const renderings = await this.view.render(changes.slice(sent, sent + this.view.stride));
      const stop = renderings.find((rendering) => !isMessage(rendering));
      const messages = (stop ? renderings.slice(0, renderings.indexOf(stop)) : renderings) as Buffer[];
      if (messages.length > 0) {
        sent += messages.length;
        this.position = changes[sent - 1]?.position;
        yield messages;
      }
      if (stop === GONE) return false;
      if (stop instanceof Error) throw stop;
    }
    return true;
  }
}

/** A subscription to the newest block. It has no position: a client that was slow or away gets only the latest. */
export class BlockSubscriber implements Subscription {
  private sent?: string;

  constructor(
    readonly finalized: boolean,
    private readonly view: View,
  ) {}

  async *advance(feed: Feed): AsyncGenerator<Buffer[], Need> {
    try {
      const block = await feed.newestBlock(this.finalized);
      // After a fork, the same height can have another time.
      const content = JSON.stringify(block);
      if (block && content !== this.sent) yield [await this.view.renderBlock(block)];
      this.sent = content;
    } catch (error) {
      if (!isUnavailable(error)) throw error;
    }
    return 'wake';
  }
}
