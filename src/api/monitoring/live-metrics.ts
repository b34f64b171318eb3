import { Counter, Gauge } from 'prom-client';
import type { Registry } from 'prom-client';
import type { LiveCounts } from '../subscriptions/connection.js';

/** Returns the function that sets them. */
export function liveMetrics(registry: Registry): (counts: LiveCounts) => void {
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
