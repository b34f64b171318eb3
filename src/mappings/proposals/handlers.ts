import { preimage } from '../../chain/preimages.js';
import type { Hex } from '../../chain/values.js';
import { type DepositKind, Proposal, type ProposalStatus } from '../../model/entities.js';
import { type ClockEvidence, palletClock } from '../engine/clock.js';
import type { Context } from '../engine/context.js';
import type { TaskOutcome } from '../engine/scheduler.js';
import {
  addProposal,
  addVote,
  type Ballot,
  callColumns,
  type Choice,
  closeProposal,
  communityOfTrack,
  type Deposit,
  endDeposit,
  endVote,
  enterStage,
  holdDeposit,
  identity,
  type Metadata,
  proposalId,
  type Referendum,
  type Submission,
} from './rows.js';
import { recordTally, type Tally } from './tally.js';

interface ReferendumEvent {
  referendum: Referendum;
}

export interface ProposalSubmitted extends ReferendumEvent, Submission {
  deposit: Deposit | undefined;
  evidence: ClockEvidence;
}

export async function handleProposalSubmitted(event: ProposalSubmitted, ctx: Context): Promise<void> {
  const { referendum, call, community, origin, deposit, evidence } = event;
  await palletClock(ctx, 'referendaClock', evidence);
  const communityId = await communityOfTrack(ctx, community);
  const columns = { ...identity(referendum), ...call, communityId, origin, proposerId: deposit?.who, queued: false };
  const proposal = await addProposal(ctx, columns);
  if (deposit) await holdDeposit(ctx, proposal, 'SUBMISSION', deposit);
}

export interface StageEntered extends ReferendumEvent {
  status: ProposalStatus;
}

export async function handleStageEntered({ referendum, status }: StageEntered, ctx: Context): Promise<void> {
  await enterStage(ctx, await proposalOf(ctx, referendum), status);
}

export interface ProposalEnded extends StageEntered {
  tally: Tally;
}

export async function handleProposalEnded({ referendum, status, tally }: ProposalEnded, ctx: Context): Promise<void> {
  const enactment = status === 'APPROVED' ? 'SCHEDULED' : null;
  const proposal = await closeProposal(ctx, await proposalOf(ctx, referendum), status, { enactment });
  await recordTally(ctx, proposal, tally);
  if (status !== 'KILLED') return;
  // DepositSlashed names no referendum, so it is known only here. Storage drops both deposits, and state.ts follows it.
  await endDeposit(ctx, proposal, 'SUBMISSION', 'SLASHED');
  await endDeposit(ctx, proposal, 'DECISION', 'SLASHED');
}

export interface DecisionDepositPlaced extends ReferendumEvent {
  deposit: Deposit;
}

export async function handleDecisionDepositPlaced(event: DecisionDepositPlaced, ctx: Context): Promise<void> {
  await holdDeposit(ctx, await proposalOf(ctx, event.referendum), 'DECISION', event.deposit);
}

export interface DepositRefunded extends ReferendumEvent {
  kind: DepositKind;
}

export async function handleDepositRefunded({ referendum, kind }: DepositRefunded, ctx: Context): Promise<void> {
  await endDeposit(ctx, await proposalOf(ctx, referendum), kind, 'REFUNDED');
}

export interface MetadataChanged extends ReferendumEvent {
  metadata: Metadata;
}

export async function handleMetadataChanged({ referendum, metadata }: MetadataChanged, ctx: Context): Promise<void> {
  await ctx.update(Proposal, await proposalOf(ctx, referendum), metadata);
}

/** A preimage may come after its proposal. Most are no proposal's, and can be large, so only this handler reads one. */
export async function handlePreimageNoted(
  { hash, length }: { hash: Hex; length?: number },
  ctx: Context,
): Promise<void> {
  for (const proposal of await ctx.find(Proposal, { callHash: hash })) {
    if (proposal.callData) continue;
    const data = await preimage(ctx.block.storage, hash, length);
    await ctx.update(Proposal, proposal, callColumns(ctx.block, hash, data));
  }
}

export async function handleEnactmentTried({ task, ran, error }: TaskOutcome, ctx: Context): Promise<void> {
  const result = error ? 'FAILED' : 'SUCCEEDED';
  for (const proposal of await ctx.find(Proposal, { enactmentTask: task })) {
    if (proposal.enactment !== 'SCHEDULED' && proposal.enactment !== 'NOT_RUN') continue;
    const enactment = ran ? result : 'NOT_RUN';
    await ctx.update(Proposal, proposal, { enactment, enactedBlock: ran ? ctx.height : null, enactmentError: error });
  }
}

export interface VoteCast {
  ballot: Ballot;
  choice: Choice;
}

export async function handleVoteCast({ ballot, choice }: VoteCast, ctx: Context): Promise<void> {
  await addVote(ctx, await proposalOf(ctx, ballot.referendum), ballot, choice);
}

/** The chain can remove a vote whose referendum it has lost, so the index may have neither. */
export async function handleVoteRemoved(ballot: Ballot, ctx: Context): Promise<void> {
  const proposal = await ctx.get(Proposal, proposalId(ballot.referendum));
  ctx.participants.communityId = proposal?.communityId;
  await endVote(ctx, ballot, 'REMOVED');
}

/** The proposal that the current event is about. */
async function proposalOf(ctx: Context, referendum: Referendum): Promise<Proposal> {
  const proposal = await ctx.require(Proposal, proposalId(referendum));
  ctx.participants.communityId = proposal.communityId;
  return proposal;
}
