import type { GraphQLError } from 'graphql';
import type { Pool, QueryResultRow } from 'pg';
import { CHECKPOINT_TABLE, type CheckpointRow } from '../../model/tables.js';
import { messageOf } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';
import { unavailable } from '../errors.js';
import type { Limits } from '../limits.js';
import { explainFailure, notMigrated, tooSlow, unreachable } from './failures.js';
import { begin, finish, send, type Transaction } from './pool.js';
import type { Statement } from './statement.js';

const SELECT_CHECKPOINT: Statement = { text: `SELECT * FROM ${CHECKPOINT_TABLE}`, values: [] };

/**
 * One request's view of the database: a read-only transaction, begun at the first read.
 * A request never waits for a second connection, so requests cannot deadlock over the pool.
 */
export class Snapshot {
  private transaction?: Promise<Transaction>;
  private queue: Promise<unknown> = Promise.resolve();
  private checkpointRow?: Promise<CheckpointRow | undefined>;
  private failure?: GraphQLError;
  private ended?: Promise<void>;

  constructor(
    private readonly pool: Pool,
    private readonly logger: Logger,
    private readonly limits: Limits,
  ) {}

  async isMigrated(): Promise<boolean> {
    this.checkUsable();
    return (await this.open()).migrated;
  }

  /** Undefined until the indexer's first commit. */
  checkpoint(): Promise<CheckpointRow | undefined> {
    this.checkpointRow ??= this.inTurn(async () => {
      const rows = await this.run<CheckpointRow>(() => SELECT_CHECKPOINT);
      return rows?.[0];
    });
    return this.checkpointRow;
  }

  /** The last indexed block, if the request has read anything. Never opens a transaction, and never rejects. */
  async heightRead(): Promise<number | undefined> {
    return (await this.transaction?.catch(() => undefined))?.height;
  }

  /** Statements run one at a time, and each is printed when its turn comes. */
  async query<R extends QueryResultRow>(print: () => Statement): Promise<R[]> {
    const rows = await this.inTurn(() => this.run<R>(print));
    if (!rows) throw notMigrated();
    return rows;
  }

  /** Refuses the statements that still wait, and gives the connection back. Never rejects. */
  end(): Promise<void> {
    this.ended ??= this.release();
    return this.ended;
  }

  private async release(): Promise<void> {
    await this.queue;
    const transaction = await this.transaction?.catch(() => undefined);
    if (transaction) await finish(transaction);
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }

  /** Undefined if the database has no tables yet. */
  private async run<R extends QueryResultRow>(print: () => Statement): Promise<R[] | undefined> {
    this.checkUsable();
    const opener = this.transaction ? undefined : print();
    const { client, migrated, deadline, first } = await this.open(opener);
    if (!migrated) return undefined;
    if (!opener && performance.now() > deadline) this.fail(tooSlow(this.limits.seconds));
    const result = (opener && first) ?? send(client, print());
    try {
      return (await result) as R[];
    } catch (error) {
      this.logger.warn('A statement of the API failed.', { reason: messageOf(error) });
      this.fail(explainFailure(error, this.limits.seconds));
    }
  }

  private checkUsable(): void {
    if (this.failure) throw this.failure;
    if (this.ended) this.fail(unavailable('The request has ended.'));
  }

  /** Every later statement gets the same error. */
  private fail(failure: GraphQLError): never {
    this.failure = failure;
    throw failure;
  }

  private open(first?: Statement): Promise<Transaction> {
    this.transaction ??= begin(this.pool, this.limits.seconds, first).catch((error: unknown) => {
      this.logger.warn('The API cannot reach the database.', { reason: messageOf(error) });
      throw unreachable();
    });
    return this.transaction;
  }
}
