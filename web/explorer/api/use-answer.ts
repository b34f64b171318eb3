import { CombinedGraphQLErrors } from '@apollo/client';
import type { ErrorPolicy, OperationVariables, TypedDocumentNode } from '@apollo/client';
import { useQuery } from '@apollo/client/react';
import { print } from 'graphql';
import { useEffect, useEffectEvent, useMemo } from 'react';
import { GRAPHQL_URL } from './client.js';
import { onRefresh } from './refresh.js';
import type { Reason } from './refresh.js';

export interface Answer<Data> {
  /** The last good answer, which stays while the next is read, or while the server is away. */
  data: Data | undefined;
  error: Error | undefined;
  /** Whether `data` is not yet the answer to these variables, but perhaps to those of the page before. */
  pending: boolean;
  retry: () => void;
  /** Opens the query and its variables in GraphiQL. */
  graphiqlUrl: string;
}

/** Such as for a block that a fork has taken away, whose old answer must not stay. */
const isRefusal = (error: unknown): boolean =>
  CombinedGraphQLErrors.is(error) && error.errors.some(({ extensions }) => extensions?.code === 'BAD_USER_INPUT');

/** The answer to a query, kept up to date. */
export function useAnswer<Data extends object, Variables extends OperationVariables>(
  document: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
  errorPolicy: ErrorPolicy = 'none',
): Answer<Data> {
  // A cache by id would mix rows of different blocks. Each answer is one snapshot, and is kept whole.
  const result = useQuery(document, {
    variables,
    errorPolicy,
    fetchPolicy: 'no-cache',
    notifyOnNetworkStatusChange: false,
  });
  const { error, refetch } = result;
  const isVoid = errorPolicy === 'none' && isRefusal(error);
  const data = isVoid ? undefined : (result.data ?? result.previousData);

  const refresh = useEffectEvent((reasons: Set<Reason>) => {
    const selects = (field: string): boolean => data !== undefined && field in data;
    // Only a fork changes the past. What selects `moment` has a countdown, which moves with every block.
    const hasMoved = !variables.block && (reasons.has('change') || selects('moment'));
    return error || reasons.has('revert') || selects('_metadata') || hasMoved ? refetch() : undefined;
  });
  useEffect(() => onRefresh((reasons) => refresh(reasons)), []);

  const query = useMemo(() => print(document), [document]);
  const link = new URLSearchParams({ query, variables: JSON.stringify(variables, null, 2) });
  return {
    data,
    error,
    pending: !result.data && !error,
    // A failure comes back as `error`.
    retry: () => void refetch().catch(() => undefined),
    graphiqlUrl: `${GRAPHQL_URL}#${link}`,
  };
}
