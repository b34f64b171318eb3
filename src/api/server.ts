import type { RequestListener } from 'node:http';
import { expressMiddleware } from '@as-integrations/express5';
import cors from 'cors';
import express from 'express';
import type { RequestHandler } from 'express';
import { printSchema } from 'graphql';
import { loadModel } from '../model/parse.js';
import type { Logger } from '../report/logger.js';
import { createApollo } from './http/apollo.js';
import { GRAPHIQL_FILE_PATHS, graphiqlFiles, graphiqlPage } from './http/graphiql.js';
import { checkBody, explainErrors, notFound } from './http/refusals.js';
import { withDefaults } from './limits.js';
import type { Limits } from './limits.js';
import { createContext } from './request/context.js';
import { buildApiSchema } from './schema/build.js';
import { createPool } from './sql/pool.js';
import { Snapshot } from './sql/snapshot.js';

export interface ApiOptions {
  databaseUrl: string;
  logger: Logger;
  /** Those left out keep their defaults. */
  limits?: Partial<Limits>;
  /** The origins whose pages may read answers, such as https://app.example. All of them if absent, or with "*". */
  corsOrigins?: readonly string[];
}

export interface Api {
  handler: RequestListener;
  /** Waits for the requests that are reading, then closes the database connections. */
  close(): Promise<void>;
}

/** SubQuery's clients post to the root. */
const GRAPHQL_PATHS = ['/graphql', '/'];

/** Connects only when a request needs to, so the database may be absent or empty at this point. */
export async function createApi(options: ApiOptions): Promise<Api> {
  const { databaseUrl, logger, corsOrigins = ['*'] } = options;
  const limits = withDefaults(options.limits);
  const schema = buildApiSchema(loadModel());
  let sdl: string | undefined;
  const apollo = createApollo(schema, logger, limits);
  await apollo.start();
  const pool = createPool(databaseUrl, logger, limits);

  const answer: RequestHandler = async (request, response, next) => {
    const snapshot = new Snapshot(pool, logger, limits);
    const context = createContext(snapshot, logger, limits);
    // A client that has left needs no more reads, and one that is slow to receive must not keep a connection.
    response.once('close', () => void snapshot.end());
    try {
      await expressMiddleware(apollo, { context: () => Promise.resolve(context) })(request, response, next);
    } finally {
      await snapshot.end();
    }
  };

  const app = express().disable('x-powered-by').disable('etag');
  app.use(cors({ origin: corsOrigins.includes('*') ? '*' : [...corsOrigins] }));
  app.get('/schema.graphql', (_request, response) => response.type('text').send((sdl ??= printSchema(schema))));
  app.get(GRAPHQL_PATHS, graphiqlPage);
  app.use(GRAPHIQL_FILE_PATHS, graphiqlFiles());
  app.all(GRAPHQL_PATHS, express.json({ limit: limits.bodyBytes }), checkBody(limits), answer);
  app.use(notFound, explainErrors(logger, limits));

  let closed: Promise<void> | undefined;
  return { handler: app, close: () => (closed ??= apollo.stop().then(() => pool.end())) };
}
