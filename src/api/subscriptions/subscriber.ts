import { isUnavailable, unavailable } from '../errors.js';
import { type Change, notice } from './change.js';
import { type FeedPosition, printCursor, WHOLE_BLOCK } from './cursor.js';
import type { FeedPage } from './feed-pages.js';
import type { Feed } from './feed.js';
import { type ChangeFilter, hasTags, mayMatch } from './filter.js';
import { GONE, isMessage, type Renderer } from './renderer.js';

/** When a subscriber goes on: another turn at once, any wake, or news after the end that it has reached. */
export type ResumeAt = 'turn' | 'wake' | FeedPosition;

/** What the hub drives. */
export interface Subscriber {
  readonly finalized: boolean;
  advance(feed: Feed): AsyncGenerator<Buffer[], ResumeAt>;
}

/**
 * One subscription's way along the feed. Catching up and following are the same thing: it reads what comes after its
 * position when its client has room, so nothing is ever queued for it, and no notification carries data to lose.
 */
export class ChangeSubscriber implements Subscriber {
  readonly finalized: boolean;
  private position?: FeedPosition;
  private fromBlock?: number;
  private announced?: string;
  private aheadSince?: number;

  constructor(
    private readonly filter: ChangeFilter,
    private readonly renderer: Renderer,
    private readonly cursorTimeoutMs: number,
  ) {
    this.finalized = filter.finalized;
    this.position = filter.after;
    this.fromBlock = filter.fromBlock;
  }

  async *advance(feed: Feed): AsyncGenerator<Buffer[], ResumeAt> {
    const resumeAt = yield* this.sendNextPage(feed);
    // A cursor that the database never comes to must not look like a quiet chain.
    if (this.aheadSince !== undefined && performance.now() - this.aheadSince >= this.cursorTimeoutMs) {
      throw unavailable("This server's database has not reached the cursor. Try again later, or on another server.");
    }
    return resumeAt;
  }

  private async *sendNextPage(feed: Feed): AsyncGenerator<Buffer[], ResumeAt> {
    try {
      const page = await this.nextPage(feed);
      const changes = page && (await this.choose(page, feed));
      if (!changes) return 'wake';
      const isDelivered = yield* this.deliver(changes);
      if (!isDelivered) return 'wake';
      this.position = page.end;
      if (this.filter.progress) yield* this.announce(page.end);
      return page.isLast ? page.end : 'turn';
    } catch (error) {
      // The position stands, so a database that is away is only a delay.
      if (!isUnavailable(error)) throw error;
      this.aheadSince = undefined;
      return 'wake';
    }
  }

  private async nextPage(feed: Feed): Promise<FeedPage | undefined> {
    const { finalized } = this;
    // On an empty index, everything is still to come.
    if (!this.position && !(await feed.checkpoint())) this.fromBlock ??= 0;
    this.position ??= await feed.start(this.fromBlock, finalized);
    const page = this.position && (await feed.after(this.position, finalized));
    this.aheadSince = page === 'ahead' ? (this.aheadSince ?? performance.now()) : undefined;
    return page === 'ahead' ? undefined : page;
  }

  private async choose(page: FeedPage, feed: Feed): Promise<Change[] | undefined> {
    const { filter } = this;
    if (page.changes[0]?.kind === 'REVERT') return page.changes;
    const candidates = page.changes.filter((change) => mayMatch(filter, change));
    if (filter.tags.length === 0 || candidates.length === 0) return candidates;
    const isTagged = await feed.tag(page, new Set(candidates.map(({ entity = '' }) => entity)));
    return isTagged ? candidates.filter((change) => hasTags(filter, change)) : undefined;
  }

  private async *announce(end: FeedPosition): AsyncGenerator<Buffer[], void> {
    const cursor = printCursor(end);
    if (end.passed !== WHOLE_BLOCK || cursor === this.announced) return;
    const isDelivered = yield* this.deliver([notice('PROGRESS', end.block, end)]);
    if (isDelivered) this.announced = cursor;
  }

  /** False if the changes left the chain on the way. */
  private async *deliver(changes: Change[]): AsyncGenerator<Buffer[], boolean> {
    for (let sent = 0; sent < changes.length;) {
      const renderings = await this.renderer.render(changes.slice(sent, sent + this.renderer.batchSize));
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
export class BlockSubscriber implements Subscriber {
  private sent?: string;

  constructor(
    readonly finalized: boolean,
    private readonly renderer: Renderer,
  ) {}

  async *advance(feed: Feed): AsyncGenerator<Buffer[], ResumeAt> {
    try {
      const block = await feed.newestBlock(this.finalized);
      // After a fork, the same height can have another time.
      const content = JSON.stringify(block);
      if (block && content !== this.sent) yield [await this.renderer.renderBlock(block)];
      this.sent = content;
    } catch (error) {
      if (!isUnavailable(error)) throw error;
    }
    return 'wake';
  }
}
