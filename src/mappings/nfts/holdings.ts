import { Holding } from '../../model/entities.js';
import type { Token } from '../../model/entities.js';
import type { Context } from '../engine/context.js';

export type HoldingState = Pick<Holding, 'free'> & Partial<Pick<Holding, 'reserved' | 'frozen'>>;

export function holdingId(token: Token, accountId: string): string {
  return `${token.id}-${accountId}`;
}

/** An account with no units has no row. */
export async function holdingFound(ctx: Context, token: Token, accountId: string, state: HoldingState): Promise<void> {
  const { free, reserved = 0n, frozen = false } = state;
  const id = holdingId(token, accountId);
  if (free + reserved === 0n) await ctx.remove(Holding, id);
  else
    await ctx.save(Holding, {
      id,
      tokenId: token.id,
      collectionId: token.collectionId,
      accountId,
      free,
      reserved,
      frozen,
    });
}
