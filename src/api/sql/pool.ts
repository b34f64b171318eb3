import { Pool } from 'pg';
import { messageOf } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';
import type { Limits } from '../limits.js';

export const POOL_SIZE = 10;
/** A short statement timeout must not make a slow connection look like a lost one. */
const PATIENCE_SECONDS = 10;

export function createPool(databaseUrl: string, logger: Logger, { seconds }: Limits): Pool {
  const pool = new Pool({
    connectionString: databaseUrl,
    application_name: 'plaza-api',
    max: POOL_SIZE,
    // A statement is sent without waiting for the answer to the one before.
    pipeline: true,
    connectionTimeoutMillis: Math.max(seconds, PATIENCE_SECONDS) * 1000,
    // The database's own timeout comes first. This one is for a database that has gone silent.
    query_timeout: Math.max(seconds, PATIENCE_SECONDS) * 2000,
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
