// npm run bench -- subscribers, or node bench/subscribers.js [--subscribers 1000] [--blocks 120] [--cycles 10000].
// The demo node is in this process. `plaza start`, PostgreSQL and the subscribers each have their own.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { startDemoNode } from '../dist/src/demo/node.js';
import { runSql, startPostgres } from './rig/postgres.js';
import { cpuSeconds } from './rig/processes.js';
import { describeMachine, figure } from './rig/report.js';
import { startClients, startPlaza } from './subscribers/children.js';
import { now } from './subscribers/clock.js';
import { SIZES, WORKLOADS } from './subscribers/workloads.js';

const BLOCK_MS = 500;
const WARM_UP_BLOCKS = 10;
const TARGET_P99_MS = 250;
const CHURN_STEPS = 10;
/** What the heap may grow by, from the second tenth of the cycles to the last. */
const FLAT_MEGABYTES = 2;

const { subscribers, blocks, cycles } = readSizes(SIZES);
/** The targets of time and memory are for the full sizes. At any size, every message must arrive. */
const hasTargets = subscribers >= SIZES.subscribers && blocks >= SIZES.blocks && cycles >= SIZES.cycles;
const folder = mkdtempSync(join(tmpdir(), 'plaza-subscribers-'));
const stops = [() => rmSync(folder, { recursive: true, force: true })];
const keep = (part) => (stops.unshift(part.close), part);
let stopped;
const stopAll = () => (stopped ??= stops.reduce((earlier, stop) => earlier.then(stop), Promise.resolve()));
const giveUp = () => stopAll().then(() => process.exit(1));
process.once('SIGINT', giveUp).once('SIGTERM', giveUp).stdout.on('error', giveUp);

try {
  console.log(describeMachine());
  const postgres = keep(await startPostgres(folder));
  const databaseUrl = await postgres.create('subscribers');
  const node = keep(await startDemoNode({ blockTimeMs: 0 }));
  const plaza = keep(await startPlaza(node.url, databaseUrl));
  const clients = keep(startClients(plaza.socketUrl));
  const rig = { postgres, node, plaza, clients, sql: (text) => runSql(databaseUrl, text) };
  await plaza.reach(node.chain.archive.head.height);
  const verdicts = [];
  for (const workload of WORKLOADS) verdicts.push(await deliver(workload, rig));
  verdicts.push(await churn(rig));
  process.exitCode = verdicts.every(Boolean) ? 0 : 1;
} finally {
  await stopAll();
}

function readSizes(defaults) {
  const options = Object.fromEntries(Object.keys(defaults).map((name) => [name, { type: 'string' }]));
  const given = Object.entries(parseArgs({ options }).values).map(([name, text]) => {
    if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${name} takes a whole number from 1.`);
    return [name, Number(text)];
  });
  return { ...defaults, ...Object.fromEntries(given) };
}

/** Returns when each block was announced. The time is taken before the block is made, so it errs against Plaza. */
async function announce(node, count) {
  const [times, began] = [{}, now()];
  for (let made = 1; made <= count; made++) {
    await sleep(began + made * BLOCK_MS - now());
    const time = now();
    times[node.produce()] = time;
  }
  return times;
}

async function deliver({ name, query, variablesOf, expectedOf }, { postgres, node, plaza, clients, sql }) {
  const variables = await variablesOf(subscribers, sql);
  const fromBlock = node.chain.archive.head.height + 1;
  await clients.ask('subscribe', { query, variables: variables.map((own) => ({ ...own, fromBlock })) });
  await announce(node, WARM_UP_BLOCKS);
  const cpu = () => [cpuSeconds(plaza.pid), postgres.cpu(), cpuSeconds(clients.pid)];
  const before = cpu();
  const announced = await announce(node, blocks);
  await plaza.reach(node.chain.archive.head.height);
  const expected = await expectedOf(variables, fromBlock, sql);
  const { delivered, total, exact, p50, p99, longest } = await clients.ask('collect', { expected, announced });
  const [own, database, others] = cpu().map((after, index) => figure(((after - before[index]) * 1000) / blocks));
  console.log(`\n${figure(subscribers)} subscribers, ${name}, ${blocks} blocks of ${BLOCK_MS} ms after a warm-up
  delivered ${figure(delivered)} of ${figure(total)}; ${figure(exact)} subscribers got exactly theirs, in order
  from announcement to delivery: p50 ${figure(p50)} ms, p99 ${figure(p99)} ms, longest ${figure(longest)} ms
  CPU ms a block: Plaza ${own}, PostgreSQL ${database}, subscribers ${others}`);
  const isExact = judge('every message', exact === subscribers);
  const isQuick = !hasTargets || judge(`p99 under ${TARGET_P99_MS} ms`, p99 < TARGET_P99_MS);
  return isExact && isQuick;
}

function judge(target, isMet) {
  console.log(`  ${target}: ${isMet ? 'met' : 'MISSED'}`);
  return isMet;
}

/** The chain stands still, so that the indexer's cache does not count as the API's memory. */
async function churn({ node, plaza, clients }) {
  const step = Math.ceil(cycles / CHURN_STEPS);
  const [{ query }, fromBlock] = [WORKLOADS[0], node.chain.archive.head.height - 20];
  console.log('\nConnects, subscriptions and disconnects; half of them abrupt');
  const heaps = [];
  for (let done = step; heaps.length < CHURN_STEPS; done += step) {
    await clients.ask('churn', { query, variables: { fromBlock }, cycles: step });
    const { heapUsed, external, rss } = await plaza.memory();
    heaps.push((heapUsed + external) / 2 ** 20);
    console.log(`  ${figure(done)}: heap and buffers ${heaps.at(-1).toFixed(1)} MB, RSS ${figure(rss / 2 ** 20)} MB`);
  }
  const isFlat = heaps.at(-1) - heaps[1] < FLAT_MEGABYTES;
  return !hasTargets || judge(`growth under ${FLAT_MEGABYTES} MB from the second line to the last`, isFlat);
}
