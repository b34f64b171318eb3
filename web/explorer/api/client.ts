import { ApolloClient, HttpLink, InMemoryCache } from '@apollo/client';

/** Beside the page, wherever a proxy has put it. */
export const GRAPHQL_URL = new URL('graphql', location.href).href;

const TIMEOUT_MS = 30_000;

/** A request that never ended would hold up every later refresh. */
const fetchInTime: typeof fetch = (url, options) => {
  const signals = [AbortSignal.timeout(TIMEOUT_MS), ...(options?.signal ? [options.signal] : [])];
  return fetch(url, { ...options, signal: AbortSignal.any(signals) });
};

export const client = new ApolloClient({
  link: new HttpLink({ uri: GRAPHQL_URL, fetch: fetchInTime }),
  cache: new InMemoryCache(),
  // A refresh that joined a request from before the change would miss that change.
  queryDeduplication: false,
});
