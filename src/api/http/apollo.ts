import { ApolloServer } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import type { GraphQLSchema } from 'graphql';
import { messageOf } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';
import { LIMITS } from '../limits.js';
import type { Context } from '../request/context.js';
import { validationPlugin, wholeFieldsPlugin } from './plugins.js';

/** Sets each option whose default follows the environment, handles signals or calls Apollo's servers. */
export function createApollo(schema: GraphQLSchema, logger: Logger): ApolloServer<Context> {
  const drop = (): void => undefined;
  const warn = (problem: unknown): void => {
    logger.warn('The GraphQL server reported a problem.', { reason: messageOf(problem) });
  };
  return new ApolloServer<Context>({
    schema,
    logger: { debug: drop, info: drop, warn, error: warn },
    nodeEnv: 'production',
    apollo: { key: '', graphRef: '', graphId: '', graphVariant: '' },
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    persistedQueries: false,
    allowBatchedHttpRequests: true,
    // There are no cookies and no writes, so a forged request gains nothing, and a plain link can hold a query.
    csrfPrevention: false,
    parseOptions: { maxTokens: LIMITS.tokens },
    // validationPlugin runs the same rules, once it knows that the query is small enough for them.
    dangerouslyDisableValidation: true,
    // graphql-js gives no code to a null variable that reaches a required argument, and Apollo then blames the server.
    formatError: (error) =>
      error.message.startsWith('Argument "') ? { ...error, extensions: { code: 'BAD_USER_INPUT' } } : error,
    plugins: [
      validationPlugin(),
      wholeFieldsPlugin(),
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  });
}
