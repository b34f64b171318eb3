import { HeaderMap } from '@apollo/server';
import type {
  ApolloServerPlugin,
  GraphQLRequestContextResponseForOperation,
  GraphQLRequestListener,
  GraphQLResponse,
} from '@apollo/server';
import { GraphQLError } from 'graphql';
import type { DocumentNode, FormattedExecutionResult, GraphQLFormattedError } from 'graphql';
import type { Context } from '../request/context.js';
import { admit } from '../request/cost.js';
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

/** A root field comes whole, or as null with one error: a list with holes in it would look like an answer. */
export function wholeFieldsPlugin(): ApolloServerPlugin<Context> {
  return plugin({
    willSendResponse: ({ response: { body } }) => {
      if (body.kind === 'single') dropFailedFields(body.singleResult);
      return Promise.resolve();
    },
  });
}

function dropFailedFields(result: FormattedExecutionResult): void {
  const { data, errors } = result;
  if (!data || !errors) return;
  const firstErrors = new Map<string | number | undefined, GraphQLFormattedError>();
  for (const error of errors) {
    const root = error.path?.[0];
    if (!firstErrors.has(root)) firstErrors.set(root, error);
    if (root !== undefined) data[root] = null;
  }
  result.errors = [...firstErrors.values()];
}

function plugin(listener: GraphQLRequestListener<Context>): ApolloServerPlugin<Context> {
  return { requestDidStart: () => Promise.resolve(listener) };
}
