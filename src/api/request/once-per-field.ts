import type { GraphQLResolveInfo } from 'graphql';

type Outcome<T> = { value: T } | { error: unknown };

/**
 * Keeps what `prepare` makes for one field of one running query, so that it is made once and not for each row.
 * All those rows get the same array of nodes, and the next execution makes a new one.
 */
export function oncePerField<T>(): (info: GraphQLResolveInfo, prepare: () => T) => T {
  // Kept on that array: a WeakMap would hold each request's rows until the next full garbage collection.
  const slot = Symbol();
  return ({ fieldNodes }, prepare) => {
    const holder = fieldNodes as { [slot]?: Outcome<T> };
    const outcome = (holder[slot] ??= attempt(prepare));
    if ('error' in outcome) throw outcome.error;
    return outcome.value;
  };
}

function attempt<T>(prepare: () => T): Outcome<T> {
  try {
    return { value: prepare() };
  } catch (error) {
    return { error };
  }
}
