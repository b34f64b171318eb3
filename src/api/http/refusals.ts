import type { ServerResponse } from 'node:http';
import type { ErrorRequestHandler, RequestHandler } from 'express';
import type { GraphQLError } from 'graphql';
import { messageOf } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';
import { badInput, internalError, overLimit } from '../errors.js';
import type { Limits } from '../limits.js';

export function checkBody(limits: Limits): RequestHandler {
  return (request, response, next) => {
    const body: unknown = request.body;
    if (request.method === 'POST' && body === undefined) {
      refuse(response, 400, badInput('Send a body such as {"query": "…"}, with content-type: application/json.'));
    } else if (Array.isArray(body) && (body.length === 0 || body.length > limits.batchLength)) {
      refuse(
        response,
        400,
        overLimit('batchLength', `A batch holds from 1 to the limit of ${limits.batchLength} operations.`),
      );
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
