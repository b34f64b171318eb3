import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../scripts/free-port.js';
import { cpuSeconds, launch } from './processes.js';

const CONNECTIONS = 10;
const PAGE_ROWS = 50;
const BODIES = 500;
const POST = { method: 'POST', headers: { 'content-type': 'application/json' } };

/** An indexer's GraphQL server, once it answers. */
export async function startServer(indexer, databaseUrl) {
  const port = await freePort();
  const server = { ...launch(indexer.serve(port, databaseUrl)), url: `http://127.0.0.1:${port}/graphql` };
  const body = JSON.stringify({ query: '{ __typename }' });
  while (!(await fetch(server.url, { ...POST, body }).catch(() => undefined))?.ok) {
    if (!server.isRunning()) throw server.failure();
    await sleep(200);
  }
  return server;
}

/** Each row has an id, and so has its relation. */
const isFullPage = (text) => text.split('"id":').length === 2 * PAGE_ROWS + 1 && !text.includes('"errors"');

/** Asks for `page(0)`, `page(1)` and so on, as fast as the server answers. Every answer must be a full page. */
export async function load(server, postgres, page, seconds) {
  // It is installed with Subsquid, and only for the rows that need it.
  const { default: autocannon } = await import('autocannon');
  const bodies = Array.from({ length: BODIES }, (_, turn) => JSON.stringify(page(turn)));
  const before = { server: cpuSeconds(server.pid), postgres: postgres.cpu() };
  const latencies = [];
  let connections = 0;
  let wrong;
  const loading = autocannon({
    ...POST,
    url: server.url,
    connections: CONNECTIONS,
    duration: seconds,
    setupClient(client) {
      const own = connections++;
      client.setRequests(
        bodies.filter((_, turn) => Math.floor((turn * CONNECTIONS) / BODIES) === own).map((body) => ({ body })),
      );
    },
    verifyBody(text) {
      if (isFullPage(text)) return true;
      wrong = text;
      return false;
    },
  });
  // Its own percentiles are in whole milliseconds.
  loading.on('response', (_client, _status, _bytes, milliseconds) => latencies.push(milliseconds));
  const { errors, non2xx, duration } = await loading;
  if (wrong !== undefined) throw new Error(`An answer is not a full page: ${wrong.slice(0, 500)}`);
  if (errors + non2xx > 0) throw new Error(`${errors + non2xx} requests failed.`);
  latencies.sort((a, b) => a - b);
  const millisecondsEach = (cpu) => (1000 * cpu) / latencies.length;
  return {
    rate: latencies.length / duration,
    p99: latencies[Math.floor(latencies.length * 0.99)],
    serverCpu: millisecondsEach(cpuSeconds(server.pid) - before.server),
    postgresCpu: millisecondsEach(postgres.cpu() - before.postgres),
  };
}
