// The rows of communities, whichever generation of the pallet keeps them.
import { type Hex, toHex } from '../../chain/values.js';
import {
  Account,
  Asset,
  Balance,
  Collection,
  Community,
  CommunityLocation,
  type DecisionMethod,
  Listing,
  Membership,
  Token,
} from '../../model/entities.js';
import type { EntityType } from '../../model/entity-type.js';
import { assignTokens, liveCommunity } from '../assets/community-tokens.js';
import { assetIdOf, type AssetRef } from '../assets/rows.js';
import { treasuryOpened } from '../assets/treasury.js';
import type { Context } from '../engine/context.js';
import { adoptCollection, adoptStock, endMembership, type MembershipPallet } from './memberships.js';

export interface Method {
  name: DecisionMethod;
  asset?: AssetRef;
  minimumVote?: bigint;
}

export type Admin = Pick<Community, 'adminId' | 'adminOrigin'>;

export interface StoredCommunity extends Omit<Community, 'decisionMethod' | 'memberCount'> {
  method: Method;
  memberships?: MembershipPallet;
}

export async function upsertCommunity(ctx: Context, stored: StoredCommunity): Promise<Community> {
  const { method, memberships, ...columns } = stored;
  const { id, treasuryId } = stored;
  const { block: createdBlock, at: createdAt } = ctx.eventTime;
  const known = (await ctx.get(Community, id)) ?? { memberCount: 0, createdBlock, createdAt };
  const isNew = !(await liveCommunity(ctx, id));
  await ctx.save(Community, { ...known, ...columns, ...(await methodColumns(ctx, method)) });
  // Its account and its collection follow from its id, so both can be older than the community.
  if (isNew) {
    await ctx.update(Account, await ctx.account(treasuryId), { treasuryOfId: id });
    await treasuryOpened(ctx, treasuryId);
    if (memberships) await adoptCollection(ctx, { pallet: memberships, collection: id });
    if (memberships) await adoptStock(ctx, memberships, treasuryId);
  }
  await assignTokens(ctx, id);
  return ctx.require(Community, id);
}

export async function methodColumns(
  ctx: Context,
  { name, asset, minimumVote }: Method,
): Promise<Pick<Community, 'decisionMethod' | 'votingAssetId' | 'minimumVote'>> {
  return { decisionMethod: name, votingAssetId: asset && (await assetIdOf(ctx, asset)), minimumVote };
}

/** A community's row names no pallet, but its treasury begins with "modl" and the pallet's id. */
export function ownsCommunity({ status, treasuryId }: Community, pallet: string, { block }: Context): boolean {
  const palletId = block.previous.runtime.pallet(pallet)?.constant('PalletId') as Hex | undefined;
  return status !== 'GONE' && !!palletId && treasuryId.startsWith(toHex(Buffer.from('modl')) + palletId.slice(2));
}

/** Its account, its assets and its NFTs stay, but are no longer a community's. */
export async function endCommunity(community: Community, ctx: Context): Promise<void> {
  const { id: communityId, treasuryId } = community;
  await ctx.update(Community, community, { status: 'GONE' });
  await ctx.update(Account, await ctx.account(treasuryId), { treasuryOfId: null });
  await updateAll(ctx, Balance, { communityId }, { communityId: null, received: null, spent: null });
  await updateAll(ctx, Asset, { economicTokenOfId: communityId }, { economicTokenOfId: null });
  await updateAll(ctx, Collection, { communityId }, { communityId: null });
  await updateAll(ctx, Listing, { communityId }, { communityId: null });
  await updateAll(ctx, Token, { stockOfId: communityId }, { stockOfId: null });
  await updateAll(ctx, Token, { retiringFromId: communityId }, { retiringFromId: null });
  for await (const member of ctx.scan(Membership, { communityId })) if (member.active) await endMembership(member, ctx);
  for (const { id } of await ctx.find(CommunityLocation, { communityId })) await ctx.remove(CommunityLocation, id);
}

async function updateAll<T extends { id: string }>(
  ctx: Context,
  type: EntityType<T>,
  where: Partial<T>,
  changes: Partial<T>,
): Promise<void> {
  for await (const row of ctx.scan(type, where)) await ctx.update(type, row, changes);
}
