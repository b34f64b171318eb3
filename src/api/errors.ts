import { GraphQLError } from 'graphql';
import { limitFlag } from './limits.js';
import type { Limits } from './limits.js';

export function badInput(message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code: 'BAD_USER_INPUT' } });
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

export const isUnavailable = (error: unknown): boolean =>
  error instanceof GraphQLError && error.extensions.code === 'UNAVAILABLE';
