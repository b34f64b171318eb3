// Starts the unmodified @subql/node and @subql/query of test/subquery/host, on loopback and off the network.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { connectNode } from '../../dist/src/chain/node.js';
import { readProject } from '../../dist/src/app/project.js';
import { freePort } from '../free-port.js';

const at = (path) => fileURLToPath(new URL(path, import.meta.url));
const MODULES = at('../../test/subquery/host/node_modules');
const NODE_TIMEOUT_MS = 30_000;
const KEPT_OUTPUT_CHARACTERS = 20_000;
/** SubQuery's write cache forgets that a row was absent, if it is removed and made again before a commit. */
const COMMIT_EACH_BLOCK = '--store-cache-target=1000000000';

export const INSTALL_HOST = 'npm ci --ignore-scripts --prefix test/subquery/host';

/** npm writes this record last, so an interrupted install has none. */
export const isHostInstalled = () => existsSync(`${MODULES}/.package-lock.json`);

/** How to spawn @subql/node on a built project, for a caller that runs it itself. It exits after an `endBlock`. */
export async function nodeCommand({ folder, databaseUrl, schema = 'app', flags = [], nodeFlags = [], caches }) {
  await createExtension(databaseUrl);
  const port = await freePort();
  const offline = ['--dictionary-registry=data:application/json,{"substrate":{}}', `--ipfs=http://127.0.0.1:${port}`];
  const args = [`--subquery=${folder}`, `--db-schema=${schema}`, `--port=${port}`, ...offline, ...flags];
  args.push(
    '--unfinalized-blocks=false',
    `--monitor-out-dir=${folder}/.monitor`,
    ...(caches ? await finalCommitFlags(folder) : [COMMIT_EACH_BLOCK]),
  );
  return command('node', args, databaseUrl, nodeFlags);
}

export async function startNode(options) {
  return start(await nodeCommand(options));
}

/** Resolves once it answers at `url`. */
export async function startQuery({ databaseUrl, schema = 'app', flags = [] }) {
  const port = await freePort();
  const program = start(command('query', [`--name=${schema}`, `--port=${port}`, ...flags], databaseUrl));
  const url = `http://127.0.0.1:${port}`;
  while (!(await fetch(url).catch(() => undefined)))
    await Promise.race([sleep(100), program.finished.then(endedEarly)]);
  return { ...program, url };
}

function endedEarly() {
  throw new Error('@subql/query ended before it answered.');
}

function command(name, args, databaseUrl, nodeFlags = []) {
  if (!isHostInstalled()) throw new Error(`SubQuery is not installed. Run: ${INSTALL_HOST}`);
  const { host, port, user, password, database } = new pg.Client(databaseUrl);
  return {
    command: process.execPath,
    args: [...nodeFlags, '--require', at('loopback.cjs'), `${MODULES}/@subql/${name}/bin/run`, ...args],
    env: {
      TZ: 'UTC',
      NO_UPDATE_NOTIFIER: '1',
      NO_COLOR: '1',
      DB_HOST: host,
      DB_PORT: String(port),
      DB_USER: user,
      DB_PASS: password ?? '',
      DB_DATABASE: database,
    },
  };
}

/** `finished` rejects, with the end of the output, unless the program exits with 0 or is stopped. */
function start({ command, args, env }) {
  const child = spawn(command, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => (output = (output + text).slice(-KEPT_OUTPUT_CHARACTERS)));
  const finished = once(child, 'close').then(([status, signal]) => {
    if (status !== 0 && !child.killed)
      throw new Error(`SubQuery ended with ${signal ?? `status ${status}`}:\n${output}`);
  });
  // A caller may look at it only later.
  finished.catch(() => undefined);
  const stop = async () => {
    child.kill('SIGKILL');
    await finished.catch(() => undefined);
  };
  return { child, finished, stop, output: () => output };
}

/** At an endBlock, SubQuery exits without committing its last blocks, unless it takes them to be near the head. */
async function finalCommitFlags(folder) {
  const { endpoints, plan } = readProject(folder, console);
  if (plan.to === undefined) return [];
  const node = await connectNode({
    endpoints,
    logger: { info: console.info, warn: console.warn },
    signal: globalThis.AbortSignal.timeout(NODE_TIMEOUT_MS),
  });
  const { height } = await node.finalizedHead().finally(() => node.close());
  return [`--store-cache-target=${Math.max(height - plan.to, 1)}`];
}

/** SubQuery's history needs it, and does not create it. */
async function createExtension(databaseUrl) {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  await client.query('CREATE EXTENSION IF NOT EXISTS btree_gist').finally(() => client.end());
}
