// The subscribers' process. Each has a socket of its own, and takes every message from it.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import WebSocket from 'ws';
import { now } from './clock.js';

const AT_ONCE = 50;
/** The silence that ends a run: short once every message has come, and long while some are missing. */
const QUIET_MS = 1000;
const GIVE_UP_MS = 30_000;
// Real subscribers each parse on a machine of their own. Here they share one core, so they read only how a message
// opens, and only in the lull after a block, so that one's parsing does not hold up the delivery to the next.
const OPENING = /"payload":{"data":{"message":{"blockNumber":(\d+),"id":"([^"]+)"/;
const OPENING_BYTES = 300;
const LULL_MS = 25;
const [url] = process.argv.slice(2);
const unread = [];
let [subscribers, lastArrival, arrivalBeingRead] = [[], 0, 0];
setInterval(() => now() - lastArrival > LULL_MS && readArrivals(), LULL_MS);

/** A running hash, since keeping millions of messages would make this process pause to collect them. */
function mix(hash, text) {
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 16777619);
  return hash;
}

function readArrivals() {
  for (const { parse, chunk, time } of unread.splice(0)) {
    arrivalBeingRead = time;
    parse(chunk);
  }
}

/** Notes when each run of bytes reaches the socket, and lets `ws` parse it later. */
function deferParsing(stream) {
  const parse = stream.listeners('data')[0].bind(stream);
  stream.removeAllListeners('data').on('data', (chunk) => unread.push({ parse, chunk, time: (lastArrival = now()) }));
}

async function open(query, variables, onResult) {
  const socket = new WebSocket(url, 'graphql-transport-ws', { skipUTF8Validation: true });
  const [[{ socket: stream }]] = await Promise.all([once(socket, 'upgrade'), once(socket, 'open')]);
  socket.send('{"type":"connection_init"}');
  await once(socket, 'message');
  socket.on('message', (data) => {
    const [, block, id] = OPENING.exec(data.toString('latin1', 0, OPENING_BYTES)) ?? [];
    if (!id) throw new Error(`Not a change: ${data}`);
    onResult?.(Number(block), id);
  });
  if (onResult) deferParsing(stream);
  socket.send(JSON.stringify({ id: '1', type: 'subscribe', payload: { query, variables } }));
  return socket;
}

async function times(count, work) {
  let next = 0;
  const worker = async () => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: AT_ONCE }, worker));
}

async function subscribe({ query, variables }) {
  subscribers = variables.map(() => ({ hash: 0, blocks: [], arrivals: [] }));
  await times(variables.length, async (index) => {
    const subscriber = subscribers[index];
    subscriber.socket = await open(query, variables[index], (blockNumber, id) => {
      subscriber.arrivals.push(arrivalBeingRead);
      subscriber.blocks.push(blockNumber);
      subscriber.hash = mix(subscriber.hash, `${blockNumber} ${id}`);
    });
  });
  return true;
}

async function collect({ expected, announced }) {
  const began = now();
  const isComplete = () => subscribers.every(({ blocks }, index) => blocks.length >= expected[index].length);
  const silence = () => now() - Math.max(began, lastArrival);
  while (silence() < (isComplete() ? QUIET_MS : GIVE_UP_MS)) await sleep(100);
  for (const { socket } of subscribers) socket.terminate();
  unread.length = 0;
  const sum = (lists) => lists.reduce((count, list) => count + list.length, 0);
  const delays = Float64Array.from(
    subscribers.flatMap(({ blocks, arrivals }) =>
      arrivals.map((arrival, index) => arrival - announced[blocks[index]]).filter((delay) => !Number.isNaN(delay)),
    ),
  ).sort();
  const percentile = (share) => delays[Math.ceil(share * delays.length) - 1] ?? NaN;
  const isExact = ({ hash, blocks }, index) =>
    blocks.length === expected[index].length && hash === expected[index].reduce(mix, 0);
  return {
    delivered: sum(subscribers.map(({ blocks }) => blocks)),
    total: sum(expected),
    exact: subscribers.filter(isExact).length,
    ...{ p50: percentile(0.5), p99: percentile(0.99), longest: percentile(1) },
  };
}

/** Each leaves at its first message, with more on the way. */
async function churn({ query, variables, cycles }) {
  await times(cycles, async (index) => {
    const socket = await open(query, variables);
    await once(socket, 'message');
    if (index % 2) socket.terminate();
    else socket.close();
    await once(socket, 'close');
  });
  await sleep(500);
  return true;
}

const TASKS = { subscribe, collect, churn };
process.on('message', async ({ task, details }) => process.send(await TASKS[task](details)));
process.on('disconnect', () => process.exit());
