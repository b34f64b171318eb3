import type { ChainEvent } from '../../chain/block.js';
import type { Storage } from '../../chain/storage.js';
import { toBuffer } from '../../chain/values.js';
import type { Integer } from '../../chain/values.js';
import { approvalOf, ratio, thresholdsAt, toWeight } from '../../model/curves.js';
import type { TallySnapshot } from '../../model/entities.js';
import { readMethod, readTrack, votingAsset } from '../communities/community-storage.js';
import { MEMBER_TOTAL_KEY, RANK_TOTAL_KEY } from '../communities/memberships.js';
import { clockOf, stateAround, timeOn } from '../core/clock.js';
import type { Scope } from '../core/scope.js';
import { PALLET_NAMESPACE } from '../nfts/nft-storage.js';

export interface Tally {
  ayes: Integer;
  nays: Integer;
  bare_ayes: Integer;
}

export type Standing = Omit<TallySnapshot, 'id' | 'proposalId' | 'status' | 'blockNumber' | 'timestamp'>;

/** A tally against its track's curves: at an event, or with none at the block's end. */
export async function readStanding(
  scope: Scope,
  referendum: { track: number; tally: Tally; decidingSince: number | undefined },
  event?: ChainEvent,
): Promise<Standing> {
  const { block } = scope;
  const { tally, decidingSince: since } = referendum;
  const storage = stateAround(block, event);
  const [track, electorate, now] = await Promise.all([
    readTrack(scope, storage, referendum.track),
    readElectorate(scope, storage, referendum.track),
    since === undefined ? undefined : timeOn(clockOf(block, since), block, event),
  ]);
  const [ayes, nays, bareAyes] = [BigInt(tally.ayes), BigInt(tally.nays), BigInt(tally.bare_ayes)];
  const standing = {
    ayes,
    nays,
    bareAyes,
    electorate,
    approval: approvalOf(ayes, nays),
    support: ratio(bareAyes, electorate),
  };
  if (!track || since === undefined || now === undefined) return standing;
  const { approvalThreshold, supportThreshold } = thresholdsAt(track, Math.max(now - since, 0));
  const passing = standing.approval >= approvalThreshold && standing.support >= supportThreshold;
  return { ...standing, approvalThreshold, supportThreshold, passing };
}

/** The chain's own totals, which go stale when a membership NFT is minted or burned directly. */
async function readElectorate(scope: Scope, storage: Storage, community: number): Promise<bigint> {
  const { native, currency, memberships } = scope.layout;
  const method = await readMethod(scope, storage, community);
  if (method.type === 'NativeToken')
    return toWeight((native && (await storage.get<Integer>(native.name, 'TotalIssuance'))) ?? 0);
  if (method.type === 'CommunityAsset') {
    const asset =
      currency && (await storage.get<{ supply: Integer }>(currency.assets.name, 'Asset', votingAsset(method)[0]));
    return toWeight(asset?.supply ?? 0);
  }
  const keys = [community, undefined, PALLET_NAMESPACE, method.type === 'Rank' ? RANK_TOTAL_KEY : MEMBER_TOTAL_KEY];
  const total = memberships && (await storage.get<[Uint8Array]>(memberships.name, 'Attribute', ...keys))?.[0];
  return BigInt(total && total.length >= 4 ? toBuffer(total).readUInt32LE() : 0);
}
