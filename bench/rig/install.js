// The peers are kept out of Plaza's own install. Each has a folder with a lock file.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** With the load generator. */
export const SUBSQUID = join(import.meta.dirname, '..');
export const SUBQUERY_HOST = join(import.meta.dirname, '../../test/subquery/host');

const packagesIn = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {});

export function isInstalled(folder) {
  const installed = packagesIn(join(folder, 'node_modules/.package-lock.json'));
  const wanted = Object.entries(packagesIn(join(folder, 'package-lock.json')));
  return wanted.every(([path, { version, optional }]) => !path || optional || installed[path]?.version === version);
}

/** No package's script runs. */
export function install(folder) {
  if (isInstalled(folder)) return;
  console.log(`Installing a peer into ${folder}…`);
  execFileSync('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: folder, stdio: ['ignore', 2, 2] });
}
