import type { RequestListener } from 'node:http';
import { Counter, Gauge, Histogram } from 'prom-client';
import type { Registry } from 'prom-client';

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
