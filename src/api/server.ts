import type { RequestListener } from 'node:http';
import { expressMiddleware } from '@as-integrations/express5';
import cors from 'cors';
import express from 'express';
import type { RequestHandler } from 'express';
import { printSchema } from 'graphql';
import { loadModel } from '../model/parse.js';
import type { Logger } from '../report/logger.js';
import { createApollo } from './http/apollo.js';
import { landingPage } from './http/landing-page.js';
import { checkBody, explainErrors, notFound } from './http/refusals.js';
import { LIMITS } from './limits.js';
import { createContext } from './request/context.js';
import { buildApiSchema } from './schema/build.js';
import { createPool } from './sql/pool.js';
import { Snapshot } from './sql/snapshot.js';

export interface ApiOptions {
  databaseUrl: string;
  logger: Logger;
}

export interface Api {
  handler: RequestListener;
  /** Waits for the requests that are reading, then closes the database connections. */
  close(): Promise<void>;
}

/** SubQuery's clients post to the root. */
const GRAPHQL_PATHS = ['/graphql', '/'];

/** Connects only when a request needs to, so the database may be absent or empty at this point. */
export async function createApi({ databaseUrl, logger }: ApiOptions): Promise<Api> {
  const schema = buildApiSchema(loadModel());
  const sdl = printSchema(schema);
  const apollo = createApollo(schema, logger);
  await apollo.start();
  const pool = createPool(databaseUrl, logger);

  const answer: RequestHandler = async (request, response, next) => {
    const snapshot = new Snapshot(pool, logger);
    const context = createContext(snapshot, logger);
    // A client that has left needs no more reads, and one that is slow to receive must not keep a connection.
    response.once('close', () => void snapshot.end());
    try {
      await expressMiddleware(apollo, { context: () => Promise.resolve(context) })(request, response, next);
    } finally {
      await snapshot.end();
    }
  };

  const app = express().disable('x-powered-by').disable('etag');
  app.use(cors());
  app.get('/schema.graphql', (_request, response) => response.type('text').send(sdl));
  app.get(GRAPHQL_PATHS, landingPage);
  app.all(GRAPHQL_PATHS, express.json({ limit: LIMITS.bodyBytes }), checkBody, answer);
  app.use(notFound, explainErrors(logger));

  let closed: Promise<void> | undefined;
  return { handler: app, close: () => (closed ??= apollo.stop().then(() => pool.end())) };
}
