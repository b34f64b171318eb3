import type { Hex } from '../../chain/values.js';
import { toWeight } from '../../model/curves.js';
import { Community, Membership, Vote } from '../../model/entities.js';
import type { Proposal } from '../../model/entities.js';
import type { Context } from '../engine/context.js';
import { assetIdOf } from '../assets/rows.js';
import type { AssetRef } from '../assets/rows.js';
import { proposalOf } from './rows.js';

export interface Ballot {
  proposalId: string;
  voter: Hex;
  /** The membership that it is cast with. Specs before 108 keep one vote for each account. */
  membership: number | undefined;
}

export interface Choice {
  aye: boolean;
  tokens?: { asset: AssetRef; amount: bigint };
  /** What it counts for, where storage keeps that. */
  weight?: bigint;
}

/** A vote replaces the one in its slot, even one that an earlier holder of the membership cast. */
export async function voteCast(ctx: Context, ballot: Ballot, { aye, tokens, weight }: Choice): Promise<void> {
  const proposal = await proposalOf(ctx, ballot.proposalId);
  await voteEnded(ctx, ballot, 'REPLACED');
  const membership = await membershipOf(ctx, ballot, proposal);
  const { block: blockNumber, at: timestamp } = ctx.eventTime;
  await ctx.save(Vote, {
    id: ctx.nextId(Vote),
    proposalId: proposal.id,
    membershipId: membership?.id,
    membershipLocalId: ballot.membership?.toString(),
    slot: slotOf(ballot),
    voterId: ballot.voter,
    aye,
    amount: tokens?.amount,
    assetId: tokens && (await assetIdOf(ctx, tokens.asset)),
    // Storage does not keep the method or the rank that a vote was cast under.
    weight:
      weight ?? (tokens ? toWeight(tokens.amount) : timestamp && (await standardWeight(ctx, proposal, membership))),
    active: true,
    status: 'ACTIVE',
    blockNumber,
    timestamp,
  });
}

export async function voteEnded(ctx: Context, ballot: Ballot, status: 'REPLACED' | 'REMOVED'): Promise<void> {
  await proposalOf(ctx, ballot.proposalId);
  const vote = await activeVote(ctx, ballot);
  if (vote) await ctx.update(Vote, vote, { active: false, status, endedBlock: ctx.height });
}

export async function voteFound(ctx: Context, ballot: Ballot, choice: Choice): Promise<void> {
  const vote = await activeVote(ctx, ballot);
  if (vote?.voterId !== ballot.voter || vote.aye !== choice.aye) await voteCast(ctx, ballot, choice);
}

function slotOf({ proposalId, membership, voter }: Ballot): string {
  return `${proposalId}-${membership ?? voter}`;
}

async function activeVote(ctx: Context, ballot: Ballot): Promise<Vote | undefined> {
  return (await ctx.find(Vote, { slot: slotOf(ballot) })).find(({ active }) => active);
}

async function membershipOf(ctx: Context, ballot: Ballot, { communityId }: Proposal): Promise<Membership | undefined> {
  const where = ballot.membership === undefined ? { accountId: ballot.voter } : { localId: String(ballot.membership) };
  // Of a proposal that closed before the start block, the community is unknown, and only the voter can confirm a match.
  return (await ctx.find(Membership, where)).find(
    (membership) =>
      membership.active &&
      (communityId ? membership.communityId === communityId : membership.accountId === ballot.voter),
  );
}

async function standardWeight(
  ctx: Context,
  { communityId }: Proposal,
  membership: Membership | undefined,
): Promise<bigint> {
  const community = communityId ? await ctx.get(Community, communityId) : undefined;
  return community?.decisionMethod === 'RANK' ? BigInt(membership?.rank ?? 0) : 1n;
}
