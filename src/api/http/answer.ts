import { expressMiddleware } from '@as-integrations/express5';
import type { RequestHandler } from 'express';
import type { GraphQLSchema } from 'graphql';
import type { Pool } from 'pg';
import type { Logger } from '../../report/logger.js';
import type { Limits } from '../limits.js';
import { createContext } from '../request/context.js';
import { Snapshot } from '../sql/snapshot.js';
import { createApollo } from './apollo.js';

export interface Answering {
  answer: RequestHandler;
  /** Waits for the requests that are reading. */
  stop: () => Promise<void>;
}

/** GraphQL over HTTP, each request in a snapshot of its own. */
export async function startAnswering(
  schema: GraphQLSchema,
  pool: Pool,
  logger: Logger,
  limits: Limits,
): Promise<Answering> {
  const apollo = createApollo(schema, logger, limits);
  await apollo.start();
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
  return { answer, stop: () => apollo.stop() };
}
