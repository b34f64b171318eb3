import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { CHECKPOINT_TABLE, COMMIT_CHANNEL } from '../../model/tables.js';
import type { Tuning } from './tuning.js';

const SILENCE_MS = 10_000;

/** Every write of the checkpoint makes a new row, so its xmin also shows a fork that ends where it began. */
const POLL = `SELECT pg_is_in_recovery() AS standby, (SELECT xmin::text FROM ${CHECKPOINT_TABLE}) AS written`;

/** Calls `wake` when the feed may have changed, until the signal aborts. It carries no data, and never rejects. */
export async function watchCommits(
  databaseUrl: string,
  times: Tuning,
  wake: () => void,
  signal: AbortSignal,
): Promise<void> {
  const timer = setInterval(wake, times.wakeMs);
  while (!signal.aborted) {
    // The readers meet the same failure, a database with no tables yet included, and the timer still wakes them.
    await watchOneConnection(databaseUrl, times, wake, signal).catch(() => undefined);
    await sleep(times.wakeMs, undefined, { signal }).catch(() => undefined);
  }
  clearInterval(timer);
}

async function watchOneConnection(url: string, times: Tuning, wake: () => void, signal: AbortSignal): Promise<void> {
  // This can throw too: it reads the certificate files that the URL names.
  const client = new pg.Client({
    connectionString: url,
    application_name: 'plaza-listener',
    connectionTimeoutMillis: SILENCE_MS,
    query_timeout: SILENCE_MS,
  });
  const drop = (): void => void client.connection.stream.destroy();
  client.on('error', () => undefined).on('notification', wake);
  signal.addEventListener('abort', drop);
  try {
    await watch(client, times, wake, signal);
  } finally {
    signal.removeEventListener('abort', drop);
    drop();
  }
}

async function watch(client: pg.Client, times: Tuning, wake: () => void, signal: AbortSignal): Promise<never> {
  await client.connect();
  // A standby can be promoted while it is watched.
  let seen: string | undefined;
  for (;;) {
    const [state] = (await client.query<{ standby: boolean; written: string }>(POLL)).rows;
    if (!state?.standby) break;
    if (state.written !== seen) wake();
    seen = state.written;
    await sleep(times.standbyPollMs, undefined, { signal });
  }
  await client.query(`LISTEN ${COMMIT_CHANNEL}`);
  wake();
  for (;;) {
    await sleep(times.wakeMs, undefined, { signal });
    // Only a statement shows that a connection has gone silent.
    await client.query('SELECT');
  }
}
