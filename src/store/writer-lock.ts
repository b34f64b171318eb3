import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { WRITER_LOCK } from '../model/tables.js';

const HANDOVER_CHANNEL = 'plaza_handover';
const RETRY_MS = 250;

/** Without these, the server would keep the lock of an indexer whose machine has died for two hours. */
const NOTICE_DEAD_CLIENT = `SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
  SET idle_session_timeout = 0`;

/** Waits to be the database's one writer, until the connection ends. `onAsked` is told when a reindex wants its turn. */
export async function takeWriterLock(
  client: pg.Client,
  { signal, onWait, onAsked }: { signal?: AbortSignal; onWait: () => void; onAsked: () => void },
): Promise<void> {
  await client.query(NOTICE_DEAD_CLIENT);
  // A statement that blocked on the lock would hold a snapshot, and so keep vacuum from its work for as long.
  for (let tries = 1; ; tries++) {
    const { rows } = await client.query<{ taken: boolean }>(`SELECT pg_try_advisory_lock(${WRITER_LOCK}) AS taken`);
    if (rows[0]?.taken) break;
    // The server takes a moment to notice that a killed indexer has gone.
    if (tries === 4) onWait();
    await sleep(RETRY_MS, undefined, { signal });
  }
  client.on('notification', onAsked);
  await client.query(`LISTEN ${HANDOVER_CHANNEL}`);
}

/** Takes the lock ahead of any waiting indexer, asking its holder through a second connection to let go. */
export async function demandWriterLock(client: pg.Client, asking: pg.Client): Promise<void> {
  const taken = client.query(`${NOTICE_DEAD_CLIENT}; SELECT pg_advisory_lock(${WRITER_LOCK})`).then(() => true);
  while (!(await Promise.race([taken, sleep(RETRY_MS, false)]))) await asking.query(`NOTIFY ${HANDOVER_CHANNEL}`);
}
