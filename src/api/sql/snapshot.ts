import type { GraphQLError } from 'graphql';
import type { Pool, PoolClient, QueryResult, QueryResultRow } from 'pg';
import { CHECKPOINT_TABLE } from '../../model/tables.js';
import type { CheckpointRow } from '../../model/tables.js';
import { messageOf } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';
import { unavailable } from '../errors.js';
import type { Limits } from '../limits.js';
import { explainFailure, notMigrated, tooSlow, unreachable } from './failures.js';
import { POOL_SIZE } from './pool.js';
import type { Statement } from './statement.js';

// JIT compilation costs more than these short index scans, and pg parses only ISO dates.
const BEGIN = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
  SET LOCAL jit = off; SET LOCAL datestyle = ISO; SET LOCAL timezone = 'UTC'`;
const IS_MIGRATED = `SELECT FROM pg_catalog.pg_tables WHERE schemaname || '.' || tablename = '${CHECKPOINT_TABLE}'`;

interface Transaction {
  client: PoolClient;
  migrated: boolean;
  checkpoint?: CheckpointRow;
  deadline: number;
}

/**
 * One request's view of the database: a read-only transaction, begun at the first read.
 * A request never waits for a second connection, so requests cannot deadlock over the pool.
 */
export class Snapshot {
  private transaction?: Promise<Transaction>;
  private queue: Promise<unknown> = Promise.resolve();
  private failure?: GraphQLError;
  private ended?: Promise<void>;

  constructor(
    private readonly pool: Pool,
    private readonly logger: Logger,
    private readonly limits: Limits,
  ) {}

  async isMigrated(): Promise<boolean> {
    return (await this.open()).migrated;
  }

  /** Undefined until the indexer's first commit. */
  async checkpoint(): Promise<CheckpointRow | undefined> {
    return (await this.open()).checkpoint;
  }

  /** The last indexed block, if the request has read anything. Never opens a transaction, and never rejects. */
  async heightRead(): Promise<number | undefined> {
    return (await this.transaction?.catch(() => undefined))?.checkpoint?.height;
  }

  /** Statements run one at a time, and each is printed when its turn comes. */
  query<R extends QueryResultRow>(print: () => Statement): Promise<R[]> {
    const rows = this.queue.then(() => this.run<R>(print));
    this.queue = rows.catch(() => undefined);
    return rows;
  }

  /** Refuses the statements that still wait, and gives the connection back. Never rejects. */
  end(): Promise<void> {
    this.failure ??= unavailable('The request has ended.');
    return (this.ended ??= this.release());
  }

  private async release(): Promise<void> {
    const transaction = await this.transaction?.catch(() => undefined);
    await this.queue;
    await transaction?.client.query('ROLLBACK').then(
      () => transaction.client.release(),
      () => transaction.client.release(true),
    );
  }

  private async run<R extends QueryResultRow>(print: () => Statement): Promise<R[]> {
    const { client, migrated, deadline } = await this.open();
    if (!migrated) throw notMigrated();
    if (performance.now() > deadline) throw (this.failure = tooSlow(this.limits.seconds));
    const statement = print();
    try {
      return (await client.query<R>(statement)).rows;
    } catch (error) {
      this.logger.warn('A statement of the API failed.', { reason: messageOf(error) });
      throw (this.failure = explainFailure(error, this.limits.seconds));
    }
  }

  private open(): Promise<Transaction> {
    if (this.failure) return Promise.reject(this.failure);
    return (this.transaction ??= begin(this.pool, this.limits).catch((error: unknown) => {
      this.logger.warn('The API cannot reach the database.', { reason: messageOf(error) });
      throw unreachable();
    }));
  }
}

async function begin(pool: Pool, { seconds }: Limits): Promise<Transaction> {
  const milliseconds = Math.ceil(seconds * 1000);
  for (let attempt = 0; ; attempt++) {
    const client = await pool.connect();
    const giveUp = performance.now() + milliseconds;
    try {
      // A text of several statements takes one round trip, and gives a result for each.
      const opening = `${BEGIN}; SET LOCAL statement_timeout = ${milliseconds}; ${IS_MIGRATED}`;
      const results = (await client.query(opening)) as unknown as QueryResult[];
      const migrated = results.at(-1)?.rowCount === 1;
      const found = migrated ? await client.query<CheckpointRow>(`SELECT * FROM ${CHECKPOINT_TABLE}`) : undefined;
      return { client, migrated, checkpoint: found?.rows[0], deadline: performance.now() + milliseconds };
    } catch (error) {
      client.release(true);
      // After a database restart, every idle connection may be dead without knowing it.
      if (attempt === POOL_SIZE || performance.now() > giveUp) throw error;
    }
  }
}
