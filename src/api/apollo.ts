import {
  ApolloServer,
  type ApolloServerPlugin,
  type GraphQLRequestContextDidResolveOperation,
  type GraphQLRequestContextResponseForOperation,
  type GraphQLRequestContextWillSendResponse,
  type GraphQLRequestListener,
  type GraphQLResponse,
  HeaderMap,
} from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import {
  type DocumentNode,
  GraphQLError,
  type GraphQLFormattedError,
  type GraphQLSchema,
  OperationTypeNode,
} from 'graphql';
import { messageOf } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import { errorForClient, invalidQuery, namingFlag } from './errors.js';
import type { Limits } from './limits.js';
import type { Context } from './request/context.js';
import { admit } from './request/cost.js';
import { sizeRule } from './request/validation.js';

export interface ApolloContext extends Context {
  /** Apollo runs no subscription. A socket is handed one here, once it is valid and within the limits. */
  onSubscription?: (document: DocumentNode) => void;
}

export type Apollo = ApolloServer<ApolloContext>;

/* eslint-disable @typescript-eslint/require-await -- Apollo's hooks must return promises */
const LISTENER: GraphQLRequestListener<ApolloContext> = {
  didResolveOperation: async (request) => checkOperation(request),
  responseForOperation: async (request) => handOverSubscription(request),
  async willSendResponse(request) {
    keepRootFieldsWhole(request);
    setPlainJsonStatus(request);
    await addHeight(request);
  },
};

const PLUGIN: ApolloServerPlugin<ApolloContext> = {
  requestDidStart: async () => LISTENER,
  async unexpectedErrorProcessingRequest({ error }) {
    // Validation throws, and does not report, when a subscription's root field is skipped by a variable.
    if (error instanceof GraphQLError) throw asRefusal(error);
  },
};
/* eslint-enable @typescript-eslint/require-await */

/**
 * Parses, validates and runs what comes over HTTP and over sockets alike. It sets each option whose default follows the
 * environment, handles signals or calls Apollo's servers.
 */
export function createApollo(schema: GraphQLSchema, logger: Logger, limits: Limits): Apollo {
  const drop = (): void => undefined;
  const warn = (problem: unknown): void => {
    logger.warn('The GraphQL server reported a problem.', { reason: messageOf(problem) });
  };
  return new ApolloServer<ApolloContext>({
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
    validationRules: [sizeRule(limits)],
    validationOptions: { maxErrors: 10 },
    formatError: nameLimit,
    plugins: [
      PLUGIN,
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  });
}

function checkOperation(resolved: GraphQLRequestContextDidResolveOperation<ApolloContext>): void {
  const { schema, document, operation, request, contextValue } = resolved;
  // With no operation to run, Apollo says why.
  if (!operation) return;
  try {
    if (operation.operation === OperationTypeNode.MUTATION) {
      throw invalidQuery('This API answers only queries and subscriptions.');
    }
    if (operation.operation === OperationTypeNode.SUBSCRIPTION && !contextValue.onSubscription) {
      throw invalidQuery('A subscription needs a WebSocket. Connect to this address with a graphql-ws client.');
    }
    admit({ schema, document, operation, variables: request.variables ?? {} }, contextValue);
  } catch (error) {
    throw error instanceof GraphQLError ? asRefusal(error) : error;
  }
}

/** Without a code and a status, Apollo would take it for the server's fault. */
function asRefusal({ message, nodes, extensions }: GraphQLError): GraphQLError {
  return new GraphQLError(message, {
    nodes,
    extensions: { code: 'BAD_USER_INPUT', ...extensions, http: { status: 400 } },
  });
}

function handOverSubscription(
  request: GraphQLRequestContextResponseForOperation<ApolloContext>,
): GraphQLResponse | null {
  if (request.operation?.operation !== OperationTypeNode.SUBSCRIPTION) return null;
  request.contextValue.onSubscription?.(request.document);
  return { http: { headers: new HeaderMap() }, body: { kind: 'single', singleResult: {} } };
}

type Sending = GraphQLRequestContextWillSendResponse<ApolloContext>;

/** A root field comes whole, or as null with its first error: a list with holes in it would look like an answer. */
function keepRootFieldsWhole({ errors, response: { body }, contextValue }: Sending): void {
  if (!errors || body.kind !== 'single' || !body.singleResult.data) return;
  const { data } = body.singleResult;
  const firstErrors = new Map(errors.toReversed().map((error) => [error.path?.[0], error]));
  const told: GraphQLFormattedError[] = [];
  for (const name of Object.keys(data)) {
    const error = firstErrors.get(name);
    if (!error) continue;
    data[name] = null;
    told.push(errorForClient(error, contextValue.logger));
  }
  body.singleResult.errors = told;
}

/** A client that asks for plain JSON cannot tell our 400 from a proxy's, so GraphQL over HTTP gives it 200. */
function setPlainJsonStatus({ request, response: { http }, source }: Sending): void {
  const accept = request.http?.headers.get('accept') ?? '';
  const wantsPlainJson = accept.includes('application/json') && !accept.includes('graphql-response+json');
  // Without a query, the request itself is at fault.
  if (http.status === 400 && wantsPlainJson && source !== undefined) http.status = 200;
}

/** Names the block that an answer was read at, which a client can pass as blockHeight to read more of the same state. */
async function addHeight({ response: { body }, contextValue }: Sending): Promise<void> {
  const lastProcessedHeight = await contextValue.snapshot.heightRead();
  if (body.kind !== 'single' || lastProcessedHeight === undefined) return;
  body.singleResult.extensions = { ...body.singleResult.extensions, lastProcessedHeight };
}

/** Parsing and validation report a limit as any other mistake. */
function nameLimit(formatted: GraphQLFormattedError, error: unknown): GraphQLFormattedError {
  const cause = error instanceof GraphQLError ? error.originalError : undefined;
  if (cause instanceof GraphQLError && cause.extensions.code === 'LIMIT_EXCEEDED') {
    return { ...formatted, extensions: { code: 'LIMIT_EXCEEDED' } };
  }
  if (formatted.extensions?.code !== 'GRAPHQL_PARSE_FAILED') return formatted;
  // Brackets can nest so far that the parser runs out of stack before it runs out of tokens.
  if (!formatted.locations) return { ...formatted, message: 'Syntax Error: The query is nested too deeply.' };
  const hasTooManyTokens = /^Syntax Error: Document contains more tha\w \d+ tokens/.test(formatted.message);
  return hasTooManyTokens ? { ...formatted, message: namingFlag('tokens', formatted.message) } : formatted;
}
