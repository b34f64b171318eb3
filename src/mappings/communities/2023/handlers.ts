import type { Hex } from '../../../chain/values.js';
import { CommunityLocation, Membership, Proposal } from '../../../model/entities.js';
import { adminSet, communityFound } from '../rows.js';
import { membershipChanged } from '../memberships.js';
import type { Context } from '../../engine/context.js';
import { currentIncarnation } from '../../engine/incarnations.js';
import { proposalAdded, stageEntered } from '../../proposals/rows.js';
import type { EarlyCommunity } from './state.js';

export async function earlyCommunityFound(
  ctx: Context,
  { state, admin, locations, members }: EarlyCommunity,
  isStart: boolean,
): Promise<void> {
  const { id: communityId } = state;
  await communityFound(ctx, state);
  await adminSet(ctx, communityId, {
    account: admin,
    origin: admin ? { type: 'system', value: { type: 'Signed', value: admin } } : null,
  });
  for (const { id } of await ctx.find(CommunityLocation, { communityId })) await ctx.remove(CommunityLocation, id);
  for (const [position, location] of locations.entries()) {
    await ctx.save(CommunityLocation, { id: `${communityId}-${position}`, communityId, ...location });
  }
  await membersFound(ctx, communityId, members, isStart);
}

/** Joining, leaving and ranks had no events, so history is the difference between one block's members and the next's. */
async function membersFound(
  ctx: Context,
  communityId: string,
  members: Map<Hex, number>,
  isStart: boolean,
): Promise<void> {
  for (const membership of await ctx.find(Membership, { communityId })) {
    if (membership.active && !members.has(membership.accountId)) {
      await membershipChanged(ctx, membership, 'LEFT', { active: false, endedBlock: ctx.height });
    }
  }
  for (const [accountId, rank] of members) {
    const { id, row } = await currentIncarnation(
      ctx,
      Membership,
      `${communityId}-${accountId}`,
      ({ active }) => !active,
    );
    if (row && row.rank !== rank) await membershipChanged(ctx, row, rank > row.rank ? 'PROMOTED' : 'DEMOTED', { rank });
    if (row) continue;
    const membership = { id, localId: accountId, communityId, accountId, rank, active: false };
    await membershipChanged(ctx, membership, isStart ? 'SNAPSHOT' : 'JOINED', {
      active: true,
      startedBlock: isStart ? null : ctx.height,
    });
  }
}

/** The queue gives a proposal no id, so its position in the chain stands for one. */
export async function proposalEnqueued(ctx: Context, communityId: string, fields: Partial<Proposal>): Promise<void> {
  const id = ctx.nextId(Proposal);
  await proposalAdded(ctx, { ...fields, id, localId: id, status: 'SUBMITTED', community: undefined, deposits: {} });
  await ctx.update(Proposal, await ctx.require(Proposal, id), {
    communityId,
    queued: true,
    ayes: 0n,
    nays: 0n,
    bareAyes: 0n,
  });
  ctx.participants.communityId = communityId;
}

export async function queuedProposals(ctx: Context, communityId: string): Promise<Proposal[]> {
  return (await ctx.find(Proposal, { communityId })).filter(({ queued }) => queued);
}

/** A poll is always about the head of the queue, even when `execute` opened it for a newer proposal. */
export async function pollClosed(
  ctx: Context,
  communityId: string,
  approved: boolean,
  tally: Partial<Proposal>,
): Promise<void> {
  const [head] = await queuedProposals(ctx, communityId);
  const ending = { ...tally, queued: false, endedBlock: ctx.height, endedAt: ctx.timestamp };
  if (head) await stageEntered(ctx, head.id, approved ? 'APPROVED' : 'REJECTED', ending);
}
