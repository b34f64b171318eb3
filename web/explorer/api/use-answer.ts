import type { ErrorPolicy, OperationVariables, TypedDocumentNode } from '@apollo/client';
import { useQuery } from '@apollo/client/react';
import { print } from 'graphql';
import { useEffect, useEffectEvent, useMemo, useRef } from 'react';
import { GRAPHQL_URL } from './client.js';
import { isRefusal } from './errors.js';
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
  const asked = JSON.stringify(variables, null, 2);
  const answered = useRef<string>(undefined);
  useEffect(() => {
    if (result.data) answered.current = asked;
  });
  // The rows of one filter or page must not stand in for those of another that failed.
  const isVoid = errorPolicy === 'none' && error && (isRefusal(error) || answered.current !== asked);
  const data = isVoid ? undefined : (result.data ?? result.previousData);

  const refresh = useEffectEvent((reasons: Set<Reason>) => {
    const selects = (field: string): boolean => data !== undefined && field in data;
    // Only a fork changes the past. What selects `moment` has a countdown, which moves with every block.
    const hasMoved = !variables.block && (reasons.has('change') || selects('moment'));
    return error || reasons.has('revert') || selects('_metadata') || hasMoved ? refetch() : undefined;
  });
  useEffect(() => onRefresh((reasons) => refresh(reasons)), []);

  const query = useMemo(() => print(document), [document]);
  const link = new URLSearchParams({ query, variables: asked });
  return {
    data,
    error,
    pending: !result.data && !error,
    // A failure comes back as `error`.
    retry: () => void refetch().catch(() => undefined),
    graphiqlUrl: `${GRAPHQL_URL}#${link}`,
  };
}
