import type { EntityType } from '../../model/entity-type.js';
import type { Context } from './context.js';

export interface Life<T> {
  /** The id that the living row has, or that the next life will have. */
  id: string;
  row: T | undefined;
  /** The life before. */
  ended: T | undefined;
}

/** Chains reuse ids, so each life of an id is its own row: `base`, then `base~2`, and so on. */
export function currentLife<T extends { id: string }>(
  ctx: Context,
  type: EntityType<T>,
  base: string,
  hasEnded: (row: T) => boolean,
  separator = '~',
): Promise<Life<T>> {
  return ctx.remembered(type, base, () => findLife(ctx, type, base, hasEnded, separator));
}

async function findLife<T extends { id: string }>(
  ctx: Context,
  type: EntityType<T>,
  base: string,
  hasEnded: (row: T) => boolean,
  separator: string,
): Promise<Life<T>> {
  let ended: T | undefined;
  for (let life = 1; ; life++) {
    const id = life === 1 ? base : `${base}${separator}${life}`;
    const row = await ctx.get(type, id);
    if (!row || !hasEnded(row)) return { id, row, ended };
    ended = row;
  }
}
