import type { EntityType } from '../../model/entity-type.js';
import type { Context } from './context.js';

export interface Incarnation<T> {
  /** The id that the living row has, or that the next one will have. */
  id: string;
  row: T | undefined;
  /** The incarnation before. */
  ended: T | undefined;
}

/** Chains reuse ids, so each incarnation of an id is its own row: `base`, then `base~2`, and so on. */
export function currentIncarnation<T extends { id: string }>(
  ctx: Context,
  type: EntityType<T>,
  base: string,
  hasEnded: (row: T) => boolean,
  separator = '~',
): Promise<Incarnation<T>> {
  return ctx.remembered(type, base, async () => {
    let ended: T | undefined;
    for (let count = 1; ; count++) {
      const id = count === 1 ? base : `${base}${separator}${count}`;
      const row = await ctx.get(type, id);
      if (!row || !hasEnded(row)) return { id, row, ended };
      ended = row;
    }
  });
}
