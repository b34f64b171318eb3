import { isDeepStrictEqual } from 'node:util';
import type { Hex } from '../../chain/values.js';
import { Account, Community } from '../../model/entities.js';
import type { DecisionMethod } from '../../model/entities.js';
import type { Json } from '../../model/entity-type.js';
import type { Context } from '../engine/context.js';
import { assetIdOf } from '../assets/rows.js';
import type { AssetRef } from '../assets/rows.js';
import { assignTokens } from '../assets/community-tokens.js';
import { treasuryOpened } from '../assets/treasury.js';
import { adoptCollection, adoptStock } from './memberships.js';
import type { MembershipPallet } from './memberships.js';

export interface Method {
  name: DecisionMethod;
  asset?: AssetRef;
  minimumVote?: bigint;
}

export interface CommunityState extends Pick<
  Community,
  'id' | 'treasuryId' | 'status' | 'name' | 'description' | 'urls' | 'track' | 'deposit' | 'transferPolicy'
> {
  method: Method;
  memberships: MembershipPallet | undefined;
}

export interface Admin {
  account: Hex | undefined;
  origin: Json;
}

export async function communityFound(ctx: Context, state: CommunityState): Promise<void> {
  const { id, treasuryId, status, name, description, urls, track, deposit, transferPolicy, method } = state;
  const known = await ctx.get(Community, state.id);
  const { block: createdBlock, at: createdAt } = ctx.eventTime;
  await ctx.save(Community, {
    ...(known ?? { memberCount: 0, createdBlock, createdAt }),
    ...{ id, treasuryId, status, name, description, urls, track, deposit, transferPolicy },
    ...(await methodFields(ctx, method)),
  });
  if (!known) await adoptWhatIsOlder(ctx, state);
  await assignTokens(ctx, state.id);
}

/** Its account and its collection follow from its id, so both can be older than the community. */
async function adoptWhatIsOlder(ctx: Context, state: CommunityState): Promise<void> {
  await ctx.update(Account, await ctx.account(state.treasuryId), { treasuryOfId: state.id });
  await treasuryOpened(ctx, state.treasuryId);
  if (!state.memberships) return;
  await adoptCollection(ctx, state.memberships, state.id);
  await adoptStock(ctx, state.memberships, state.treasuryId);
}

export async function methodSet(ctx: Context, id: string, method: Method): Promise<void> {
  // The chain accepts a method for a community that does not exist.
  const community = await ctx.get(Community, id);
  if (community) await ctx.update(Community, community, await methodFields(ctx, method));
}

/** The chain maps origins to communities, so one community may have several admins. The last one named is shown. */
export async function adminsFound(ctx: Context, admins: Map<string, Admin[]>): Promise<void> {
  for (const community of await ctx.find(Community, {})) {
    const candidates = admins.get(community.id) ?? [];
    const admin =
      candidates.find(({ origin }) => isDeepStrictEqual(origin, community.adminOrigin)) ?? candidates.at(-1);
    await adminSet(ctx, community.id, admin);
  }
}

export async function adminSet(ctx: Context, id: string, admin: Admin | undefined): Promise<void> {
  const community = await ctx.get(Community, id);
  if (community) await ctx.update(Community, community, { adminId: admin?.account, adminOrigin: admin?.origin });
}

async function methodFields(
  ctx: Context,
  method: Method,
): Promise<Pick<Community, 'decisionMethod' | 'votingAssetId' | 'minimumVote'>> {
  const { name, asset, minimumVote } = method;
  return { decisionMethod: name, votingAssetId: asset && (await assetIdOf(ctx, asset)), minimumVote };
}
