// The rows of memberships. Except in the 2023 design, they follow from the rows of NFTs.
import { type Bytes, type Hex, toBuffer, toHex } from '../../chain/values.js';
import {
  Attribute,
  Collection,
  Community,
  Membership,
  MembershipChange,
  type MembershipChangeKind,
  Token,
} from '../../model/entities.js';
import { liveCommunity } from '../assets/community-tokens.js';
import type { Context } from '../engine/context.js';
import { currentIncarnation, type Incarnation } from '../engine/incarnations.js';
import type { Layout } from '../engine/layout.js';
import { attributeId, PALLET_NAMESPACE } from '../nfts/attributes.js';
import { collectionRef, liveCollection } from '../nfts/collections.js';

/** The memberships trait keeps its numbers in attributes, whose keys are SCALE strings. */
const attributeKey = (name: string): Uint8Array => Uint8Array.of(name.length * 4, ...Buffer.from(name));
export const RANK_KEY = attributeKey('membership_member_rank');
export const MEMBER_TOTAL_KEY = attributeKey('membership_member_total');
export const RANK_TOTAL_KEY = attributeKey('membership_rank_total');
export const TRANSFER_POLICY_KEY = attributeKey('membership_transfer_policy');

const RETIREMENT_ACCOUNT = toHex(Buffer.from('memberships/retiring_memberships'));
const SHARED_STOCK_COLLECTION = '0';

/** The NFT pallet that holds memberships, and where it keeps those that are not given out. */
export interface MembershipPallet {
  name: string;
  /** Stock lies in each community's own collection. Otherwise all of it lies in collection 0. */
  hasOwnStock: boolean;
}

export interface CollectionKey {
  pallet: MembershipPallet;
  collection: unknown;
}

export interface ItemKey extends CollectionKey {
  item: unknown;
}

/** What an NFT's owner makes of it. At most one is set. */
interface TokenRole {
  member?: { communityId: string; accountId: Hex };
  stockOfId?: string | null;
  retiringFromId?: string;
}

export function membershipPallet({ memberships, manager }: Layout): MembershipPallet | undefined {
  return memberships && { name: memberships.name, hasOwnStock: manager?.hasEvents('MembershipsIssued') ?? false };
}

export function isAttribute(key: Bytes, known: Uint8Array): boolean {
  return toHex(key) === toHex(known);
}

/** Ties a collection to the community with its id, if both exist, and finds the members and the stock in it. */
export async function adoptCollection(ctx: Context, { pallet, collection: id }: CollectionKey): Promise<void> {
  const ref = collectionRef(pallet.name, id);
  const community = await liveCommunity(ctx, ref.localId ?? '');
  // One that storage has lost still has members to end.
  const linked = community ? await ctx.find(Collection, { communityId: community.id }) : [];
  const collection = (await liveCollection(ctx, ref)) ?? linked.findLast((other) => other.pallet === pallet.name);
  if (!collection) return;
  if (community) {
    await ctx.update(Collection, collection, { communityId: community.id });
    ctx.participants.communityId = community.id;
  }
  for await (const token of ctx.scan(Token, { collectionId: collection.id }))
    await followToken(ctx, pallet, token, true);
}

/** Finds the stock among the tokens that an account had before it became a treasury. */
export async function adoptStock(ctx: Context, pallet: MembershipPallet, treasuryId: Hex): Promise<void> {
  const shared = await liveCollection(ctx, { pallet: pallet.name, localId: SHARED_STOCK_COLLECTION });
  const tokens = shared ? ctx.scan(Token, { ownerId: treasuryId, collectionId: shared.id }) : [];
  for await (const token of tokens) await followToken(ctx, pallet, token, true);
}

/**
 * Makes a membership agree with its NFT and its rank attribute. Those are the truth: a holder can sell or burn the NFT
 * with no event of the communities pallet, whose own events can name the wrong account or the old rank.
 */
export async function followToken(ctx: Context, pallet: MembershipPallet, token: Token, found = false): Promise<void> {
  const { member, stockOfId, retiringFromId } = await roleOf(ctx, pallet, token);
  await ctx.update(Token, token, { stockOfId, retiringFromId });
  const { id, row: known } = await membershipIncarnation(ctx, token);
  if (!member) {
    if (known) await endMembership(known, ctx);
    return;
  }
  const { accountId } = member;
  const rank = await rankOf(ctx, token);
  if (!known) {
    const membership = { id, localId: token.localId, ...member, tokenId: token.id, rank, active: false };
    const start = { active: true, startedBlock: ctx.eventTime.block };
    await changeMembership(ctx, membership, found ? 'SNAPSHOT' : 'JOINED', start);
  } else if (known.accountId !== accountId || known.rank !== rank) {
    const reranked = rank > known.rank ? 'PROMOTED' : 'DEMOTED';
    const kind = known.accountId === accountId ? reranked : 'TRANSFERRED';
    await changeMembership(ctx, known, found ? 'SNAPSHOT' : kind, { accountId, rank });
  }
}

/** A token that goes back to stock serves another member later. Its own id may already end in ~2. */
export function membershipIncarnation(ctx: Context, token: Token): Promise<Incarnation<Membership>> {
  return currentIncarnation(ctx, Membership, token.id, ({ active }) => !active, '-');
}

async function roleOf(ctx: Context, { hasOwnStock }: MembershipPallet, token: Token): Promise<TokenRole> {
  const { ownerId } = token;
  if (!ownerId) return {};
  const { communityId, localId } = await ctx.require(Collection, token.collectionId);
  const treasuryOfId = await ctx.communityOf(ownerId);
  if (!communityId) return !hasOwnStock && localId === SHARED_STOCK_COLLECTION ? { stockOfId: treasuryOfId } : {};
  if (hasOwnStock && treasuryOfId === communityId) return { stockOfId: communityId };
  if (hasOwnStock && ownerId === RETIREMENT_ACCOUNT) return { retiringFromId: communityId };
  return { member: { communityId, accountId: ownerId } };
}

async function rankOf(ctx: Context, token: Token): Promise<number> {
  const id = attributeId(token.collectionId, { item: token.localId, namespace: PALLET_NAMESPACE, key: RANK_KEY });
  const value: Bytes | undefined = (await ctx.get(Attribute, id))?.valueRaw;
  return (value && toBuffer(value)[0]) || 0;
}

export function endMembership(membership: Membership, ctx: Context): Promise<void> {
  return changeMembership(ctx, membership, 'LEFT', { active: false, endedBlock: ctx.height });
}

export async function changeMembership(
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
