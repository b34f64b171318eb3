import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join } from 'node:path';
import type { Account } from './account.js';

const INITDB = process.platform === 'win32' ? 'initdb.exe' : 'initdb';
const PROBE_TIMEOUT_MS = 30_000;

/** The folders of PATH, then Debian's, which is not on it. */
export function usualFolders(major: string): string[] {
  // eslint-disable-next-line no-restricted-properties -- PATH is the system's list of programs, not a setting of Plaza's.
  const onPath = (process.env.PATH ?? '').split(delimiter).filter((folder) => isAbsolute(folder));
  return [...onPath, `/usr/lib/postgresql/${major}/bin`];
}

/** The first of these folders with a whole PostgreSQL server of this major version, which the account can run. */
export function findInstalled(folders: string[], major: string, account: Account): string | undefined {
  const programs = folders.map((folder) => join(folder, INITDB)).filter((program) => existsSync(program));
  // A link on PATH may have no `postgres` beside it, or one of another installation.
  const bins = new Set(programs.map((program) => dirname(realpathSync(program))));
  return [...bins].find((bin) => isUsable(bin, major, account));
}

/** `initdb --show` writes nothing, and fails unless it can run a `postgres` of its own version in its own folder. */
function isUsable(bin: string, major: string, account: Account): boolean {
  const { status, stderr } = spawnSync(join(bin, INITDB), ['--show', '--pgdata=unused'], {
    ...account,
    cwd: '/',
    env: {},
    encoding: 'utf8',
    timeout: PROBE_TIMEOUT_MS,
  });
  if (status !== 0) return false;
  // A beta has no minor version, and its clusters do not open in the release.
  const version = /^VERSION=(\d+)\.\d/m.exec(stderr)?.[1];
  const share = /^share_path=(.*)$/m.exec(stderr)?.[1];
  // The migrations need this extension, which some systems package apart.
  return version === major && share !== undefined && existsSync(join(share, 'extension', 'pg_trgm.control'));
}
