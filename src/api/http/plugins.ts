import { HeaderMap } from '@apollo/server';
import type {
  ApolloServerPlugin,
  GraphQLRequestContextResponseForOperation,
  GraphQLRequestListener,
  GraphQLResponse,
} from '@apollo/server';
import { GraphQLError } from 'graphql';
import type { DocumentNode, GraphQLFormattedError } from 'graphql';
import type { Context } from '../request/context.js';
import { admit } from '../request/cost.js';
import { executeQuery } from '../request/execute.js';
import { validateQuery } from '../request/validation.js';

type Request = GraphQLRequestContextResponseForOperation<Context>;

export function validationPlugin(): ApolloServerPlugin<Context> {
  // Apollo keeps parsed documents in a bounded cache, so a repeated query is the same object.
  const valid = new WeakSet<DocumentNode>();
  function objections({ schema, document, operation, request, contextValue }: Request): GraphQLError[] {
    const errors = valid.has(document) ? [] : validateQuery(schema, document, contextValue.limits);
    if (errors.length > 0) return errors;
    valid.add(document);
    try {
      // With no operation to run, Apollo says why.
      if (operation) admit({ schema, document, operation, variables: request.variables ?? undefined }, contextValue);
      return [];
    } catch (error) {
      if (error instanceof GraphQLError) return [error];
      throw error;
    }
  }
  function refusal(request: Request): GraphQLResponse | null {
    const errors = objections(request).map((error) => error.toJSON());
    if (errors.length === 0) return null;
    return { http: { status: 400, headers: new HeaderMap() }, body: { kind: 'single', singleResult: { errors } } };
  }
  return plugin({ responseForOperation: (request) => Promise.resolve(refusal(request)) });
}

/** Answers in place of graphql-js's executor, and gives errors the codes and the status that Apollo would. */
export function executionPlugin(
  format: (error: GraphQLFormattedError) => GraphQLFormattedError,
): ApolloServerPlugin<Context> {
  return plugin({
    async responseForOperation({ schema, document, operation, request: { variables }, contextValue }) {
      if (!operation) return null;
      const { data, errors } = await executeQuery({ schema, document, operation, variables }, contextValue);
      // Without data, it was the variables that could not be used.
      const [status, code] = data === undefined ? [400, 'BAD_USER_INPUT'] : [undefined, 'INTERNAL_SERVER_ERROR'];
      const formatted = errors?.map((error) =>
        format({ ...error.toJSON(), extensions: { code, ...error.extensions } }),
      );
      const singleResult = { errors: formatted, data };
      return { http: { status, headers: new HeaderMap() }, body: { kind: 'single', singleResult } };
    },
  });
}

/** Names the block that an answer was read at, which a client can pass as blockHeight to read more of the same state. */
export function heightPlugin(): ApolloServerPlugin<Context> {
  return plugin({
    willSendResponse: async ({ response: { body }, contextValue }) => {
      const lastProcessedHeight = await contextValue.snapshot.heightRead();
      if (body.kind !== 'single' || lastProcessedHeight === undefined) return;
      body.singleResult.extensions = { ...body.singleResult.extensions, lastProcessedHeight };
    },
  });
}

/** A client that asks for plain JSON cannot tell our 400 from a proxy's, so GraphQL over HTTP gives it 200. */
export function plainJsonPlugin(): ApolloServerPlugin<Context> {
  return plugin({
    willSendResponse: ({ request, response: { http }, source }) => {
      const accept = request.http?.headers.get('accept') ?? '';
      const wantsPlainJson = accept.includes('application/json') && !accept.includes('graphql-response+json');
      // Without a query, the request itself is at fault.
      if (http.status === 400 && wantsPlainJson && source !== undefined) http.status = 200;
      return Promise.resolve();
    },
  });
}

function plugin(listener: GraphQLRequestListener<Context>): ApolloServerPlugin<Context> {
  return { requestDidStart: () => Promise.resolve(listener) };
}
