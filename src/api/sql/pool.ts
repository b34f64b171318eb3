import { Pool, type PoolClient, type QueryResult, type QueryResultRow } from 'pg';
import { CHECKPOINT_TABLE } from '../../model/tables.js';
import { messageOf } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';
import type { Limits } from '../limits.js';
import { lacksTables } from './failures.js';
import type { Statement } from './statement.js';

export const POOL_SIZE = 10;
/** A short statement timeout must not make a slow connection look like a lost one. */
const LEAST_TIMEOUT_SECONDS = 10;

export function createPool(databaseUrl: string, logger: Logger, { seconds }: Limits): Pool {
  const pool = new Pool({
    connectionString: databaseUrl,
    application_name: 'plaza-api',
    max: POOL_SIZE,
    // A statement is sent without waiting for the answer to the one before.
    pipeline: true,
    connectionTimeoutMillis: Math.max(seconds, LEAST_TIMEOUT_SECONDS) * 1000,
    // The database's own timeout comes first. This one is for a database that has gone silent.
    query_timeout: Math.max(seconds, LEAST_TIMEOUT_SECONDS) * 2000,
  });
  // An 'error' event with no listener would end the process.
  pool.on('error', (error) => {
    // A pool has ended before its connections have closed, and the embedded server may stop in between.
    if (!pool.ending) logger.warn('The API lost an idle database connection.', { reason: messageOf(error) });
  });
  pool.on('connect', (client) => {
    client.on('error', () => {
      // The request that holds this connection learns of it from its next statement.
    });
  });
  return pool;
}

// JIT compilation costs more than these short index scans, and pg parses only ISO dates.
// Nothing is set for the session or prepared by name, so a pooler may hand each transaction to another server process.
const BEGIN = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
  SET LOCAL jit = off; SET LOCAL datestyle = ISO; SET LOCAL timezone = 'UTC'`;

export interface Transaction {
  client: PoolClient;
  migrated: boolean;
  /** Undefined until the indexer's first commit. */
  height?: number;
  deadline: number;
  /** The result of the statement that it was begun with. */
  first?: Promise<QueryResultRow[]>;
}

/** Begins a read-only transaction. A `first` statement travels with the BEGIN, and takes no round trip of its own. */
export async function begin(pool: Pool, seconds: number, first?: Statement): Promise<Transaction> {
  const milliseconds = Math.ceil(seconds * 1000);
  const opening = `${BEGIN}; SET LOCAL statement_timeout = ${milliseconds}; SELECT height FROM ${CHECKPOINT_TABLE}`;
  for (let attempt = 0; ; attempt++) {
    const client = await pool.connect();
    const deadline = performance.now() + milliseconds;
    client.connection.stream.cork();
    // A text of several statements gives a result for each.
    const opened = client.query(opening) as unknown as Promise<QueryResult<{ height: number }>[]>;
    const result = first && send(client, first);
    client.connection.stream.uncork();
    // If the opening fails, so does this, and nobody waits for it.
    result?.catch(() => undefined);
    try {
      const height = (await opened).at(-1)?.rows[0]?.height;
      return { client, migrated: true, height, deadline, first: result };
    } catch (error) {
      if (lacksTables(error)) return { client, migrated: false, deadline };
      client.release(true);
      // After a database restart, every idle connection may be dead without knowing it.
      if (attempt === POOL_SIZE || performance.now() > deadline) throw error;
    }
  }
}

/** V8 gives each of pg's own row objects a class of its own once a property is added, which makes every use of it slow. */
export async function send(client: PoolClient, { text, values }: Statement): Promise<QueryResultRow[]> {
  const { fields, rows } = await client.query<unknown[]>({ text, values, rowMode: 'array' });
  return rows.map((cells) => {
    const row: QueryResultRow = {};
    fields.forEach(({ name }, index) => {
      row[name] = cells[index];
    });
    return row;
  });
}

/** Gives the connection back. Never rejects. */
export function finish({ client }: Transaction): Promise<void> {
  return client.query('ROLLBACK').then(
    () => client.release(),
    () => client.release(true),
  );
}
