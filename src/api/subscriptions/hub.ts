import type { ExecutionArgs } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Logger } from '../../report/logger.js';
import type { Catalog } from '../catalog.js';
import type { Limits } from '../limits.js';
import { printCursor } from './cursor.js';
import type { Position } from './cursor.js';
import { LiveDatabase } from './database.js';
import { Feed } from './feed.js';
import { Pieces } from './feed-pages.js';
import type { Interest } from './filter.js';
import { View } from './renderer.js';
import { BlockSubscriber, Subscriber } from './subscriber.js';
import type { Subscription } from './subscriber.js';
import type { Tuning } from './tuning.js';
import { watchCommits } from './watcher.js';

/** What all the subscriptions of one server share. It touches the database only while it has some. */
export class Hub {
  readonly database: LiveDatabase;
  private readonly pieces: Pieces;
  private feed: Feed;
  private readonly waiting = new WaitingRoom();
  private readonly views = new Map<string, { view: View; users: number }>();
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
    private readonly tuning: Tuning,
  ) {
    this.database = new LiveDatabase(databaseUrl, logger, limits);
    this.pieces = new Pieces(tuning.piece);
    this.feed = new Feed(this.database, this.pieces, catalog);
  }

  follow(
    interest: Interest,
    viewName: string,
    operation: ExecutionArgs,
    signal: AbortSignal,
  ): AsyncGenerator<Buffer[]> {
    const subscribe = (view: View): Subscriber => new Subscriber(interest, view, this.tuning.patienceMs);
    return this.run(subscribe, viewName, operation, signal);
  }

  followBlocks(
    finalized: boolean,
    viewName: string,
    operation: ExecutionArgs,
    signal: AbortSignal,
  ): AsyncGenerator<Buffer[]> {
    return this.run((view) => new BlockSubscriber(finalized, view), viewName, operation, signal);
  }

  /** Ends only with an error, or when the signal aborts. */
  private async *run(
    subscribe: (view: View) => Subscription,
    viewName: string,
    operation: ExecutionArgs,
    signal: AbortSignal,
  ): AsyncGenerator<Buffer[]> {
    const subscriber = subscribe(this.join(viewName, operation));
    let leaveRoom = (): void => undefined;
    signal.addEventListener('abort', () => leaveRoom());
    try {
      while (!signal.aborted) {
        const { feed } = this;
        const need = yield* subscriber.advance(feed);
        subscriber.checkPatience?.();
        if (need === 'turn' || feed !== this.feed || signal.aborted) continue;
        const end = need === 'wake' ? undefined : need;
        await new Promise<void>((resolve) => (leaveRoom = this.waiting.enter(end, subscriber.finalized, resolve)));
      }
    } finally {
      this.leave(viewName);
    }
  }

  private wake(): void {
    // A slow subscriber still holds the old one.
    this.feed.forget();
    this.feed = new Feed(this.database, this.pieces, this.catalog);
    this.messages.purgeStale();
    this.waiting.wake(this.feed);
  }

  private join(name: string, operation: ExecutionArgs): View {
    if (!this.watching) {
      this.watching = new AbortController();
      void watchCommits(this.databaseUrl, this.tuning, () => this.wake(), this.watching.signal);
      this.wake();
    }
    const shared = this.views.get(name) ?? {
      view: new View(name, operation, this.messages, this.database, this.limits),
      users: 0,
    };
    this.views.set(name, shared);
    shared.users++;
    return shared.view;
  }

  private leave(name: string): void {
    const shared = this.views.get(name);
    if (shared && --shared.users === 0) this.views.delete(name);
    if (this.views.size > 0) return;
    this.watching?.abort();
    this.watching = undefined;
  }
}

interface Group {
  end?: Position;
  finalized: boolean;
  members: Set<() => void>;
}

/** Subscribers with nothing to do. Most blocks are empty, so one read decides for all that stand at the same end. */
class WaitingRoom {
  private readonly groups = new Map<string, Group>();

  /** Calls `resume` when something follows `end`, or with none at the next wake. Returns a way to call it sooner. */
  enter(end: Position | undefined, finalized: boolean, resume: () => void): () => void {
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
      void hasNews(group, feed).then((isSo) => {
        if (!isSo || this.groups.get(key) !== group) return;
        this.groups.delete(key);
        for (const resume of group.members) resume();
        group.members.clear();
      });
    }
  }
}

/** A failure is news too. The subscribers ask for the same read, and know what to do about it. */
async function hasNews({ end, finalized }: Group, feed: Feed): Promise<boolean> {
  if (!end) return true;
  const step = await feed.after(end, finalized).catch(() => undefined);
  return typeof step !== 'object' || printCursor(step.end) !== printCursor(end);
}
