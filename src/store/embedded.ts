import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UserError } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import { claimCluster, serverAccount } from './embedded/account.js';
import { type BinarySearch, findBinaries, PACKAGED_MAJOR } from './embedded/binaries.js';
import { type ClusterPaths, clusterPaths, createCluster, majorOf, SUPERUSER } from './embedded/cluster.js';
import { type Lease, takeLease } from './embedded/lease.js';
import { clusterName, findPostmaster, removeLock, spawnPostmaster, stopPostmaster } from './embedded/postmaster.js';

// A start or a connection can lose a race with another process for the port or the cluster.
const ATTEMPTS = 5;
const CANNOT_CONNECT_NOW = '57P03';
const RESTART_WAIT_MS = 1000;

interface Joined {
  url: string;
  lease: Lease;
  pid: number;
}

export interface EmbeddedOptions extends BinarySearch {
  dataDir: string;
}

export interface EmbeddedDatabase {
  url: string;
  /** Stops the server, unless another process still uses it. */
  close(): Promise<void>;
}

export const hasEmbeddedDatabase = (dataDir: string): boolean => existsSync(clusterPaths(dataDir).password);

/** Joins the PostgreSQL server of a data directory, first creating or starting it if need be, and keeps it running. */
export async function openEmbeddedDatabase({ dataDir, ...search }: EmbeddedOptions): Promise<EmbeddedDatabase> {
  const paths = clusterPaths(dataDir);
  try {
    if (!hasEmbeddedDatabase(dataDir)) {
      const account = serverAccount();
      await createCluster(dataDir, findBinaries(PACKAGED_MAJOR, account, search), account);
    }
    const join = (): Promise<Joined> =>
      joinServer(paths, () => {
        const account = claimCluster(paths.cluster);
        // Looked for at each start, since an installed server may have been removed meanwhile.
        return spawnPostmaster(paths, findBinaries(majorOf(paths.cluster), account, search), account);
      });
    return keepRunning(await join(), join, search.logger);
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(
      `The data directory ${dataDir} cannot be used: ${messageOf(error)}\nChoose another --data-dir, or pass --database-url.`,
    );
  }
}

function keepRunning(first: Joined, join: () => Promise<Joined>, logger: Logger): EmbeddedDatabase {
  const closing = new AbortController();
  const closed = once(closing.signal, 'abort');
  let server = first;
  async function watch(): Promise<void> {
    for (;;) {
      await Promise.race([server.lease.lost, closed]);
      if (closing.signal.aborted) return;
      try {
        server = await join();
        if (server.url === first.url) logger.warn('The embedded PostgreSQL went down, and is running again');
        else logger.warn('The embedded PostgreSQL came back on another port: stop Plaza and run the same command');
      } catch (error) {
        logger.warn('The embedded PostgreSQL is down; trying again', { reason: messageOf(error) });
        await sleep(RESTART_WAIT_MS, undefined, { signal: closing.signal }).catch(() => undefined);
      }
    }
  }
  const watching = watch();
  async function close(): Promise<void> {
    closing.abort();
    await watching;
    await server.lease.release(() => stopPostmaster(server.pid));
  }
  return { url: first.url, close };
}

async function joinServer(paths: ClusterPaths, start: () => Promise<ChildProcess>): Promise<Joined> {
  const password = readFileSync(paths.password, 'utf8').trim();
  let child: ChildProcess | undefined;
  for (let starts = 0, refusals = 0; ; await sleep(25)) {
    const server = findPostmaster(paths.cluster);
    if (!server) {
      if (child?.exitCode === null && child.signalCode === null) continue;
      if (starts++ === ATTEMPTS) throw new Error(`PostgreSQL did not start. ${lastComplaint(paths.log)}`);
      await sleep(250 * (starts - 1));
      child = await start();
    } else if (server.ready) {
      const url = `postgres://${SUPERUSER}:${password}@127.0.0.1:${server.port}/postgres`;
      try {
        const lease = await takeLease(url);
        if (lease.clusterName === clusterName(paths.cluster)) return { url, lease, pid: server.pid };
        await lease.release();
        removeLock(paths.cluster);
      } catch (error) {
        // The lock file still says "ready" while a server recovers from the crash of one of its processes.
        if ((error as { code?: string }).code === CANNOT_CONNECT_NOW || ++refusals < ATTEMPTS) continue;
        if (server.pid === child?.pid) await stopPostmaster(server.pid);
        throw error;
      }
    }
  }
}

function lastComplaint(log: string): string {
  const lines = readFileSync(log, 'utf8').trim().split('\n');
  const reason = lines.findLast((line) => /FATAL|PANIC/.test(line)) ?? lines.at(-1) ?? '';
  return `${reason.replace(/^.*(FATAL|PANIC):\s*/, '')} (see ${log})`;
}
