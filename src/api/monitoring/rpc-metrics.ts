import { Counter, Gauge } from 'prom-client';
import type { Registry } from 'prom-client';
import type { EndpointStatus } from '../../report/endpoint-status.js';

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
