import {
  createSourceEventStream,
  type DocumentNode,
  type ExecutionArgs,
  GraphQLError,
  type GraphQLFormattedError,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from 'graphql';
import type { SubscribePayload } from 'graphql-ws';
import { messageOf } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';
import type { Apollo, ApolloContext } from '../apollo.js';
import { badInput, errorForClient, internalError } from '../errors.js';
import type { Context } from '../request/context.js';
import type { SubscriptionRoot } from './filter.js';
import type { Hub } from './hub.js';
import { type Renderer, selectionKey } from './renderer.js';
import { BlockSubscriber, ChangeSubscriber, type Subscriber } from './subscriber.js';

/** Runs of results as JSON. It returns the errors that ended the operation, if any did. */
export type Results = AsyncGenerator<Buffer[], readonly GraphQLFormattedError[]>;

/** Runs what comes over a socket. Apollo checks it, and answers a query, just as it does over HTTP. */
export class Operations {
  constructor(
    private readonly schema: GraphQLSchema,
    private readonly apollo: Apollo,
    private readonly newContext: () => Context,
    private readonly hub: Hub,
    private readonly logger: Logger,
  ) {}

  async *run(payload: SubscribePayload, signal: AbortSignal): Results {
    try {
      return yield* this.execute(payload, signal);
    } catch (error) {
      if (error instanceof GraphQLError) return [errorForClient(error, this.logger)];
      this.logger.warn('An operation over a socket failed.', { reason: messageOf(error) });
      return [internalError().toJSON()];
    }
  }

  private async *execute({ query, operationName, variables }: SubscribePayload, signal: AbortSignal): Results {
    let subscription: DocumentNode | undefined;
    const contextValue: ApolloContext = {
      ...this.newContext(),
      onSubscription(document) {
        subscription = document;
      },
    };
    const endSnapshot = (): Promise<void> => contextValue.snapshot.end();
    signal.addEventListener('abort', () => void endSnapshot());
    const request = { query, operationName: operationName ?? undefined, variables: variables ?? undefined };
    const { body } = await this.apollo.executeOperation(request, { contextValue }).finally(endSnapshot);
    if (subscription) {
      const args = { schema: this.schema, document: subscription, operationName, variableValues: variables };
      return yield* this.subscribe(args, signal);
    }
    if (body.kind !== 'single') throw new Error('Apollo answered in parts, but the schema has no @defer.');
    const { data, errors, extensions = {} } = body.singleResult;
    if (data === undefined) return errors ?? [];
    yield [Buffer.from(JSON.stringify({ data, errors, extensions }))];
    return [];
  }

  private async *subscribe(request: ExecutionArgs, signal: AbortSignal): Results {
    const { hub } = this;
    const run = (info: GraphQLResolveInfo, subscribe: (renderer: Renderer) => Subscriber): AsyncIterable<Buffer[]> =>
      hub.run(subscribe, selectionKey(info, request.variableValues ?? {}), request, signal);
    const rootValue: SubscriptionRoot = {
      changes: (filter, info) =>
        run(info, (renderer) => new ChangeSubscriber(filter, renderer, hub.tuning.cursorTimeoutMs)),
      newBlocks: (finalized, info) => run(info, (renderer) => new BlockSubscriber(finalized, renderer)),
    };
    const stream = await createSourceEventStream({ ...request, rootValue }).catch((error: unknown) => {
      // This is how graphql-js fails when a directive leaves it no field.
      throw error instanceof TypeError ? badInput('A subscription needs one field that is not skipped.') : error;
    });
    if (!(Symbol.asyncIterator in stream))
      return (stream.errors ?? []).map((error) => errorForClient(error, this.logger));
    yield* stream as AsyncIterable<Buffer[]>;
    return [];
  }
}
