import { CombinedGraphQLErrors, ServerError, ServerParseError } from '@apollo/client';

/** Such as for a block that a fork has taken away, whose old answer must not stay. */
export const isRefusal = (error: unknown): boolean =>
  CombinedGraphQLErrors.is(error) && error.errors.some(({ extensions }) => extensions?.code === 'BAD_USER_INPUT');

export function explain(error: Error): string {
  // One cause fails each field of a query with the same message.
  if (CombinedGraphQLErrors.is(error)) return [...new Set(error.errors.map(({ message }) => message))].join(' ');
  if (ServerError.is(error) || ServerParseError.is(error))
    return `The server answered with status ${error.statusCode}.`;
  return error instanceof TypeError || error.name === 'TimeoutError' ? 'The server does not answer.' : error.message;
}
