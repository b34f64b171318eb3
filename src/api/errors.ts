import { GraphQLError, type GraphQLFormattedError, Kind } from 'graphql';
import type { Logger } from '../report/logger.js';
import { limitFlag, type Limits } from './limits.js';

export function badInput(message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code: 'BAD_USER_INPUT' } });
}

export function invalidQuery(message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } });
}

export function namingFlag(limit: keyof Limits, message: string): string {
  return `${message} The server sets this limit with --${limitFlag(limit)}.`;
}

export function overLimit(limit: keyof Limits, message: string): GraphQLError {
  return overFixedLimit(namingFlag(limit, message));
}

/** For a limit that no flag changes. */
export function overFixedLimit(message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code: 'LIMIT_EXCEEDED' } });
}

/** The request was sound, and may succeed later. */
export function unavailable(message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code: 'UNAVAILABLE' } });
}

export function internalError(): GraphQLError {
  const message = "The server failed to answer. The cause is in Plaza's log.";
  return new GraphQLError(message, { extensions: { code: 'INTERNAL_SERVER_ERROR' } });
}

/**
 * What a client is told of an error in running its operation. One with no code is the client's only if it points at a
 * variable or an argument. Any other is a fault of the server, whose cause goes to the log alone.
 */
export function errorForClient(error: GraphQLError, logger: Logger): GraphQLFormattedError {
  const formatted = error.toJSON();
  const { code } = error.extensions;
  if (code) return { ...formatted, extensions: { code } };
  const [node] = error.nodes ?? [];
  if (node && node.kind !== Kind.FIELD) return { ...formatted, ...badInput(error.message).toJSON() };
  logger.warn('A field of the API failed.', { field: error.path?.join('.'), reason: error.message });
  return { ...formatted, ...internalError().toJSON() };
}

export const isUnavailable = (error: unknown): boolean =>
  error instanceof GraphQLError && error.extensions.code === 'UNAVAILABLE';
