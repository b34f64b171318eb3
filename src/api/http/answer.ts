import type { IncomingMessage, ServerResponse } from 'node:http';
import { HeaderMap, type HTTPGraphQLRequest } from '@apollo/server';
import type { ErrorRequestHandler, RequestHandler } from 'express';
import type { GraphQLError } from 'graphql';
import { messageOf } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';
import type { Apollo } from '../apollo.js';
import { badInput, internalError, overLimit } from '../errors.js';
import type { Limits } from '../limits.js';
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

export function checkBody(limits: Limits): RequestHandler {
  return (request, response, next) => {
    const body: unknown = request.body;
    if (request.method === 'POST' && body === undefined) {
      refuse(response, 400, badInput('Send a body such as {"query": "…"}, with content-type: application/json.'));
    } else if (Array.isArray(body) && (body.length === 0 || body.length > limits.batchLength)) {
      const message = `A batch holds from 1 to the limit of ${limits.batchLength} operations.`;
      refuse(response, 400, overLimit('batchLength', message));
    } else {
      next();
    }
  };
}

export const notFound: RequestHandler = (_request, response) => {
  refuse(response, 404, badInput('Nothing is here. GraphQL is at /graphql.'));
};

/** Stands in for Express's own error handler, which prints stacks and sends them to the client. */
export function explainErrors(logger: Logger, limits: Limits): ErrorRequestHandler {
  return (error: unknown, _request, response, next) => {
    const status = error instanceof Error && 'status' in error ? Number(error.status) : 500;
    if (response.headersSent) next(error);
    else if (status === 413)
      refuse(response, 413, overLimit('bodyBytes', `The body is over the limit of ${limits.bodyBytes} bytes.`));
    else if (status < 500) refuse(response, status, badInput(`The body cannot be read as JSON: ${messageOf(error)}`));
    else {
      logger.warn('A request to the API failed.', { reason: messageOf(error) });
      refuse(response, 500, internalError());
    }
  };
}

function refuse(response: ServerResponse, status: number, error: GraphQLError): void {
  response.statusCode = status;
  response.setHeader('content-type', 'application/json; charset=utf-8').end(JSON.stringify({ errors: [error] }));
}
