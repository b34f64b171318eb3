import type { Hex } from '../../chain/values.js';
import { Approval } from '../../model/entities.js';
import type { Context } from '../core/context.js';
import { liveToken } from './tokens.js';
import type { TokenRef } from './tokens.js';

/** An account that may transfer one NFT, until a deadline if there is one. */
export type Delegate = [operator: Hex, deadline: number | undefined];

/** The most that an Int column holds. A deadline is any u32 that the owner chooses, and must not stop the index. */
const LATEST_EXPIRATION = 2 ** 31 - 1;

/** Makes a living token's approvals exactly these. */
export async function delegatesFound(ctx: Context, ref: TokenRef, delegates: Delegate[]): Promise<void> {
  const token = await liveToken(ctx, ref);
  if (!token?.ownerId) return;
  const kept = new Set<string>();
  for (const [operatorId, deadline] of delegates) {
    const { id } = await ctx.save(Approval, {
      id: `${token.id}-${operatorId}`,
      pallet: ref.collection.pallet,
      ownerId: token.ownerId,
      operatorId,
      collectionId: token.collectionId,
      tokenId: token.id,
      expiration: deadline === undefined ? null : Math.min(Number(deadline), LATEST_EXPIRATION),
    });
    kept.add(id);
  }
  for (const { id } of await ctx.find(Approval, { tokenId: token.id }))
    if (!kept.has(id)) await ctx.remove(Approval, id);
}
