import type { ChainEvent } from '../../chain/block.js';
import type { Storage } from '../../chain/storage.js';
import { type Integer, toBuffer } from '../../chain/values.js';
import { approvalOf, ratio, thresholdsAt, toWeight } from '../../model/curves.js';
import { Proposal, TallySnapshot } from '../../model/entities.js';
import { MEMBER_TOTAL_KEY, RANK_TOTAL_KEY } from '../communities/memberships.js';
import {
  readCommunityAttribute,
  readMethod,
  readTrack,
  type Track,
  type TrackRef,
  votingAsset,
} from '../communities/state.js';
import { type ClockEvidence, readClockEvidence, stateAround } from '../engine/clock.js';
import type { Context } from '../engine/context.js';
import type { Layout } from '../engine/layout.js';
import { integer, struct } from '../engine/shapes.js';
import type { Scope } from '../engine/state.js';

export const TALLY = struct({ ayes: integer, nays: integer, bare_ayes: integer });
export type ChainTally = Record<'ayes' | 'nays' | 'bare_ayes', Integer>;

/** The chain's count, and what it holds that against. */
export interface Tally extends Pick<TallySnapshot, 'ayes' | 'nays' | 'bareAyes' | 'electorate'> {
  track: Track | undefined;
  evidence: ClockEvidence;
}

/** At an event, or with none at the block's end. */
export async function readTally(scope: Scope, ref: TrackRef, count: ChainTally, event?: ChainEvent): Promise<Tally> {
  const { block, layout } = scope;
  const storage = stateAround(block, event);
  const [track, electorate, evidence] = await Promise.all([
    readTrack(layout, storage, ref),
    readElectorate(layout, storage, ref.community),
    readClockEvidence(block, event),
  ]);
  const { ayes, nays, bare_ayes } = count;
  return { ayes: BigInt(ayes), nays: BigInt(nays), bareAyes: BigInt(bare_ayes), electorate, track, evidence };
}

/** Takes a snapshot, unless the count and the status are those of the last one. */
export async function recordTally(ctx: Context, proposal: Proposal, tally: Tally): Promise<void> {
  const { id: proposalId, status, latestTallyId } = proposal;
  const { ayes, nays, bareAyes, electorate } = tally;
  const last = latestTallyId ? await ctx.get(TallySnapshot, latestTallyId) : undefined;
  if (last?.status === status && last.ayes === ayes && last.nays === nays && last.bareAyes === bareAyes) return;
  const shares = { approval: approvalOf(ayes, nays), support: ratio(bareAyes, electorate) };
  const measured = { ayes, nays, bareAyes, electorate, ...shares, ...againstCurves(proposal, tally, shares) };
  const snapshot = await ctx.append(TallySnapshot, { proposalId, status, ...measured });
  await ctx.update(Proposal, proposal, { ayes, nays, bareAyes, latestTallyId: snapshot.id });
}

function againstCurves(
  { clock, decidingSince }: Proposal,
  { track, evidence }: Tally,
  { approval, support }: Pick<TallySnapshot, 'approval' | 'support'>,
): Partial<TallySnapshot> {
  const now = clock ? evidence.now[clock] : undefined;
  if (typeof decidingSince !== 'number' || now === undefined) return {};
  const elapsed = Math.max(now - decidingSince, 0);
  if (!track) return { elapsed };
  const { approvalThreshold, supportThreshold } = thresholdsAt(track, elapsed);
  const passing = approval >= approvalThreshold && support >= supportThreshold;
  return { elapsed, approvalThreshold, supportThreshold, passing };
}

/** The chain's own totals, which go stale when a membership NFT is minted or burned directly. */
async function readElectorate(layout: Layout, storage: Storage, community: number): Promise<bigint> {
  const { native, currency } = layout;
  const method = await readMethod(layout, storage, community);
  if (method.type === 'NativeToken')
    return toWeight((native && (await storage.get<Integer>(native.name, 'TotalIssuance'))) ?? 0);
  if (method.type === 'CommunityAsset') {
    const asset =
      currency && (await storage.get<{ supply: Integer }>(currency.assets.name, 'Asset', votingAsset(method)[0]));
    return toWeight(asset?.supply ?? 0);
  }
  const key = method.type === 'Rank' ? RANK_TOTAL_KEY : MEMBER_TOTAL_KEY;
  const total = await readCommunityAttribute(layout, storage, community, key);
  return BigInt(total && total.length >= 4 ? toBuffer(total).readUInt32LE() : 0);
}
