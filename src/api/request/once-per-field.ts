import type { GraphQLResolveInfo } from 'graphql';

/**
 * Keeps what `prepare` makes for one field of one running query, so that it is made once and not for each row.
 * graphql-js gives all those rows the same array of nodes, and makes a new one for the next execution.
 */
export function oncePerField<T>(): (info: GraphQLResolveInfo, prepare: () => T) => T {
  const prepared = new WeakMap<object, T>();
  return ({ fieldNodes }, prepare) => {
    const value = prepared.get(fieldNodes) ?? prepare();
    prepared.set(fieldNodes, value);
    return value;
  };
}
