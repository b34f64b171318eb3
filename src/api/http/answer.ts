import type { IncomingMessage, ServerResponse } from 'node:http';
import { HeaderMap } from '@apollo/server';
import type { HTTPGraphQLRequest } from '@apollo/server';
import type { Apollo } from '../apollo.js';
import type { Context } from '../request/context.js';

type Request = IncomingMessage & { body?: unknown };
type Handler = (request: Request, response: ServerResponse) => Promise<void>;

/** GraphQL over HTTP, each request in a snapshot of its own. */
export function answerGraphql(apollo: Apollo, newContext: () => Context): Handler {
  return async (request, response) => {
    const context = newContext();
    // A client that has left needs no more reads, and one that is slow to receive must not keep a connection.
    response.once('close', () => void context.snapshot.end());
    try {
      const { status, headers, body } = await apollo.executeHTTPGraphQLRequest({
        httpGraphQLRequest: forApollo(request),
        context: () => Promise.resolve(context),
      });
      if (body.kind !== 'complete') throw new Error('Apollo answered in parts, but the schema has no @defer.');
      response.statusCode = status ?? 200;
      for (const [name, value] of headers) response.setHeader(name, value);
      response.end(body.string);
    } finally {
      await context.snapshot.end();
    }
  };
}

function forApollo({ method = '', url = '', headers, body }: Request): HTTPGraphQLRequest {
  const query = url.indexOf('?');
  const named = new HeaderMap();
  for (const [name, value] of Object.entries(headers)) named.set(name, String(value));
  return { method, search: query < 0 ? '' : url.slice(query), headers: named, body };
}
