// Installs and builds whatever is out of date, so that `npm start` and `npm test` work alone on a fresh clone.
// It runs before anything is installed, and so imports only from Node.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';

const STAMP = 'dist/.sources';
const ENTRY = readJson('package.json').bin.plaza;

function readJson(path) {
  return JSON.parse(fs.readFileSync(path, 'utf8'));
}

function run(command, args, options) {
  // Standard output is left to Plaza's own logs.
  const { status } = spawnSync(command, args, { stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

function sourcesHash() {
  const sources = ['src', 'migrations'].flatMap((folder) =>
    fs.readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  const hash = createHash('sha256');
  for (const path of ['tsconfig.json', 'package-lock.json', ...sources.sort()]) {
    if (fs.statSync(path).isFile()) hash.update(`${path}\0`).update(fs.readFileSync(path));
  }
  return hash.digest('hex');
}

/** npm writes this record last, so an interrupted install has none. */
function installedPackages() {
  const record = 'node_modules/.package-lock.json';
  return fs.existsSync(record) ? readJson(record).packages : undefined;
}

function install({ needsTools }) {
  const installed = installedPackages();
  const wanted = Object.entries(readJson('package-lock.json').packages).filter(
    ([path, { optional, dev, devOptional }]) => path && !optional && (needsTools || !(dev || devOptional)),
  );
  if (wanted.every(([path, { version }]) => installed?.[path]?.version === version)) return;
  console.error('Installing dependencies…');
  const command = installed ? ['install', '--no-save'] : ['ci'];
  run('npm', [...command, '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'], {
    shell: process.platform === 'win32',
  });
}

const hash = sourcesHash();
const isBuilt = fs.existsSync(ENTRY) && fs.existsSync(STAMP) && fs.readFileSync(STAMP, 'utf8') === hash;
install({ needsTools: !isBuilt || process.argv.includes('--with-tools') });
if (!isBuilt) {
  console.error('Building…');
  fs.rmSync(STAMP, { force: true });
  run(process.execPath, ['node_modules/typescript/bin/tsc']);
  fs.chmodSync(ENTRY, 0o755);
  fs.writeFileSync(STAMP, hash);
}
