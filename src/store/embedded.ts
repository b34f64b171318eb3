import type { ChildProcess } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UserError } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import { claimCluster, serverAccount } from './embedded-account.js';
import { findBinaries } from './embedded-binaries.js';
import { type ClusterPaths, clusterPaths, createCluster, SUPERUSER } from './embedded-cluster.js';
import { type Lease, takeLease } from './embedded-lease.js';
import { clusterName, findPostmaster, removeLock, spawnPostmaster, stopPostmaster } from './embedded-postmaster.js';

// A start or a connection can lose a race with another process for the port or the cluster.
const ATTEMPTS = 5;

export interface EmbeddedOptions {
  dataDir: string;
  /** A data directory has one writer at a time, and any number of readers. */
  role: 'writer' | 'reader';
  logger: Logger;
}

export interface EmbeddedDatabase {
  url: string;
  /** Stops the server, unless another process still uses it. */
  close(): Promise<void>;
}

export const hasEmbeddedDatabase = (dataDir: string): boolean => existsSync(clusterPaths(dataDir).password);

/** Joins the PostgreSQL server of a data directory, first creating or starting it if need be. */
export async function openEmbeddedDatabase({ dataDir, role, logger }: EmbeddedOptions): Promise<EmbeddedDatabase> {
  const paths = clusterPaths(dataDir);
  let bin: string | undefined;
  try {
    if (!hasEmbeddedDatabase(dataDir)) {
      const account = serverAccount();
      await createCluster(dataDir, (bin = findBinaries(account, logger)), account);
    }
    const { url, lease, pid } = await joinServer(paths, () => {
      const account = claimCluster(paths.cluster);
      return spawnPostmaster(paths, (bin ??= findBinaries(account, logger)), account);
    });
    const close = (): Promise<void> => lease.release(() => stopPostmaster(pid));
    if (role === 'reader' || (await lease.becomeWriter())) return { url, close };
    await close();
    throw new UserError(
      `Another Plaza is already indexing into ${dataDir}.\n` +
        'Stop it, choose another --data-dir, or run "plaza serve" to query beside it.',
    );
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(
      `The data directory ${dataDir} cannot be used: ${messageOf(error)}\nChoose another --data-dir, or pass --database-url.`,
    );
  }
}

async function joinServer(
  paths: ClusterPaths,
  start: () => Promise<ChildProcess>,
): Promise<{ url: string; lease: Lease; pid: number }> {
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
        if (++refusals < ATTEMPTS) continue;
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
