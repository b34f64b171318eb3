// The rows of proposals, deposits and votes.
import { u32 } from '@polkadot-api/substrate-bindings';
import { hashOf } from '../../chain/accounts.js';
import type { Block } from '../../chain/block.js';
import { decodeStoredCall } from '../../chain/stored-call.js';
import { type Hex, type Integer, toHex } from '../../chain/values.js';
import {
  Community,
  type DepositKind,
  type DepositStatus,
  Membership,
  Proposal,
  ProposalDeposit,
  ProposalStage,
  type ProposalStatus,
  Vote,
  type VoteStatus,
} from '../../model/entities.js';
import type { Json } from '../../model/entity-type.js';
import { assetIdOf, type AssetRef } from '../assets/rows.js';
import { toJson } from '../engine/columns.js';
import type { Context } from '../engine/context.js';

export interface Referendum {
  pallet: string;
  index: number;
}

export interface Deposit {
  who: Hex;
  amount: Integer;
}

export type CallColumns = Pick<Proposal, 'callHash' | 'callData' | 'callName' | 'callArguments'>;
export type Metadata = Pick<Proposal, 'metadataHash' | 'metadata' | 'metadataRaw'>;

export interface Submission {
  call: CallColumns;
  /** The community that its track is for. */
  community: number;
  origin: Json;
}

export interface Ballot {
  referendum: Referendum;
  voter: Hex;
  /** The membership that it is cast with. Specs before 108 keep one vote for each account. */
  membership?: number;
}

export interface Choice {
  aye: boolean;
  tokens?: { asset: AssetRef; amount: bigint };
  /** What it counts for, where storage keeps that or the tokens tell it. */
  weight?: bigint;
}

/** The pallet's id, then "enactment" as a SCALE string. */
const ENACTMENT_TAG = Buffer.from('assembly\x24enactment');
const OPEN: ProposalStatus[] = ['SUBMITTED', 'DECIDING', 'CONFIRMING'];

export function proposalId({ pallet, index }: Referendum): string {
  return `${pallet}-${index}`;
}

export function identity(referendum: Referendum): { id: string; localId: string; index: number; enactmentTask: Hex } {
  const { index } = referendum;
  const enactmentTask = hashOf(ENACTMENT_TAG, u32.enc(index));
  return { id: proposalId(referendum), localId: String(index), index, enactmentTask };
}

export function callColumns({ runtime }: Block, callHash: Hex, data: Uint8Array | undefined): CallColumns {
  const call = data && decodeStoredCall(runtime, data);
  return {
    callHash,
    callData: data && toHex(data),
    callName: call && `${call.type}.${call.value.type}`,
    callArguments: call && toJson(call.value.value ?? {}),
  };
}

/** Root can make a track that is no community's. */
export async function communityOfTrack(ctx: Context, community: number): Promise<string | undefined> {
  return (await ctx.get(Community, String(community)))?.id;
}

export async function addProposal(ctx: Context, columns: Omit<Proposal, 'status'>): Promise<Proposal> {
  const { id, communityId, proposerId } = columns;
  const { block: submittedBlock, at: submittedAt } = ctx.eventTime;
  const proposal = await ctx.save(Proposal, { ...columns, status: 'SUBMITTED', submittedBlock, submittedAt });
  if (submittedAt) await ctx.append(ProposalStage, { proposalId: id, status: 'SUBMITTED' });
  ctx.participants = { communityId, accounts: proposerId ? [proposerId] : [] };
  return proposal;
}

export async function enterStage(ctx: Context, proposal: Proposal, status: ProposalStatus): Promise<Proposal> {
  const entered = await ctx.update(Proposal, proposal, { status });
  await ctx.append(ProposalStage, { proposalId: proposal.id, status });
  return entered;
}

/** One that has ended before keeps the time of that. */
export function closeProposal(
  ctx: Context,
  proposal: Proposal,
  status: ProposalStatus,
  changes: Partial<Proposal> = {},
): Promise<Proposal> {
  const end = OPEN.includes(proposal.status) && { endedBlock: ctx.height, endedAt: ctx.timestamp };
  return enterStage(ctx, { ...proposal, ...end, ...changes, queued: false, confirmingUntil: null }, status);
}

export async function holdDeposit(ctx: Context, { id }: Proposal, kind: DepositKind, deposit: Deposit): Promise<void> {
  const held = { accountId: deposit.who, amount: BigInt(deposit.amount), status: 'HELD' } as const;
  await ctx.save(ProposalDeposit, { id: `${id}-${kind}`, proposalId: id, kind, ...held });
}

export async function endDeposit(
  ctx: Context,
  { id }: Proposal,
  kind: DepositKind,
  status: DepositStatus,
): Promise<void> {
  const deposit = await ctx.get(ProposalDeposit, `${id}-${kind}`);
  if (deposit?.status === 'HELD') await ctx.update(ProposalDeposit, deposit, { status });
}

/** A vote replaces the one in its slot, even one that an earlier holder of the membership cast. */
export async function addVote(ctx: Context, proposal: Proposal, ballot: Ballot, choice: Choice): Promise<void> {
  const { aye, tokens, weight } = choice;
  await endVote(ctx, ballot, 'REPLACED');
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
    weight: weight ?? (timestamp && (await standardWeight(ctx, proposal, membership))),
    active: true,
    status: 'ACTIVE',
    blockNumber,
    timestamp,
  });
}

export async function endVote(ctx: Context, ballot: Ballot, status: VoteStatus): Promise<void> {
  const vote = await activeVote(ballot, ctx);
  if (vote) await ctx.update(Vote, vote, { active: false, status, endedBlock: ctx.height });
}

export function slotOf({ referendum, membership, voter }: Ballot): string {
  return `${proposalId(referendum)}-${membership ?? voter}`;
}

export async function activeVote(ballot: Ballot, ctx: Context): Promise<Vote | undefined> {
  return (await ctx.find(Vote, { slot: slotOf(ballot) })).find(({ active }) => active);
}

async function membershipOf(ctx: Context, ballot: Ballot, { communityId }: Proposal): Promise<Membership | undefined> {
  const where = ballot.membership === undefined ? { accountId: ballot.voter } : { localId: String(ballot.membership) };
  const active = (await ctx.find(Membership, where)).filter((membership) => membership.active);
  // Of a proposal that closed before the start block, the community is unknown, and only the voter can confirm a match.
  return active.find((own) => (communityId ? own.communityId === communityId : own.accountId === ballot.voter));
}

async function standardWeight(ctx: Context, { communityId }: Proposal, member?: Membership): Promise<bigint> {
  const community = communityId ? await ctx.get(Community, communityId) : undefined;
  return community?.decisionMethod === 'RANK' ? BigInt(member?.rank ?? 0) : 1n;
}
