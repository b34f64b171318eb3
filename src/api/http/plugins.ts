import { HeaderMap } from '@apollo/server';
import type { ApolloServerPlugin, GraphQLRequestListener, GraphQLResponse } from '@apollo/server';
import type { DocumentNode, FormattedExecutionResult, GraphQLFormattedError, GraphQLSchema } from 'graphql';
import type { Context } from '../request/context.js';
import { validateQuery } from '../request/validation.js';

export function validationPlugin(): ApolloServerPlugin<Context> {
  // Apollo keeps parsed documents in a bounded cache, so a repeated query is the same object.
  const valid = new WeakSet<DocumentNode>();
  function refusal(schema: GraphQLSchema, document: DocumentNode, { limits }: Context): GraphQLResponse | null {
    const errors = valid.has(document) ? [] : validateQuery(schema, document, limits).map((error) => error.toJSON());
    if (errors.length > 0) {
      return { http: { status: 400, headers: new HeaderMap() }, body: { kind: 'single', singleResult: { errors } } };
    }
    valid.add(document);
    return null;
  }
  return plugin({
    responseForOperation: ({ schema, document, contextValue }) =>
      Promise.resolve(refusal(schema, document, contextValue)),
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
