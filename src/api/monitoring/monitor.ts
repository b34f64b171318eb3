import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { collectDefaultMetrics, Registry } from 'prom-client';
import type { EndpointStatus } from '../../report/endpoint-status.js';
import type { SocketCounts } from '../subscriptions/connection.js';
import { IndexGauge } from './index-gauge.js';
import { indexMetrics, requestMetrics, rpcMetrics, socketMetrics } from './metrics.js';
import { findProblems, lagOf } from './problems.js';
import { DEFAULT_THRESHOLDS, type Thresholds } from './thresholds.js';

export const PROBE_PATHS = ['/health', '/ready'];
export const MONITOR_PATHS = [...PROBE_PATHS, '/metrics'];

export interface MonitorOptions {
  /** Those left out keep their defaults. */
  thresholds?: Partial<Thresholds>;
  /** The block at which the index is meant to end. */
  lastBlock?: number;
}

/** Answers /health, /ready and /metrics, from before there is a database or a node to report on. */
export class Monitor {
  private readonly registry = new Registry();
  private readonly showIndex = indexMetrics(this.registry);
  /** Each brings some metrics up to date. */
  private readonly collectors: (() => void)[] = [];
  private gauge: IndexGauge | undefined;

  constructor(private readonly options: MonitorOptions = {}) {
    collectDefaultMetrics({ register: this.registry });
  }

  /** Until this is called, the process counts as starting. */
  watchDatabase(databaseUrl: string): void {
    this.gauge = new IndexGauge(databaseUrl);
  }

  watchNode(status: () => EndpointStatus[]): void {
    const show = rpcMetrics(this.registry);
    this.collectors.push(() => show(status()));
  }

  /** Returns the API's handler, with each request counted and timed. */
  watchApi({
    handler,
    socketCounts,
  }: {
    handler: RequestListener;
    socketCounts: Readonly<SocketCounts>;
  }): RequestListener {
    const observe = requestMetrics(this.registry);
    const show = socketMetrics(this.registry);
    this.collectors.push(() => show(socketCounts));
    return (request, response) => {
      observe(request, response);
      handler(request, response);
    };
  }

  /** Takes a request if it is for one of `paths`. */
  answers({ url = '', method }: IncomingMessage, response: ServerResponse, paths = MONITOR_PATHS): boolean {
    const path = url.replace(/\/?(\?.*)?$/s, '');
    if (!paths.includes(path)) return false;
    if (method === 'GET' || method === 'HEAD') this.report(path, response).catch(() => response.destroy());
    else response.writeHead(405, { allow: 'GET, HEAD' }).end();
    return true;
  }

  async close(): Promise<void> {
    await this.gauge?.close();
  }

  private async report(path: string, response: ServerResponse): Promise<void> {
    const reading = await this.gauge?.read();
    const thresholds = { ...DEFAULT_THRESHOLDS, ...this.options.thresholds };
    const problems = findProblems(reading, thresholds, this.options.lastBlock);
    const send = (status: number, type: string, body: string): void =>
      void response.writeHead(status, { 'content-type': type, 'cache-control': 'no-store' }).end(body);
    if (path === '/metrics') {
      this.showIndex(reading, problems);
      for (const collect of this.collectors) collect();
      return send(200, this.registry.contentType, await this.registry.metrics());
    }
    const ready = problems.length === 0;
    const index = typeof reading === 'object' ? { ...reading, lagBlocks: lagOf(reading) } : null;
    // An orchestrator restarts a process whose /health fails, and a restart mends none of these problems.
    const status = ready || path === '/health' ? 200 : 503;
    send(status, 'application/json', `${JSON.stringify({ ready, problems, index })}\n`);
  }
}
