import pg from 'pg';
import { messageOf, UserError } from '../report/errors.js';
import { redact } from '../report/redact.js';

const CONNECT_TIMEOUT_MS = 10_000;

/** Lends a connection that several tasks share to one of them at a time. */
export type Run = <T>(task: (client: pg.Client) => Promise<T>) => Promise<T>;

export async function connect(url: string): Promise<pg.Client> {
  try {
    const client = new pg.Client({
      connectionString: url,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      keepAlive: true,
      keepAliveInitialDelayMillis: CONNECT_TIMEOUT_MS,
      application_name: 'plaza-indexer',
    });
    // A lost connection fails the next query, which is where it is reported.
    client.on('error', () => undefined);
    await client.connect();
    return client;
  } catch (error) {
    throw new UserError(
      `Cannot connect to PostgreSQL at ${redact(url)}: ${messageOf(error)}.\n` +
        'Check that the server is running, and the user, password and database in --database-url.',
      { cause: isRefusal(error) ? error : new DatabaseOutage(messageOf(error), { cause: error }) },
    );
  }
}

/** A wrong password or database does not mend itself. */
function isRefusal(error: unknown): boolean {
  return error instanceof pg.DatabaseError && /^(28|3D|42)/.test(error.code ?? '');
}

/** PostgreSQL went away, or cannot be written for now. It is worth trying again. */
export class DatabaseOutage extends Error {
  override name = 'DatabaseOutage';
}

/** The error of a wait that `lock_timeout` ended. */
export const LOCK_NOT_AVAILABLE = '55P03';

/** A broken connection, a shutdown or start-up, a deadlock, and a primary that has become a standby. */
const PASSING_CODES = /^(08...|57P0[1235]|40P01|25006|ECONNRESET|EPIPE|ETIMEDOUT)$/;

export function isOutage(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { code = '' } = error as { code?: string };
  return error instanceof DatabaseOutage || PASSING_CODES.test(code) || isOutage(error.cause);
}

export function writeFailure(what: string, error: unknown): UserError {
  return new UserError(
    `Cannot write ${what} to PostgreSQL: ${messageOf(error)}.\n` +
      'Check that the server runs and has disk space, then run the same command: nothing that was committed is lost.',
    { cause: error },
  );
}

/** Commits after `work`, or rolls back. With `isBegun`, it ends a transaction that the connection is already in. */
export async function inTransaction<T>(client: pg.Client, work: () => Promise<T>, isBegun = false): Promise<T> {
  if (!isBegun) await client.query('BEGIN');
  try {
    const result = await work();
    await client.query('COMMIT');
    return result;
  } catch (error) {
    await client.query('ROLLBACK').catch(() => undefined);
    throw error;
  }
}

/** Each task that is given to the returned function starts when the one before it has ended. */
export function taskQueue(): <T>(task: () => Promise<T>) => Promise<T> {
  let last: Promise<unknown> = Promise.resolve();
  return (task) => {
    const result = last.then(task);
    last = result.catch(() => undefined);
    return result;
  };
}
