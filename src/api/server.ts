import type { IncomingMessage, RequestListener } from 'node:http';
import type { Duplex } from 'node:stream';
import cors from 'cors';
import express, { type RequestHandler } from 'express';
import { type GraphQLSchema, printSchema } from 'graphql';
import { loadModel } from '../model/parse.js';
import type { Logger } from '../report/logger.js';
import { createApollo } from './apollo.js';
import { Catalog } from './catalog.js';
import { answerGraphql, checkBody, explainErrors, notFound } from './http/answer.js';
import { pages } from './http/pages.js';
import { type Limits, withDefaults } from './limits.js';
import { type Context, createContext } from './request/context.js';
import { buildApiSchema } from './schema/build.js';
import { createPool } from './sql/pool.js';
import { Snapshot } from './sql/snapshot.js';
import type { SocketCounts } from './subscriptions/connection.js';
import { Hub } from './subscriptions/hub.js';
import { Operations } from './subscriptions/operations.js';
import { Sockets } from './subscriptions/sockets.js';
import { DEFAULT_TUNING, type Tuning } from './subscriptions/tuning.js';

export interface ApiOptions {
  databaseUrl: string;
  logger: Logger;
  /** Those left out keep their defaults. */
  limits?: Partial<Limits>;
  /** The origins whose pages may read answers, such as https://app.example. All of them if absent, or with "*". */
  corsOrigins?: readonly string[];
  tuning?: Partial<Tuning>;
}

export interface Api {
  handler: RequestListener;
  /** For a server's 'upgrade' event. It speaks graphql-ws. */
  upgrade: (request: IncomingMessage, socket: Duplex, head: Buffer) => void;
  /** Kept up to date. */
  socketCounts: Readonly<SocketCounts>;
  /** Tells subscribers to reconnect. An HTTP server cannot close before they have gone. */
  closeSockets(): void;
  /** Closes the sockets, waits for the requests that are reading, then closes the database connections. */
  close(): Promise<void>;
}

/** SubQuery's clients post to the root. */
const GRAPHQL_PATHS = ['/graphql', '/'];

/** Connects only when a request needs to, so the database may be absent or empty at this point. */
export async function createApi(options: ApiOptions): Promise<Api> {
  const { databaseUrl, logger, corsOrigins = ['*'] } = options;
  const limits = withDefaults(options.limits);
  const tuning = { ...DEFAULT_TUNING, ...options.tuning };
  const catalog = new Catalog(loadModel());
  const schema = buildApiSchema(catalog.model);
  const pool = createPool(databaseUrl, logger, limits);
  const newContext = (): Context => createContext(new Snapshot(pool, logger, limits), logger, limits);
  const apollo = createApollo(schema, logger, limits);
  await apollo.start();

  const hub = new Hub(databaseUrl, catalog, logger, limits, tuning);
  const operations = new Operations(schema, apollo, newContext, hub, logger);
  const counts = { connections: 0, subscriptions: 0, slowCloses: 0 };
  const sockets = new Sockets({ operations, limits, tuning, counts }, GRAPHQL_PATHS, corsOrigins);

  async function closeAll(): Promise<void> {
    sockets.close();
    await Promise.all([hub.database.close(), apollo.stop()]);
    await pool.end();
  }
  let closed: Promise<void> | undefined;
  return {
    handler: routes(schema, answerGraphql(apollo, newContext), corsOrigins, logger, limits),
    upgrade: (request, socket, head) => sockets.upgrade(request, socket, head),
    socketCounts: counts,
    closeSockets: () => sockets.close(),
    close() {
      closed ??= closeAll();
      return closed;
    },
  };
}

function routes(
  schema: GraphQLSchema,
  answer: RequestHandler,
  corsOrigins: readonly string[],
  logger: Logger,
  limits: Limits,
): RequestListener {
  const allowOrigins = cors({ origin: corsOrigins.includes('*') ? '*' : [...corsOrigins] });
  const graphql = [express.json({ limit: limits.bodyBytes }), checkBody(limits), answer];
  let sdl: string | undefined;
  const app = express().disable('x-powered-by').disable('etag');
  app.use(allowOrigins);
  app.get('/schema.graphql', (_request, response) => {
    sdl ??= printSchema(schema);
    response.type('text').send(sdl);
  });
  app.use(pages(GRAPHQL_PATHS));
  app.all(GRAPHQL_PATHS, graphql);
  app.use(notFound, explainErrors(logger, limits));

  // An Express app swaps the prototypes of each request and response, which slows all that touches them. A router does not.
  const posts = express.Router().use(allowOrigins, graphql, explainErrors(logger, limits));
  return (request, response) => {
    if (request.method !== 'POST' || !GRAPHQL_PATHS.includes(request.url ?? '')) app(request, response);
    else posts(request as express.Request, response as express.Response, () => response.destroy());
  };
}
