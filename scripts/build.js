// Installs and builds whatever is out of date, so that `npm start` and `npm test` work alone on a fresh clone.
// It runs before anything is installed, and so imports only from Node.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';

const ENTRY = readJson('package.json').bin.plaza;
const BUNDLER = 'scripts/bundle-web.js';
/** npm writes it last, so an interrupted install has none. */
const INSTALL_RECORD = 'node_modules/.package-lock.json';

/** Each keeps a hash of its sources in `stamp`, so that a change to one does not repeat the other. */
const STEPS = [
  {
    script: 'node_modules/typescript/bin/tsc',
    sources: ['tsconfig.json', 'src', 'migrations'],
    outputs: [ENTRY],
    // The compiler leaves the output of a deleted source behind, and the package would ship it.
    clears: ['dist/src', 'dist/migrations'],
    stamp: 'dist/.sources',
  },
  {
    script: BUNDLER,
    sources: [BUNDLER, 'scripts/generate-operations.js', 'web', 'docs/api.graphql', 'src/model/curves.ts'],
    outputs: ['dist/web/explorer/main.js', 'dist/web/graphiql/main.js'],
    stamp: 'dist/.web-sources',
  },
];

function readJson(path) {
  return JSON.parse(fs.readFileSync(path, 'utf8'));
}

async function succeeds(command, args, options) {
  // Standard output is left to Plaza's own logs.
  const [status] = await once(spawn(command, args, { stdio: ['ignore', 2, 2], ...options }), 'exit');
  return status === 0;
}

function hashOf(sources) {
  const paths = sources.flatMap((path) =>
    fs.statSync(path).isFile() ? path : fs.readdirSync(path, { recursive: true }).map((name) => join(path, name)),
  );
  const hash = createHash('sha256');
  for (const path of ['package-lock.json', ...paths.sort()]) {
    if (fs.statSync(path).isFile()) hash.update(`${path}\0`).update(fs.readFileSync(path));
  }
  return hash.digest('hex');
}

function isBuilt({ outputs, stamp, hash }) {
  return [...outputs, stamp].every((path) => fs.existsSync(path)) && fs.readFileSync(stamp, 'utf8') === hash;
}

async function build({ script, clears = [], stamp, hash }) {
  for (const path of [stamp, ...clears]) fs.rmSync(path, { recursive: true, force: true });
  if (await succeeds(process.execPath, [script])) fs.writeFileSync(stamp, hash);
  else process.exitCode = 1;
}

async function install({ needsTools }) {
  const installed = fs.existsSync(INSTALL_RECORD) ? readJson(INSTALL_RECORD).packages : undefined;
  const wanted = Object.entries(readJson('package-lock.json').packages).filter(
    ([path, { optional, dev, devOptional }]) => path && !optional && (needsTools || !(dev || devOptional)),
  );
  if (wanted.every(([path, { version }]) => installed?.[path]?.version === version)) return;
  console.error('Installing dependencies. The first time, this takes a minute or more…');
  // The old record would outlive an update that is interrupted, and vouch for a half-changed folder.
  fs.rmSync(INSTALL_RECORD, { force: true });
  const command = installed ? ['install', '--no-save'] : ['ci'];
  const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  if (!(await succeeds('npm', [...command, ...flags], { shell: process.platform === 'win32' }))) process.exit(1);
}

const pending = STEPS.filter(({ sources }) => sources.some((path) => fs.existsSync(path)))
  .map((step) => ({ ...step, hash: hashOf(step.sources) }))
  .filter((step) => !isBuilt(step));
await install({ needsTools: pending.length > 0 || process.argv.includes('--with-tools') });
if (pending.length > 0) {
  console.error('Building…');
  await Promise.all(pending.map(build));
  if (fs.existsSync(ENTRY)) fs.chmodSync(ENTRY, 0o755);
}
