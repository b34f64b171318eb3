import type { Hex, Integer } from '../../chain/values.js';
import { Approval } from '../../model/entities.js';
import { LARGEST_INT } from '../../model/types.js';
import type { Context } from '../engine/context.js';
import { liveToken } from './tokens.js';
import type { TokenRef } from './tokens.js';

/** An account that may transfer one NFT, until a deadline if there is one. */
export type Delegate = [operator: Hex, deadline: number | undefined];

/** A deadline is any u32 that the owner chooses, often its maximum for never. One beyond the Int column is shown as none. */
export function toExpiration(deadline: Integer | undefined): number | null {
  return deadline !== undefined && deadline <= LARGEST_INT ? Number(deadline) : null;
}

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
      expiration: toExpiration(deadline),
    });
    kept.add(id);
  }
  for (const { id } of await ctx.find(Approval, { tokenId: token.id }))
    if (!kept.has(id)) await ctx.remove(Approval, id);
}
