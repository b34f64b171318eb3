import type { RequestListener } from 'node:http';
import { Counter, Gauge, Histogram, type Registry } from 'prom-client';
import { WARNING_CODES } from '../../model/warnings.js';
import type { EndpointStatus } from '../../report/endpoint-status.js';
import type { SocketCounts } from '../subscriptions/connection.js';
import type { IndexReading, IndexStatus } from './index-gauge.js';
import { lagOf, type Problem, PROBLEM_CODES } from './problems.js';

const STATUS_GAUGES: [name: string, help: string, read: (status: IndexStatus) => number | boolean | null][] = [
  ['indexed_height', 'The last indexed block.', ({ height }) => height],
  ['finalized_height', 'The last indexed block that is final.', ({ finalizedHeight }) => finalizedHeight],
  ['target_height', 'The head that the indexer last saw.', ({ targetHeight }) => targetHeight],
  ['lag_blocks', 'Blocks between the index and that head.', lagOf],
  ['progress_age_seconds', 'Time since the indexed height moved.', (status) => status.secondsSinceProgress],
  ['node_seen_age_seconds', 'Time since the indexer had a head.', (status) => status.secondsSinceNodeSeen],
  ['indexer_running', 'Whether any indexer holds the database.', ({ isIndexerRunning }) => isIndexerRunning],
  ['replica_lag_seconds', 'How far this replica is behind its primary.', ({ replicaLagSeconds }) => replicaLagSeconds],
];

/** Returns the function that sets them. A value that is not known is left out, since 0 would read as "no lag". */
export function indexMetrics(registry: Registry): (reading: IndexReading | undefined, problems: Problem[]) => void {
  const gauge = (name: string, help: string, labelNames: string[] = []): Gauge =>
    new Gauge({ name: `plaza_${name}`, help, labelNames, registers: [registry] });
  const ready = gauge('ready', 'Whether /ready answers 200.');
  const problem = gauge('problem', 'Whether each reason not to be ready holds.', ['code']);
  const warning = gauge('warning', 'Whether each reason to doubt the index holds.', ['code']);
  const gauges = STATUS_GAUGES.map(([name, help, read]) => [gauge(name, help), read] as const);

  return (reading, problems) => {
    ready.set(Number(problems.length === 0));
    for (const code of PROBLEM_CODES) problem.set({ code }, Number(problems.some((found) => found.code === code)));
    const warnings = typeof reading === 'object' ? reading.warnings : null;
    for (const code of WARNING_CODES) {
      if (warnings === null) warning.remove({ code });
      else warning.set({ code }, Number(warnings.some((found) => found.code === code)));
    }
    for (const [metric, read] of gauges) {
      const value = typeof reading === 'object' ? read(reading) : null;
      if (value === null) metric.remove({});
      else metric.set(Number(value));
    }
  };
}

const BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

/** Returns a listener that counts and times a request, and leaves the answer to another. */
export function requestMetrics(registry: Registry): RequestListener {
  const registers = [registry];
  const total = new Counter({
    name: 'plaza_http_requests_total',
    help: 'Requests to the API. The status is "closed" where the client left first.',
    labelNames: ['route', 'status'],
    registers,
  });
  const duration = new Histogram({
    name: 'plaza_http_request_duration_seconds',
    help: 'Time from a request to the last byte of its answer.',
    labelNames: ['route'],
    buckets: BUCKETS,
    registers,
  });
  const running = new Gauge({ name: 'plaza_http_requests_running', help: 'Requests being answered.', registers });

  return ({ url = '', method }, response) => {
    // Labels are from a fixed list, or any client could fill the memory with series.
    const route =
      /^\/(graphql\/?)?(\?|$)/.test(url) && (method === 'POST' || url.includes('query=')) ? 'graphql' : 'other';
    const start = performance.now();
    running.inc();
    response.once('close', () => {
      running.dec();
      total.inc({ route, status: response.writableEnded ? response.statusCode : 'closed' });
      duration.observe({ route }, (performance.now() - start) / 1000);
    });
  };
}

/** Returns the function that sets them. */
export function socketMetrics(registry: Registry): (counts: SocketCounts) => void {
  const registers = [registry];
  const connections = new Gauge({ name: 'plaza_websocket_connections', help: 'Open WebSockets.', registers });
  const subscriptions = new Gauge({ name: 'plaza_subscriptions', help: 'Operations running on them.', registers });
  const slowCloses = new Counter({
    name: 'plaza_websocket_slow_closes_total',
    help: 'WebSockets closed because their client fell behind or fell silent.',
    registers,
  });

  return (counts) => {
    connections.set(counts.connections);
    subscriptions.set(counts.subscriptions);
    slowCloses.reset();
    slowCloses.inc(counts.slowCloses);
  };
}

const METRICS: [name: string, help: string, field: Exclude<keyof EndpointStatus, 'name' | 'refusals'>][] = [
  ['up', 'Whether the endpoint is connected, and of the right chain.', 'isUp'],
  ['in_use', 'Whether calls go to this endpoint first.', 'isInUse'],
  ['batch_size', 'The most calls that one message may now hold.', 'batchSize'],
  ['concurrency', 'The most messages that may now be in flight.', 'concurrency'],
  ['calls_total', 'Calls sent, repeats included.', 'calls'],
  ['messages_total', 'Messages sent, each a call or a batch.', 'messages'],
  ['message_seconds_total', 'Time that the answered messages took.', 'seconds'],
  ['received_bytes_total', 'JSON received, uncompressed.', 'characters'],
  ['connection_failures_total', 'Connections that were lost or could not be made.', 'failures'],
];

/** Metrics may be public, and a short key in a path cannot be told from a word. */
const withoutPath = (name: string): string => name.replace(/^(\w+:\/\/)(?:\*{3}@)?([^/?]*).*/s, '$1$2');

/** Returns the function that sets them. The node keeps its own counts, so that a call costs no lookup of labels. */
export function rpcMetrics(registry: Registry): (endpoints: EndpointStatus[]) => void {
  const registers = [registry];
  // Two URLs may have the same host.
  const labelNames = ['endpoint', 'position'];
  const metrics = METRICS.map(([name, help, field]) => {
    const settings = { name: `plaza_rpc_${name}`, help, labelNames, registers };
    return [name.endsWith('_total') ? new Counter(settings) : new Gauge(settings), field] as const;
  });
  const refusals = new Counter({
    name: 'plaza_rpc_refusals_total',
    help: 'Calls that were refused or left unanswered.',
    labelNames: [...labelNames, 'kind'],
    registers,
  });

  return (endpoints) => {
    for (const [metric] of metrics) metric.reset();
    refusals.reset();
    for (const [index, status] of endpoints.entries()) {
      const labels = { endpoint: withoutPath(status.name), position: index + 1 };
      for (const [metric, field] of metrics) metric.inc(labels, Number(status[field]));
      for (const [kind, count] of Object.entries(status.refusals)) refusals.inc({ ...labels, kind }, count);
    }
  };
}
