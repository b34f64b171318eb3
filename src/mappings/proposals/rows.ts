import type { Hex, Integer } from '../../chain/values.js';
import { Community, Proposal, ProposalDeposit, ProposalStage, TallySnapshot } from '../../model/entities.js';
import type { DepositKind, ProposalStatus } from '../../model/entities.js';
import { palletClock } from '../engine/clock.js';
import type { Context } from '../engine/context.js';
import type { TaskOutcome } from '../engine/scheduler.js';
import { measure } from './tally.js';
import type { Standing } from './tally.js';

export interface Deposit {
  who: Hex;
  amount: Integer;
}

export interface NewProposal extends Omit<Proposal, 'queued' | 'communityId'> {
  /** The community that its track is for. */
  community: number | undefined;
  deposits: Partial<Record<DepositKind, Deposit>>;
}

export type Progress = Pick<Proposal, 'status' | 'queued' | 'decidingSince' | 'confirmingUntil'>;

export function proposalId(pallet: string, index: number): string {
  return `${pallet}-${index}`;
}

/** The proposal that the current event is about. */
export async function proposalOf(ctx: Context, id: string): Promise<Proposal> {
  const proposal = await ctx.require(Proposal, id);
  ctx.participants.communityId = proposal.communityId;
  return proposal;
}

export async function proposalAdded(ctx: Context, { community, deposits, ...fields }: NewProposal): Promise<void> {
  if (await ctx.get(Proposal, fields.id)) return;
  // Root can make a track that is no community's.
  const communityId = community === undefined ? undefined : (await ctx.get(Community, String(community)))?.id;
  const { block: submittedBlock, at: submittedAt } = ctx.eventTime;
  await ctx.save(Proposal, { ...fields, communityId, submittedBlock, submittedAt, queued: false });
  if (submittedAt) await ctx.append(ProposalStage, { proposalId: fields.id, status: 'SUBMITTED' });
  ctx.participants = { communityId, accounts: fields.proposerId ? [fields.proposerId] : [] };
  for (const kind of ['SUBMISSION', 'DECISION'] as const) await depositPlaced(ctx, fields.id, kind, deposits[kind]);
}

export async function stageEntered(
  ctx: Context,
  id: string,
  status: ProposalStatus,
  changes: Partial<Proposal> = {},
): Promise<void> {
  await ctx.update(Proposal, await proposalOf(ctx, id), { status, ...changes });
  await ctx.append(ProposalStage, { proposalId: id, status });
}

export async function proposalEnded(
  ctx: Context,
  id: string,
  status: ProposalStatus,
  standing: Standing,
): Promise<void> {
  const enactment = status === 'APPROVED' ? 'SCHEDULED' : null;
  await stageEntered(ctx, id, status, {
    queued: false,
    confirmingUntil: null,
    endedBlock: ctx.height,
    endedAt: ctx.timestamp,
    enactment,
  });
  await tallied(ctx, id, standing);
  if (status === 'KILLED')
    for (const kind of ['SUBMISSION', 'DECISION'] as const) await depositEnded(ctx, id, kind, 'SLASHED');
}

export async function progressFound(ctx: Context, id: string, progress: Progress, standing: Standing): Promise<void> {
  const isDeciding = typeof progress.decidingSince === 'number';
  const clock = isDeciding ? await palletClock(ctx, 'referendaClock', standing.evidence) : null;
  await ctx.update(Proposal, await ctx.require(Proposal, id), { ...progress, clock });
  await tallied(ctx, id, standing);
}

export async function depositPlaced(
  ctx: Context,
  id: string,
  kind: DepositKind,
  deposit: Deposit | undefined,
): Promise<void> {
  if (!deposit) return;
  const [accountId, amount] = [deposit.who, BigInt(deposit.amount)];
  await ctx.save(ProposalDeposit, {
    id: `${id}-${kind}`,
    proposalId: (await proposalOf(ctx, id)).id,
    kind,
    accountId,
    amount,
    status: 'HELD',
  });
}

export async function depositEnded(
  ctx: Context,
  id: string,
  kind: DepositKind,
  status: 'REFUNDED' | 'SLASHED',
): Promise<void> {
  const deposit = await ctx.get(ProposalDeposit, `${(await proposalOf(ctx, id)).id}-${kind}`);
  if (deposit?.status === 'HELD') await ctx.update(ProposalDeposit, deposit, { status });
}

export async function enactmentTried(ctx: Context, { task, ran, error }: TaskOutcome): Promise<void> {
  for (const proposal of await ctx.find(Proposal, { enactmentTask: task })) {
    if (proposal.enactment !== 'SCHEDULED' && proposal.enactment !== 'NOT_RUN') continue;
    const enactment = !ran ? 'NOT_RUN' : error ? 'FAILED' : 'SUCCEEDED';
    await ctx.update(Proposal, proposal, { enactment, enactedBlock: ran ? ctx.height : null, enactmentError: error });
  }
}

async function tallied(ctx: Context, id: string, standing: Standing): Promise<void> {
  const proposal = await ctx.require(Proposal, id);
  const measured = measure(standing, proposal);
  const { ayes, nays, bareAyes } = measured;
  const last = proposal.latestTallyId ? await ctx.get(TallySnapshot, proposal.latestTallyId) : undefined;
  if (last?.status === proposal.status && last.ayes === ayes && last.nays === nays && last.bareAyes === bareAyes)
    return;
  const snapshot = await ctx.append(TallySnapshot, { proposalId: id, status: proposal.status, ...measured });
  await ctx.update(Proposal, proposal, { ayes, nays, bareAyes, latestTallyId: snapshot.id });
}
