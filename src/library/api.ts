import type { RequestListener, Server } from 'node:http';
import type { Limits } from '../api/limits.js';
import * as values from '../app/values.js';
import { UserError } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import { defaultLogger } from './default-logger.js';
import { routeSockets } from './socket-routes.js';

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
  logger?: Logger;
}

export interface MountedApi {
  /** Tells subscribers to reconnect, waits for running queries, and leaves the database. Call it before `server.close`. */
  close(): Promise<void>;
}

/** Serves the explorer at `path`, and GraphQL, its subscriptions and GraphiQL at `path`/graphql. */
export async function mountApi({
  app,
  server,
  path,
  logger = defaultLogger(),
  ...options
}: ApiOptions): Promise<MountedApi> {
  // Express would take other characters for a pattern, which the sockets could not follow.
  if (!/^(\/|(\/[\w.~-]+)+\/?)$/.test(path))
    throw new UserError(`The path "${path}" is not a plain one.\nGive one such as /plaza, or / for the whole app.`);
  const databaseUrl = values.databaseUrl({ text: options.databaseUrl, place: 'databaseUrl' });
  const corsOrigins = options.corsOrigins?.map((text) => values.origin({ text, place: 'corsOrigins' }));
  // Loaded late, so that a program which only indexes loads no Apollo.
  const { createApi } = await import('../api/server.js');
  const api = await createApi({ databaseUrl, corsOrigins, limits: options.limits, logger });
  routeSockets(server, path.replace(/\/$/, ''), api.upgrade);
  // Express would make a bare app its child, which then inherits settings such as the query parser.
  app.use(path, (request, response) => api.handler(request, response));
  return { close: () => api.close() };
}
