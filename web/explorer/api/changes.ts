import { print } from 'graphql';
import { createClient } from 'graphql-ws';
import type { Client } from 'graphql-ws';
import { ChangesDocument, LatestCursorDocument } from '@generated/operations';
import type { ChangesSubscription } from '@generated/operations';
import { GRAPHQL_URL, client } from './client.js';
import { requestRefresh } from './refresh.js';

const PING_MS = 15_000;
const [FIRST_WAIT_MS, LONGEST_WAIT_MS] = [500, 15_000];

/** The library would subscribe again with the first cursor, so it is not allowed to retry. */
function openSocket(): Client {
  let silence: number | undefined;
  const socket = createClient({
    url: GRAPHQL_URL.replace('http', 'ws'),
    retryAttempts: 0,
    keepAlive: PING_MS,
    connectionAckWaitTimeout: PING_MS,
    on: {
      ping(received) {
        if (!received) silence = setTimeout(() => socket.terminate(), PING_MS);
      },
      pong: () => clearTimeout(silence),
      closed: () => clearTimeout(silence),
    },
  });
  return socket;
}

/** As after a reindex. The server's errors come as a list, and those of the socket do not. */
function isStale(failure: unknown): boolean {
  const errors = Array.isArray(failure) ? (failure as { extensions?: { code?: string } }[]) : [];
  return errors.some(({ extensions }) => extensions?.code === 'STALE_CURSOR');
}

/** Follows the change feed for as long as the page is open, and always carries on after the last cursor received. */
export async function followChanges(start: string, onLive: (isLive: boolean) => void): Promise<never> {
  const socket = openSocket();
  let cursor: string | null | undefined = start;
  let wait = FIRST_WAIT_MS;
  for (;;) {
    try {
      if (!cursor) {
        const { data } = await client.query({ query: LatestCursorDocument, fetchPolicy: 'no-cache' });
        cursor = data?._metadata?.cursor;
        requestRefresh('revert');
      }
      const request = { query: print(ChangesDocument), variables: { after: cursor } };
      for await (const { data } of socket.iterate<ChangesSubscription>(request)) {
        if (!data) continue;
        const { kind, cursor: reached }: ChangesSubscription['changes'] = data.changes;
        // The first message may only confirm the cursor.
        if (kind === 'REVERT') requestRefresh('revert');
        else if (reached !== cursor) requestRefresh('change');
        cursor = reached;
        wait = FIRST_WAIT_MS;
        onLive(true);
      }
    } catch (failure) {
      if (isStale(failure)) cursor = undefined;
    }
    onLive(false);
    // The spread keeps the pages that lost one server from all coming back at once.
    await new Promise((resolve) => setTimeout(resolve, wait * (1 + Math.random())));
    wait = Math.min(2 * wait, LONGEST_WAIT_MS);
  }
}
