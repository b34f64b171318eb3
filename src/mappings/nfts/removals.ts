import type { Hex } from '../../chain/values.js';
import { Collection, Token } from '../../model/entities.js';
import type { Context } from '../engine/context.js';
import { collectionDestroyed, collectionOf } from './collections.js';
import type { CollectionRef } from './collections.js';
import { delegatesFound } from './delegates.js';
import { tokenBurned } from './tokens.js';
import type { TokenRef } from './tokens.js';

export async function itemBurned(ctx: Context, ref: TokenRef, owner: Hex): Promise<void> {
  await delegatesFound(ctx, ref, []);
  await tokenBurned(ctx, ref, owner);
}

/** pallet-uniques ends a collection's items with it, and has no event for them. */
export async function collectionEnded(ctx: Context, ref: CollectionRef): Promise<void> {
  await burnAllBut(ctx, ref, new Set());
  await collectionDestroyed(ctx, ref);
}

/** Ends the pallet's collections and tokens that storage no longer has. `stored` has the items of each collection. */
export async function keepOnlyTokens(
  ctx: Context,
  pallet: string,
  stored: ReadonlyMap<string | null, Set<string>>,
): Promise<void> {
  for (const row of await ctx.find(Collection, {})) {
    if (row.pallet !== pallet || row.destroyed) continue;
    const ref = { pallet, localId: row.localId ?? null };
    const items = stored.get(ref.localId);
    await (items ? burnAllBut(ctx, ref, items) : collectionEnded(ctx, ref));
  }
}

async function burnAllBut(ctx: Context, collection: CollectionRef, kept: Set<string>): Promise<void> {
  const { id: collectionId } = await collectionOf(ctx, collection);
  for (const { localId, ownerId } of await ctx.find(Token, { collectionId })) {
    if (ownerId && !kept.has(localId)) await itemBurned(ctx, { collection, localId }, ownerId);
  }
}
