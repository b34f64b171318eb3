import { GraphQLError, OperationTypeNode, createSourceEventStream, execute, getOperationAST, parse } from 'graphql';
import type { DocumentNode, ExecutionArgs, ExecutionResult, GraphQLResolveInfo, GraphQLSchema } from 'graphql';
import type { SubscribePayload } from 'graphql-ws';
import { LRUCache } from 'lru-cache';
import type { Pool } from 'pg';
import { messageOf } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';
import { badInput, internalError, namingFlag } from '../errors.js';
import type { Limits } from '../limits.js';
import { createContext } from '../request/context.js';
import { admit } from '../request/cost.js';
import { validateQuery } from '../request/validation.js';
import { Snapshot } from '../sql/snapshot.js';
import type { Hub } from './hub.js';
import type { Follower } from './interest.js';
import { viewName } from './view-name.js';

/** Runs of results as JSON. It returns the errors that ended the operation, if any did. */
export type Results = AsyncGenerator<Buffer[], readonly GraphQLError[]>;

/** Runs what comes over a socket, under the same limits as over HTTP. */
export class Operations {
  private readonly documents = new LRUCache<string, DocumentNode>({
    maxSize: 200_000,
    sizeCalculation: (_document, query) => query.length,
  });

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly hub: Hub,
    private readonly pool: Pool,
    private readonly logger: Logger,
    private readonly limits: Limits,
  ) {}

  async *run({ query, operationName, variables }: SubscribePayload, signal: AbortSignal): Results {
    const { schema, logger, limits } = this;
    const snapshot = new Snapshot(this.pool, logger, limits);
    try {
      const document = this.documents.get(query) ?? parseWithin(query, limits);
      const errors = this.documents.has(query) ? [] : validateQuery(schema, document, limits, true);
      if (errors.length > 0) return errors;
      this.documents.set(query, document);
      const operation = getOperationAST(document, operationName);
      if (!operation) return [coded('OPERATION_RESOLUTION_FAILURE', 'Give the name of one operation of the query.')];
      const contextValue = createContext(snapshot, logger, limits);
      admit({ schema, document, operation, variables: variables ?? undefined }, contextValue);
      const request = { schema, document, operationName, variableValues: variables };
      if (operation.operation === OperationTypeNode.SUBSCRIPTION) return yield* this.subscribe(request, signal);
      signal.addEventListener('abort', () => void snapshot.end());
      const result = await execute({ ...request, contextValue });
      if (result.data === undefined) return (result.errors ?? []).map(asBadInput);
      const extensions = { lastProcessedHeight: await snapshot.heightRead() };
      await snapshot.end();
      yield [Buffer.from(JSON.stringify({ ...withWholeFields(result), extensions }))];
      return [];
    } catch (error) {
      if (error instanceof GraphQLError) return [asBadInput(error)];
      logger.warn('An operation over a socket failed.', { reason: messageOf(error) });
      return [internalError()];
    } finally {
      await snapshot.end();
    }
  }

  private async *subscribe(request: ExecutionArgs, signal: AbortSignal): Results {
    const nameOf = (info: GraphQLResolveInfo): string => viewName(info, request.variableValues ?? {});
    const rootValue: Follower = {
      follow: (interest, info) => this.hub.follow(interest, nameOf(info), request, signal),
      followBlocks: (finalized, info) => this.hub.followBlocks(finalized, nameOf(info), request, signal),
    };
    const stream = await createSourceEventStream({ ...request, rootValue }).catch((error: unknown) => {
      // This is how graphql-js fails when a directive leaves it no field.
      throw error instanceof TypeError ? badInput('A subscription needs one field that is not skipped.') : error;
    });
    if (!(Symbol.asyncIterator in stream)) return (stream.errors ?? []).map(asBadInput);
    yield* stream as AsyncIterable<Buffer[]>;
    return [];
  }
}

const coded = (code: string, message: string, nodes?: GraphQLError['nodes']): GraphQLError =>
  new GraphQLError(message, { nodes, extensions: { code } });

/** graphql-js gives no code to a wrong variable or argument. */
const asBadInput = (error: GraphQLError): GraphQLError =>
  error.extensions.code ? error : coded('BAD_USER_INPUT', error.message, error.nodes);

function parseWithin(query: string, { tokens }: Limits): DocumentNode {
  try {
    return parse(query, { maxTokens: tokens });
  } catch (error) {
    // Brackets can nest so far that the parser runs out of stack before it runs out of tokens.
    const message = error instanceof GraphQLError ? error.message : 'Syntax Error: The query is nested too deeply.';
    throw coded('GRAPHQL_PARSE_FAILED', /\d+ tokens/.test(message) ? namingFlag('tokens', message) : message);
  }
}

/** As over HTTP, a root field comes whole, or as null with one error. */
function withWholeFields({ data, errors }: ExecutionResult): ExecutionResult {
  if (!data || !errors) return { data, errors };
  const failed = new Map(errors.toReversed().map((error) => [error.path?.[0], asBadInput(error)]));
  const fields = Object.entries(data).map(([name, value]) => [name, failed.has(name) ? null : value] as const);
  return { data: Object.fromEntries(fields), errors: [...failed.values()] };
}
