import { Asset, Community } from '../../model/entities.js';
import type { Context } from '../engine/context.js';

export async function liveCommunity(ctx: Context, id: string): Promise<Community | undefined> {
  const community = await ctx.get(Community, id);
  return community?.status === 'GONE' ? undefined : community;
}

/** No runtime gave a community tokens of its own kind, so they are told from who runs an asset and what it votes with. */
export async function assignTokens(ctx: Context, communityId: string): Promise<void> {
  const community = await ctx.require(Community, communityId);
  const { treasuryId, votingAssetId } = community;
  const run = [
    ...(await ctx.find(Asset, { adminId: treasuryId })),
    ...(await ctx.find(Asset, { ownerId: treasuryId })),
  ];
  const administered: Asset[] = [];
  for (const asset of run) {
    if (asset.destroyed || (await administrator(ctx, asset)) !== communityId) continue;
    if (asset.sufficient) await ctx.update(Asset, asset, { economicTokenOfId: communityId });
    else administered.push(asset);
  }
  await ctx.update(Community, community, { governanceTokenId: votingAssetId ?? administered[0]?.id });
}

/** Call after an asset's row is written without its `economicTokenOf`. */
export async function followAsset(ctx: Context, before: Asset | undefined, asset: Asset): Promise<void> {
  const [was, is] = [before && (await administrator(ctx, before)), await administrator(ctx, asset)];
  for (const communityId of new Set([was, is])) if (communityId) await assignTokens(ctx, communityId);
}

/** A decision method names an asset by the chain's id, so it follows that id into its next life. */
export async function followReusedId(ctx: Context, ended: Asset, votingAssetId: string): Promise<void> {
  for (const community of await ctx.find(Community, { votingAssetId: ended.id })) {
    await ctx.update(Community, community, { votingAssetId, governanceTokenId: votingAssetId });
  }
}

async function administrator(ctx: Context, { adminId, ownerId }: Asset): Promise<string | null> {
  return (adminId ? await ctx.communityOf(adminId) : null) ?? (ownerId ? await ctx.communityOf(ownerId) : null);
}
