import type { Pool, QueryResultRow } from 'pg';
import type { Logger } from '../../report/logger.js';
import { DEFAULT_LIMITS, type Limits } from '../limits.js';
import { createPool } from '../sql/pool.js';
import { Snapshot } from '../sql/snapshot.js';
import type { Statement } from '../sql/statement.js';

/** Reading the feed is the server's own work, so the limits chosen for clients do not bind it. */
export const FEED_LIMITS: Limits = { ...DEFAULT_LIMITS, seconds: 60 };
const REPEAT_WARNING_MS = 30_000;

/** Knows whether anything depends on it. */
class TrackedSnapshot extends Snapshot {
  hasRead = false;

  override query<R extends QueryResultRow>(print: () => Statement): Promise<R[]> {
    this.hasRead = true;
    return super.query(print);
  }
}

/** The connections of subscriptions, apart from those of queries so that neither waits for the other. */
export class SubscriptionDatabase {
  readonly logger: Logger;
  private readonly pool: Pool;

  constructor(databaseUrl: string, logger: Logger, { seconds }: Limits) {
    this.logger = withoutRepeats(logger);
    const longest = { ...FEED_LIMITS, seconds: Math.max(seconds, FEED_LIMITS.seconds) };
    this.pool = createPool(databaseUrl, this.logger, longest);
  }

  async read<T>(work: (snapshot: TrackedSnapshot) => Promise<T>, limits = FEED_LIMITS): Promise<T> {
    const snapshot = new TrackedSnapshot(this.pool, this.logger, limits);
    try {
      return await work(snapshot);
    } finally {
      void snapshot.end();
    }
  }

  close(): Promise<void> {
    return this.pool.end();
  }
}

/** While the database is away, every subscriber's position is tried again each second. */
function withoutRepeats(logger: Logger): Logger {
  const lastSaid = new Map<string, number>();
  return {
    info: (message, fields) => logger.info(message, fields),
    warn(message, fields) {
      if (performance.now() - (lastSaid.get(message) ?? -Infinity) < REPEAT_WARNING_MS) return;
      lastSaid.set(message, performance.now());
      logger.warn(message, fields);
    },
  };
}
