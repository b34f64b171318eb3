import { toBuffer } from '../../chain/values.js';
import type { Bytes } from '../../chain/values.js';
import { Attribute, Collection, Community, Membership, MembershipChange, Token } from '../../model/entities.js';
import type { MembershipChangeKind } from '../../model/entities.js';
import type { Context } from '../core/context.js';
import { attributeId } from '../nfts/attributes.js';
import { liveCollection } from '../nfts/collections.js';
import type { CollectionRef } from '../nfts/collections.js';
import { PALLET_NAMESPACE } from '../nfts/nft-storage.js';

/** The memberships trait keeps its numbers in attributes, whose keys are SCALE strings. */
const attributeKey = (name: string): Uint8Array => Uint8Array.of(name.length * 4, ...Buffer.from(name));
export const RANK_KEY = attributeKey('membership_member_rank');
export const MEMBER_TOTAL_KEY = attributeKey('membership_member_total');
export const RANK_TOTAL_KEY = attributeKey('membership_rank_total');

/** Ties a collection to the community with its id, if both exist. Each of its tokens is then a membership. */
export async function adoptCollection(ctx: Context, ref: CollectionRef): Promise<void> {
  const collection = await liveCollection(ctx, ref);
  if (!collection || !ref.localId || !(await ctx.get(Community, ref.localId))) return;
  await ctx.update(Collection, collection, { communityId: ref.localId });
  ctx.concerns.communityId = ref.localId;
  for (const token of await ctx.find(Token, { collectionId: collection.id })) await followToken(ctx, token, true);
}

/**
 * Makes a membership agree with its NFT and its rank attribute. Those are the truth: a holder can sell or burn the NFT
 * with no event of the communities pallet, whose own events can name the wrong account or the old rank.
 */
export async function followToken(ctx: Context, token: Token, found = false): Promise<void> {
  const { communityId } = await ctx.require(Collection, token.collectionId);
  if (!communityId) return;
  const known = await ctx.get(Membership, token.id);
  if (!token.ownerId) {
    if (known?.active) await membershipChanged(ctx, known, 'LEFT', { active: false, endedBlock: ctx.height });
    return;
  }
  const { id, localId, ownerId: accountId } = token;
  const rank = await rankOf(ctx, token);
  if (!known) {
    const membership = { id, localId, communityId, accountId, tokenId: id, rank, active: false };
    await membershipChanged(ctx, membership, found ? 'SNAPSHOT' : 'JOINED', {
      active: true,
      startedBlock: ctx.witnessed.block,
    });
  } else if (known.accountId !== accountId || known.rank !== rank) {
    const kind = known.accountId !== accountId ? 'TRANSFERRED' : rank > known.rank ? 'PROMOTED' : 'DEMOTED';
    await membershipChanged(ctx, known, found ? 'SNAPSHOT' : kind, { accountId, rank });
  }
}

async function rankOf(ctx: Context, token: Token): Promise<number> {
  const id = attributeId(token.collectionId, { item: token.localId, namespace: PALLET_NAMESPACE, key: RANK_KEY });
  const value: Bytes | undefined = (await ctx.get(Attribute, id))?.valueRaw;
  return (value && toBuffer(value)[0]) || 0;
}

export async function membershipChanged(
  ctx: Context,
  before: Membership,
  kind: MembershipChangeKind,
  changes: Partial<Membership>,
): Promise<void> {
  const { id, communityId, accountId, rank, active } = await ctx.update(Membership, before, changes);
  await ctx.append(MembershipChange, {
    membershipId: id,
    communityId,
    kind,
    accountId,
    previousAccountId: before.accountId === accountId ? null : before.accountId,
    rank,
    previousRank: before.rank === rank ? null : before.rank,
  });
  if (active === before.active) return;
  const community = await ctx.require(Community, communityId);
  await ctx.update(Community, community, { memberCount: community.memberCount + (active ? 1 : -1) });
}
