import type { ExecutionArgs } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Logger } from '../../report/logger.js';
import type { Catalog } from '../catalog.js';
import type { Limits } from '../limits.js';
import { type FeedPosition, printCursor } from './cursor.js';
import { SubscriptionDatabase } from './database.js';
import { FeedPager } from './feed-pages.js';
import { Feed } from './feed.js';
import { Renderer } from './renderer.js';
import type { Subscriber } from './subscriber.js';
import type { Tuning } from './tuning.js';
import { watchCommits } from './watcher.js';

/** What all the subscriptions of one server share. It touches the database only while it has some. */
export class Hub {
  readonly database: SubscriptionDatabase;
  private readonly pager: FeedPager;
  private feed: Feed;
  private readonly idle = new IdleSubscribers();
  private readonly renderers = new Map<string, { renderer: Renderer; users: number }>();
  /** For subscribers that are a little behind the others. */
  private readonly messages = new LRUCache<string, Buffer>({
    maxSize: 8_000_000,
    sizeCalculation: (message, key) => message.length + key.length,
    ttl: 10_000,
  });
  private watching?: AbortController;

  constructor(
    private readonly databaseUrl: string,
    private readonly catalog: Catalog,
    logger: Logger,
    private readonly limits: Limits,
    readonly tuning: Tuning,
  ) {
    this.database = new SubscriptionDatabase(databaseUrl, logger, limits);
    this.pager = new FeedPager(tuning.page);
    this.feed = new Feed(this.database, this.pager, catalog);
  }

  /** Ends only with an error, or when the signal aborts. Subscriptions with the same `key` share a renderer. */
  async *run(
    subscribe: (renderer: Renderer) => Subscriber,
    key: string,
    operation: ExecutionArgs,
    signal: AbortSignal,
  ): AsyncGenerator<Buffer[]> {
    const subscriber = subscribe(this.join(key, operation));
    let resumeNow = (): void => undefined;
    signal.addEventListener('abort', () => resumeNow());
    try {
      while (!signal.aborted) {
        const { feed } = this;
        const resumeAt = yield* subscriber.advance(feed);
        if (resumeAt === 'turn' || feed !== this.feed || signal.aborted) continue;
        const end = resumeAt === 'wake' ? undefined : resumeAt;
        await new Promise<void>((resolve) => {
          resumeNow = this.idle.add(end, subscriber.finalized, resolve);
        });
      }
    } finally {
      this.leave(key);
    }
  }

  private wake(): void {
    // A slow subscriber still holds the old one.
    this.feed.forget();
    this.feed = new Feed(this.database, this.pager, this.catalog);
    this.messages.purgeStale();
    this.idle.wake(this.feed);
  }

  private join(key: string, operation: ExecutionArgs): Renderer {
    if (!this.watching) {
      this.watching = new AbortController();
      void watchCommits(this.databaseUrl, this.tuning, () => this.wake(), this.watching.signal);
      this.wake();
    }
    const shared = this.renderers.get(key) ?? {
      renderer: new Renderer(key, operation, this.messages, this.database, this.limits),
      users: 0,
    };
    this.renderers.set(key, shared);
    shared.users++;
    return shared.renderer;
  }

  private leave(key: string): void {
    const shared = this.renderers.get(key);
    if (shared) shared.users--;
    if (shared?.users === 0) this.renderers.delete(key);
    if (this.renderers.size > 0) return;
    this.watching?.abort();
    this.watching = undefined;
  }
}

interface IdleGroup {
  end?: FeedPosition;
  finalized: boolean;
  members: Set<() => void>;
}

/** Subscribers with nothing to do. Most blocks are empty, so one read decides for all that stand at the same end. */
class IdleSubscribers {
  private readonly groups = new Map<string, IdleGroup>();

  /** Calls `resume` when something follows `end`, or with none at the next wake. Returns a way to call it sooner. */
  add(end: FeedPosition | undefined, finalized: boolean, resume: () => void): () => void {
    const key = end ? `${finalized} ${printCursor(end)}` : '';
    const group = this.groups.get(key) ?? { end, finalized, members: new Set() };
    this.groups.set(key, group);
    group.members.add(resume);
    return () => {
      if (group.members.delete(resume) && group.members.size === 0) this.groups.delete(key);
      resume();
    };
  }

  wake(feed: Feed): void {
    for (const [key, group] of this.groups) {
      void hasNews(group, feed).then((isNews) => {
        if (!isNews || this.groups.get(key) !== group) return;
        this.groups.delete(key);
        for (const resume of group.members) resume();
        group.members.clear();
      });
    }
  }
}

/** A failure is news too. The subscribers ask for the same read, and know what to do about it. */
async function hasNews({ end, finalized }: IdleGroup, feed: Feed): Promise<boolean> {
  if (!end) return true;
  const page = await feed.after(end, finalized).catch(() => undefined);
  return typeof page !== 'object' || printCursor(page.end) !== printCursor(end);
}
