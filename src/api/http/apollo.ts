import { ApolloServer } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import type { GraphQLFormattedError, GraphQLSchema } from 'graphql';
import { messageOf } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';
import { namingFlag } from '../errors.js';
import type { Limits } from '../limits.js';
import type { Context } from '../request/context.js';
import { executionPlugin, heightPlugin, plainJsonPlugin, validationPlugin } from './plugins.js';

/** Sets each option whose default follows the environment, handles signals or calls Apollo's servers. */
export function createApollo(schema: GraphQLSchema, logger: Logger, limits: Limits): ApolloServer<Context> {
  const drop = (): void => undefined;
  const warn = (problem: unknown): void => {
    logger.warn('The GraphQL server reported a problem.', { reason: messageOf(problem) });
  };
  return new ApolloServer<Context>({
    schema,
    logger: { debug: drop, info: drop, warn, error: warn },
    nodeEnv: 'production',
    apollo: { graphRef: '', graphId: '', graphVariant: '' },
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    persistedQueries: false,
    allowBatchedHttpRequests: true,
    // There are no cookies and no writes, so a forged request gains nothing, and a plain link can hold a query.
    csrfPrevention: false,
    parseOptions: { maxTokens: limits.tokens },
    // validationPlugin runs the same rules, once it knows that the query is small enough for them.
    dangerouslyDisableValidation: true,
    formatError: clarify,
    plugins: [
      validationPlugin(),
      executionPlugin(clarify),
      heightPlugin(),
      plainJsonPlugin(),
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  });
}

/** Mistakes of a client that graphql-js reports as if they were the server's, or without a way out. */
function clarify(error: GraphQLFormattedError): GraphQLFormattedError {
  // A null variable that reaches a required argument.
  if (error.message.startsWith('Argument "')) return { ...error, extensions: { code: 'BAD_USER_INPUT' } };
  // Brackets nested so far that the parser runs out of stack before it runs out of tokens.
  if (error.extensions?.code === 'GRAPHQL_PARSE_FAILED' && !error.locations) {
    return { ...error, message: 'Syntax Error: The query is nested too deeply.' };
  }
  if (/^Syntax Error: Document contains more tha\w \d+ tokens/.test(error.message)) {
    return { ...error, message: namingFlag('tokens', error.message) };
  }
  return error;
}
