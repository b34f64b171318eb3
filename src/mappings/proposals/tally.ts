import type { ChainEvent } from '../../chain/block.js';
import type { Storage } from '../../chain/storage.js';
import { toBuffer } from '../../chain/values.js';
import type { Integer } from '../../chain/values.js';
import { approvalOf, ratio, thresholdsAt, toWeight } from '../../model/curves.js';
import type { Proposal, TallySnapshot } from '../../model/entities.js';
import { readCommunityAttribute, readMethod, votingAsset } from '../communities/state.js';
import { MEMBER_TOTAL_KEY, RANK_TOTAL_KEY } from '../communities/memberships.js';
import { readTrack } from '../communities/tracks.js';
import type { Track, TrackRef } from '../communities/tracks.js';
import { readClockEvidence, stateAround } from '../engine/clock.js';
import type { ClockEvidence } from '../engine/clock.js';
import type { Scope } from '../engine/scope.js';

export interface Tally {
  ayes: Integer;
  nays: Integer;
  bare_ayes: Integer;
}

/** A tally, and what the chain holds it against. */
export interface Standing {
  tally: Tally;
  electorate: bigint;
  track: Track | undefined;
  evidence: ClockEvidence;
}

type Measured = Omit<TallySnapshot, 'id' | 'proposalId' | 'status' | 'blockNumber' | 'timestamp'>;

/** At an event, or with none at the block's end. */
export async function readStanding(scope: Scope, ref: TrackRef, tally: Tally, event?: ChainEvent): Promise<Standing> {
  const { block, layout } = scope;
  const storage = stateAround(block, event);
  const [track, electorate, evidence] = await Promise.all([
    readTrack(layout, storage, ref),
    readElectorate(scope, storage, ref.community),
    readClockEvidence(block, event),
  ]);
  return { tally, electorate, track, evidence };
}

/** A tally against its track's curves. */
export function measure(
  { tally, electorate, track, evidence }: Standing,
  { clock, decidingSince }: Proposal,
): Measured {
  const [ayes, nays, bareAyes] = [BigInt(tally.ayes), BigInt(tally.nays), BigInt(tally.bare_ayes)];
  const approval = approvalOf(ayes, nays);
  const support = ratio(bareAyes, electorate);
  const counts = { ayes, nays, bareAyes, electorate, approval, support };
  const now = clock ? evidence.now[clock] : undefined;
  if (typeof decidingSince !== 'number' || now === undefined) return counts;
  const elapsed = Math.max(now - decidingSince, 0);
  if (!track) return { ...counts, elapsed };
  const { approvalThreshold, supportThreshold } = thresholdsAt(track, elapsed);
  const passing = approval >= approvalThreshold && support >= supportThreshold;
  return { ...counts, elapsed, approvalThreshold, supportThreshold, passing };
}

/** The chain's own totals, which go stale when a membership NFT is minted or burned directly. */
async function readElectorate(scope: Scope, storage: Storage, community: number): Promise<bigint> {
  const { native, currency } = scope.layout;
  const method = await readMethod(scope, storage, community);
  if (method.type === 'NativeToken')
    return toWeight((native && (await storage.get<Integer>(native.name, 'TotalIssuance'))) ?? 0);
  if (method.type === 'CommunityAsset') {
    const asset =
      currency && (await storage.get<{ supply: Integer }>(currency.assets.name, 'Asset', votingAsset(method)[0]));
    return toWeight(asset?.supply ?? 0);
  }
  const key = method.type === 'Rank' ? RANK_TOTAL_KEY : MEMBER_TOTAL_KEY;
  const total = await readCommunityAttribute(scope.layout, storage, community, key);
  return BigInt(total && total.length >= 4 ? toBuffer(total).readUInt32LE() : 0);
}
