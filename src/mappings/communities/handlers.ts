import { Community } from '../../model/entities.js';
import { liveCommunity } from '../assets/community-tokens.js';
import type { Context } from '../engine/context.js';
import { newestToken, tokenRef, type TokenRef } from '../nfts/tokens.js';
import {
  adoptCollection,
  type CollectionKey,
  followToken,
  type ItemKey,
  membershipIncarnation,
} from './memberships.js';
import { type Admin, type Method, methodColumns, type StoredCommunity, upsertCommunity } from './rows.js';

export interface CommunityChanged {
  /** As it is at the block's end. The chain accepts a method, or metadata, for a community that does not exist. */
  community: StoredCommunity | undefined;
}

/** `register` emits other events of a community before the one that announces it, so any of them makes the row. */
export async function handleCommunityChanged(event: CommunityChanged, ctx: Context): Promise<Community | undefined> {
  const { community } = event;
  const row = community && ((await liveCommunity(ctx, community.id)) ?? (await upsertCommunity(ctx, community)));
  ctx.participants.communityId = row?.id;
  return row;
}

export interface AdminSet extends CommunityChanged {
  admin: Admin;
}

export async function handleAdminSet(event: AdminSet, ctx: Context): Promise<void> {
  const community = await handleCommunityChanged(event, ctx);
  if (community) await ctx.update(Community, community, event.admin);
}

export interface DecisionMethodSet extends CommunityChanged {
  method: Method;
}

export async function handleDecisionMethodSet(event: DecisionMethodSet, ctx: Context): Promise<void> {
  const community = await handleCommunityChanged(event, ctx);
  if (community) await ctx.update(Community, community, await methodColumns(ctx, event.method));
}

export async function handleCollectionCreated(collection: CollectionKey, ctx: Context): Promise<void> {
  await adoptCollection(ctx, collection);
}

/** An NFT was issued, handed on, ranked or burned. */
export async function handleTokenChanged({ pallet, collection, item }: ItemKey, ctx: Context): Promise<void> {
  const token = await newestToken(ctx, tokenRef(pallet.name, collection, item));
  if (token) await followToken(ctx, pallet, token);
}

export interface MemberChanged {
  /** The NFTs with the membership's number that have just changed, the last one first. */
  tokens: TokenRef[];
}

/** The NFT's events have told what changed. This one names no community, and sometimes the wrong account. */
export async function handleMemberChanged({ tokens }: MemberChanged, ctx: Context): Promise<void> {
  for (const ref of tokens) {
    const token = await newestToken(ctx, ref);
    const incarnation = token && (await membershipIncarnation(ctx, token));
    const membership = incarnation?.row ?? incarnation?.ended;
    // The shared stock has a token of the same number, which is no membership.
    if (!membership) continue;
    ctx.participants = { accounts: [membership.accountId], communityId: membership.communityId };
    return;
  }
}
