import { spawn, type SpawnOptions } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { UserError } from '../../report/errors.js';
import { type Account, giveTo } from './account.js';

export const SUPERUSER = 'plaza';

export interface ClusterPaths {
  home: string;
  cluster: string;
  password: string;
  log: string;
}

export const clusterPaths = (dataDir: string): ClusterPaths => pathsIn(resolve(dataDir, 'postgres'));

function pathsIn(home: string): ClusterPaths {
  return { home, cluster: join(home, 'data'), password: join(home, 'password'), log: join(home, 'server.log') };
}

/** Only programs of this major version open the cluster. */
export const majorOf = (cluster: string): string => fs.readFileSync(join(cluster, 'PG_VERSION'), 'utf8').trim();

/**
 * How to launch a PostgreSQL program on a cluster. The child enters the cluster before it gives up root, and on Linux
 * then names it /proc/self/cwd. So it needs no right to the folders above, and the path's length does not matter.
 */
export function launchIn(cluster: string, account: Account): { args: string[]; options: SpawnOptions } {
  return {
    args: ['-D', process.platform === 'linux' ? '/proc/self/cwd' : cluster],
    // Its own process group keeps a terminal's Ctrl-C from it: it must outlive the last commit.
    options: { ...account, cwd: cluster, detached: true, env: { LC_ALL: 'C', TZ: 'UTC' } },
  };
}

/** Builds a cluster aside and renames it into place, so that one which exists is whole. */
export async function createCluster(dataDir: string, bin: string, account: Account): Promise<void> {
  const { home } = clusterPaths(dataDir);
  fs.mkdirSync(dataDir, { recursive: true });
  const draft = pathsIn(fs.mkdtempSync(`${home}-new-`));
  try {
    if (account) fs.chmodSync(draft.home, 0o711);
    fs.mkdirSync(draft.cluster, { mode: 0o700 });
    fs.writeFileSync(draft.password, randomBytes(24).toString('hex'), { mode: 0o600, flush: true });
    giveTo(account, draft.cluster);
    giveTo(account, draft.password);
    await initdb(draft.cluster, bin, account);
    fs.renameSync(draft.home, home);
  } catch (error) {
    const madeByAnotherProcess = fs.existsSync(clusterPaths(dataDir).password);
    if (!madeByAnotherProcess) {
      fs.rmSync(draft.home, { recursive: true, force: true });
      throw error;
    }
  }
  await removeDrafts(dataDir);
}

/** Clears what a killed or outrun process left. One that still writes to its draft comes here later itself. */
async function removeDrafts(dataDir: string): Promise<void> {
  const drafts = fs.readdirSync(dataDir).filter((name) => /^postgres-new-\w{6}$/.test(name));
  await Promise.allSettled(drafts.map((name) => fs.promises.rm(join(dataDir, name), { recursive: true, force: true })));
}

async function initdb(cluster: string, bin: string, account: Account): Promise<void> {
  const { args, options } = launchIn(cluster, account);
  const access = [`--username=${SUPERUSER}`, '--pwfile=../password', '--auth=scram-sha-256'];
  // The built-in locale sorts by code point and knows Unicode's cases, whatever locales the system has.
  // It uses neither libc nor ICU, so every build of this major version reads the cluster's indexes alike.
  const text = ['--encoding=UTF8', '--locale=C', '--locale-provider=builtin', '--builtin-locale=C.UTF-8'];
  const child = spawn(join(bin, 'initdb'), [...args, ...access, ...text], {
    ...options,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let complaint = '';
  child.stderr.on('data', (chunk: Buffer) => (complaint += chunk.toString()));
  await once(child, 'close');
  if (child.exitCode !== 0) {
    throw new UserError(
      `The embedded PostgreSQL could not be set up: ${complaint.trim()}\nTry another --data-dir, or pass --database-url.`,
    );
  }
}
