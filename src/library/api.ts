import type { IncomingMessage, RequestListener, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { declineUpgrade } from '../api/http/decline-upgrade.js';
import type { Limits } from '../api/limits.js';
import { jsonOutput } from '../app/json-output.js';
import { loggerAtLevel } from '../app/output.js';
import * as values from '../app/values.js';
import { UserError } from '../report/errors.js';
import type { Logger, LogLevel } from '../report/logger.js';

export interface ApiOptions {
  /** An Express app. */
  app: { use(path: string, handler: RequestListener): unknown };
  /** The HTTP or HTTPS server that runs the app. Subscriptions arrive there, since Express never sees a WebSocket. */
  server: Server;
  /** Such as "/plaza". Plaza answers every request below it. */
  path: string;
  databaseUrl: string;
  /** The origins whose pages may read answers, such as https://app.example. All of them by default. */
  corsOrigins?: readonly string[];
  /** Those left out keep their defaults. */
  limits?: Partial<Limits>;
  /** By default, JSON lines on standard error. */
  logger?: Logger;
  /** The least that is logged. By default, info. */
  logLevel?: LogLevel;
}

export interface MountedApi {
  /** Tells subscribers to reconnect, waits for running queries, and leaves the database. Call it before `server.close`. */
  close(): Promise<void>;
}

/** Serves the explorer at `path`, and GraphQL, its subscriptions and GraphiQL at `path`/graphql. */
export async function mountApi(options: ApiOptions): Promise<MountedApi> {
  const { app, server, path, limits } = options;
  // Express would take other characters for a pattern, which the sockets could not follow.
  if (!/^(\/|(\/[\w.~-]+)+\/?)$/.test(path)) {
    throw new UserError(`The path "${path}" is not a plain one.\nGive one such as /plaza, or / for the whole app.`);
  }
  const databaseUrl = values.databaseUrl({ text: options.databaseUrl, place: 'databaseUrl' });
  const corsOrigins = options.corsOrigins?.map((text) => values.origin({ text, place: 'corsOrigins' }));
  const logLevel = values.logLevel({ text: options.logLevel ?? 'info', place: 'logLevel' });
  const logger = loggerAtLevel(options.logger ?? jsonOutput(process.stderr).logger, logLevel);
  // Loaded late, so that a program which only indexes loads no Apollo.
  const { createApi } = await import('../api/server.js');
  const api = await createApi({ databaseUrl, corsOrigins, limits, logger });
  routeSockets(server, path.replace(/\/$/, ''), api.upgrade);
  // Express would make a bare app its child, which then inherits settings such as the query parser.
  app.use(path, (request, response) => api.handler(request, response));
  return { close: () => api.close() };
}

type Upgrade = (request: IncomingMessage, socket: Duplex, head: Buffer) => void;

/** A server has one listener for all of its mounts, which can so tell whether the host program has its own. */
const mountsOf = new WeakMap<Server, Map<string, Upgrade>>();

/** Hands over the WebSockets below a path, without the path, and leaves the server's others as they were. */
function routeSockets(server: Server, prefix: string, upgrade: Upgrade): void {
  const mounts = mountsOf.get(server) ?? listenTo(server);
  mounts.set(prefix, upgrade);
}

function listenTo(server: Server): Map<string, Upgrade> {
  const mounts = new Map<string, Upgrade>();
  mountsOf.set(server, mounts);
  server.on('upgrade', (request: IncomingMessage, socket: Duplex, head: Buffer) => {
    const url = request.url ?? '';
    const isWebSocket = request.headers.upgrade?.toLowerCase() === 'websocket';
    for (const [prefix, upgrade] of mounts) {
      const rest = url.slice(prefix.length);
      const isGraphql = url.startsWith(prefix) && /^(\/graphql)?\/?(\?|$)/.test(rest);
      if (!isWebSocket || !isGraphql) continue;
      request.url = rest.startsWith('/') ? rest : `/${rest}`;
      return upgrade(request, socket, head);
    }
    // Node answers such a request as a plain one only while nothing listens for upgrades.
    if (server.listenerCount('upgrade') === 1) declineUpgrade(server, request, socket, head);
  });
  return mounts;
}
