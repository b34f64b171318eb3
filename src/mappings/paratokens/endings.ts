import { Attribute, Collection, Holding, OwnershipChange, Token } from '../../model/entities.js';
import type { Context } from '../engine/context.js';
import type { Scope } from '../engine/scope.js';
import { countToken, liveCollection, markDestroyed } from '../nfts/collections.js';
import type { CollectionRef } from '../nfts/collections.js';
import { endAsset } from '../assets/rows.js';
import { removeApprovals } from './approvals.js';
import { clearAttributes } from './attributes.js';
import { admitTokens } from './ranges.js';

/** Burns whatever units are left, and ends the token's approvals and attributes. */
export async function tokenEnded(ctx: Context, token: Token): Promise<void> {
  const tokenId = token.id;
  for (const { id, accountId, free, reserved } of await ctx.find(Holding, { tokenId })) {
    await ctx.append(OwnershipChange, { tokenId, kind: 'BURN', fromId: accountId, amount: free + reserved });
    await ctx.remove(Holding, id);
  }
  await removeApprovals(ctx, { tokenId });
  for (const { id } of await ctx.find(Attribute, { tokenId })) await ctx.remove(Attribute, id);
  await ctx.update(Token, token, { ownerId: null, supply: 0n, burned: true, burnedBlock: ctx.height });
  await countToken(ctx, token.collectionId, 'burned');
}

export async function collectionEnded(ctx: Context, ref: CollectionRef): Promise<void> {
  const collection = await liveCollection(ctx, ref);
  if (!collection) return;
  admitTokens(ctx, ref, collection.tokenCount);
  if (collection.tokenCount > 0n) for (const token of await liveTokens(ctx, collection)) await tokenEnded(ctx, token);
  if (collection.assetId) await endAsset(ctx, { pallet: ref.pallet, localId: ref.localId ?? '' });
  await removeApprovals(ctx, { collectionId: collection.id });
  await markDestroyed(ctx, ref);
}

export async function liveTokens(ctx: Context, { id }: Collection): Promise<Token[]> {
  return (await ctx.find(Token, { collectionId: id })).filter(({ burned }) => !burned);
}

/**
 * Comes before a whole pallet is loaded from storage. It ends the collections that storage lacks, hands the others to
 * `prune`, and drops approvals and attributes: the load writes back those that remain, which then count as unchanged.
 */
export function beforeLoad(
  scope: Scope,
  pallet: string,
  stored: { has(localId: string): boolean },
  prune: (ctx: Context, collection: Collection) => Promise<void>,
): void {
  endRemovedPallets(scope);
  scope.atEnd('removals', pallet, () => async (ctx) => {
    await removeApprovals(ctx, {}, (approval) => approval.pallet === pallet);
    for (const collection of await ctx.find(Collection, {})) {
      if (collection.pallet !== pallet || collection.destroyed) continue;
      const ref = refOf(collection);
      if (!stored.has(collection.localId ?? '')) await collectionEnded(ctx, ref);
      else {
        await clearAttributes(ctx, { collection: ref, item: undefined }, 'all');
        await prune(ctx, collection);
      }
    }
  });
}

/** A removed pallet has no adapter left to end its rows, so its successor does: Efinity swapped one for the other. */
export function endRemovedPallets(scope: Scope): void {
  const isRemoved = ({ pallet }: { pallet: string }): boolean => !scope.block.runtime.pallet(pallet);
  scope.atEnd('removals', 'removed paratoken pallets', () => async (ctx) => {
    for (const collection of await ctx.find(Collection, {})) {
      const isParatoken = typeof collection.mintingPolicyMutable === 'boolean';
      if (isParatoken && isRemoved(collection)) await collectionEnded(ctx, refOf(collection));
    }
    await removeApprovals(ctx, {}, isRemoved);
  });
}

function refOf({ pallet, localId }: Collection): CollectionRef {
  return { pallet, localId: localId ?? null };
}
