import type { IncomingMessage, RequestListener } from 'node:http';
import type { Duplex } from 'node:stream';
import cors from 'cors';
import express from 'express';
import { printSchema } from 'graphql';
import { loadModel } from '../model/parse.js';
import type { Logger } from '../report/logger.js';
import { createApollo } from './apollo.js';
import { Catalog } from './catalog.js';
import { answerGraphql, checkBody, explainErrors, notFound } from './http/answer.js';
import { pages } from './http/pages.js';
import { withDefaults } from './limits.js';
import type { Limits } from './limits.js';
import { createContext } from './request/context.js';
import type { Context } from './request/context.js';
import { buildApiSchema } from './schema/build.js';
import { createPool } from './sql/pool.js';
import { Snapshot } from './sql/snapshot.js';
import type { LiveCounts } from './subscriptions/connection.js';
import { createLive } from './subscriptions/live.js';
import type { Tuning } from './subscriptions/tuning.js';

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
  live: Readonly<LiveCounts>;
  /** Tells subscribers to reconnect. An HTTP server cannot close before they have gone. */
  closeSockets(): void;
  /** Closes the sockets, waits for the requests that are reading, then closes the database connections. */
  close(): Promise<void>;
}

/** SubQuery's clients post to the root. */
const GRAPHQL_PATHS = ['/graphql', '/'];

/** Connects only when a request needs to, so the database may be absent or empty at this point. */
export async function createApi(options: ApiOptions): Promise<Api> {
  const { databaseUrl, logger, corsOrigins = ['*'], tuning } = options;
  const limits = withDefaults(options.limits);
  const catalog = new Catalog(loadModel());
  const schema = buildApiSchema(catalog.model);
  let sdl: string | undefined;
  const pool = createPool(databaseUrl, logger, limits);
  const newContext = (): Context => createContext(new Snapshot(pool, logger, limits), logger, limits);
  const apollo = createApollo(schema, logger, limits);
  await apollo.start();
  const paths = GRAPHQL_PATHS;
  const live = createLive({
    schema,
    catalog,
    databaseUrl,
    apollo,
    newContext,
    logger,
    limits,
    paths,
    corsOrigins,
    tuning,
  });

  const allowOrigins = cors({ origin: corsOrigins.includes('*') ? '*' : [...corsOrigins] });
  const graphql = [express.json({ limit: limits.bodyBytes }), checkBody(limits), answerGraphql(apollo, newContext)];
  const app = express().disable('x-powered-by').disable('etag');
  app.use(allowOrigins);
  app.get('/schema.graphql', (_request, response) => response.type('text').send((sdl ??= printSchema(schema))));
  app.use(pages(GRAPHQL_PATHS));
  app.all(GRAPHQL_PATHS, graphql);
  app.use(notFound, explainErrors(logger, limits));

  // An Express app swaps the prototypes of each request and response, which slows all that touches them. A router does not.
  const posts = express.Router().use(allowOrigins, graphql, explainErrors(logger, limits));
  const handler: RequestListener = (request, response) => {
    if (request.method !== 'POST' || !GRAPHQL_PATHS.includes(request.url ?? '')) app(request, response);
    else posts(request as express.Request, response as express.Response, () => response.destroy());
  };

  let closed: Promise<void> | undefined;
  return {
    handler,
    upgrade: (request, socket, head) => live.sockets.upgrade(request, socket, head),
    live: live.counts,
    closeSockets: () => live.sockets.close(),
    close: () => (closed ??= Promise.all([live.close(), apollo.stop()]).then(() => pool.end())),
  };
}
