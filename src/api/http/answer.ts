import type { IncomingMessage, ServerResponse } from 'node:http';
import { HeaderMap } from '@apollo/server';
import type { HTTPGraphQLRequest } from '@apollo/server';
import type { GraphQLSchema } from 'graphql';
import type { Pool } from 'pg';
import type { Logger } from '../../report/logger.js';
import type { Limits } from '../limits.js';
import { createContext } from '../request/context.js';
import type { Context } from '../request/context.js';
import { Snapshot } from '../sql/snapshot.js';
import { createApollo } from './apollo.js';

type Request = IncomingMessage & { body?: unknown };

export interface Answering {
  answer: (request: Request, response: ServerResponse) => Promise<void>;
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
  const answer: Answering['answer'] = async (request, response) => {
    const snapshot = new Snapshot(pool, logger, limits);
    const context = (): Promise<Context> => Promise.resolve(createContext(snapshot, logger, limits));
    // A client that has left needs no more reads, and one that is slow to receive must not keep a connection.
    response.once('close', () => void snapshot.end());
    try {
      const {
        status = 200,
        headers,
        body,
      } = await apollo.executeHTTPGraphQLRequest({ httpGraphQLRequest: forApollo(request), context });
      if (body.kind !== 'complete') throw new Error('Apollo answered in parts, but the schema has no @defer.');
      response.statusCode = status;
      for (const [name, value] of headers) response.setHeader(name, value);
      response.end(body.string);
    } finally {
      await snapshot.end();
    }
  };
  return { answer, stop: () => apollo.stop() };
}

function forApollo({ method = '', url = '', headers, body }: Request): HTTPGraphQLRequest {
  const query = url.indexOf('?');
  const named = new HeaderMap();
  for (const [name, value] of Object.entries(headers)) named.set(name, String(value));
  return { method, search: query < 0 ? '' : url.slice(query), headers: named, body };
}
