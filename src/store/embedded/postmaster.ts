import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Account } from './account.js';
import { type ClusterPaths, launchIn } from './cluster.js';

/** PostgreSQL's main process, as its lock file describes it. */
export interface Postmaster {
  pid: number;
  port: number;
  ready: boolean;
}

const lockFile = (cluster: string): string => join(cluster, 'postmaster.pid');

/** A name that a copy of the cluster does not share, though it shares the lock file and the password. */
export function clusterName(cluster: string): string {
  const { dev, ino } = fs.statSync(cluster, { bigint: true });
  return `plaza-${dev}-${ino}`;
}

export async function spawnPostmaster(paths: ClusterPaths, bin: string, account: Account): Promise<ChildProcess> {
  const settings = {
    cluster_name: clusterName(paths.cluster),
    listen_addresses: '127.0.0.1',
    port: await freePort(lastPort(paths.cluster)).catch(() => freePort(0)),
    unix_socket_directories: '',
    max_connections: 200,
    shared_buffers: '256MB',
    max_wal_size: '2GB',
    log_checkpoints: 'off',
    // Only some builds have it, and compiling costs more than Plaza's statements do.
    jit: 'off',
  };
  const { args, options } = launchIn(paths.cluster, account);
  const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
  fs.chmodSync(paths.cluster, 0o700);
  const log = fs.openSync(paths.log, 'a', 0o600);
  const child = spawn(join(bin, 'postgres'), [...args, ...flags], { ...options, stdio: ['ignore', log, log] });
  fs.closeSync(log);
  await once(child, 'spawn');
  child.unref();
  return child;
}

/** The live server of a cluster, if it has one. */
export function findPostmaster(cluster: string): Postmaster | undefined {
  let lines: string[];
  try {
    lines = fs.readFileSync(lockFile(cluster), 'utf8').split('\n');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
  const pid = Number(lines[0]);
  if (!(pid > 0) || !exists(pid)) return undefined;
  if (isPostgres(pid)) return { pid, port: Number(lines[3]), ready: lines[7]?.trim() === 'ready' };
  // PostgreSQL clears the lock of a process that is gone, but not one whose number a zombie or a stranger holds.
  removeLock(cluster);
  return undefined;
}

export function removeLock(cluster: string): void {
  fs.rmSync(lockFile(cluster), { force: true });
}

/** Asks for a fast shutdown, which ends sessions and writes a checkpoint, and waits for its end. */
export async function stopPostmaster(pid: number): Promise<void> {
  if (exists(pid)) process.kill(pid, 'SIGINT');
  while (exists(pid) && isPostgres(pid)) await sleep(20);
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function isPostgres(pid: number): boolean {
  if (process.platform !== 'linux') return true;
  try {
    return /^\d+ \(postgres\) [^Z]/.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** A server that comes back on its old port is found again by the processes that were using it. */
function lastPort(cluster: string): number {
  const options = join(cluster, 'postmaster.opts');
  return Number((fs.existsSync(options) && /--port=(\d+)/.exec(fs.readFileSync(options, 'utf8'))?.[1]) || 0);
}

async function freePort(wanted: number): Promise<number> {
  const probe = createServer().listen(wanted, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}
