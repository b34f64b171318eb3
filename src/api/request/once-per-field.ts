import type { GraphQLResolveInfo } from 'graphql';

/**
 * Keeps what `prepare` makes for one field of one running query, so that it is made once and not for each row.
 * graphql-js gives all those rows the same array of nodes, and makes a new one for the next execution.
 */
export function oncePerField<T>(): (info: GraphQLResolveInfo, prepare: () => T) => T {
  const outcomes = new WeakMap<object, { value: T } | { error: unknown }>();
  return ({ fieldNodes }, prepare) => {
    let outcome = outcomes.get(fieldNodes);
    try {
      outcome ??= { value: prepare() };
    } catch (error) {
      outcome = { error };
    }
    outcomes.set(fieldNodes, outcome);
    if ('error' in outcome) throw outcome.error;
    return outcome.value;
  };
}
