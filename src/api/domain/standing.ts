import { approvalOf, ratio, type Thresholds, thresholdsAt, toWeight } from '../../model/curves.js';
import type { Clock } from '../../model/entities.js';
import type { Catalog } from '../catalog.js';
import { readClock } from '../request/clocks.js';
import type { Context } from '../request/context.js';
import type { ForParent, Reader } from '../request/reader.js';
import type { Row } from '../sql/plan.js';
import { rowAt, rowsAt } from '../sql/source.js';
import { nativeAsset } from './amounts.js';
import { blockRead } from './block-time.js';
import { forecast, type Forecast, type Track } from './decision.js';

/** What cannot be known is left out. */
export interface ProposalStanding extends Partial<Thresholds>, Partial<Forecast> {
  blockNumber: number;
  electorate: string | null;
  approval: number;
  support: number | null;
  clock?: Clock;
  elapsed?: number;
  deadlineBlock?: number;
}

interface ProposalRow extends Row {
  status: string;
  communityId: string | null;
  ayes: string | null;
  nays: string | null;
  bareAyes: string | null;
  clock: Clock | null;
  decidingSince: number | null;
  confirmingUntil: number | null;
}

export const STANDING_NEEDS = [
  'status',
  'communityId',
  'ayes',
  'nays',
  'bareAyes',
  'clock',
  'decidingSince',
  'confirmingUntil',
];
const OPEN = ['SUBMITTED', 'DECIDING', 'CONFIRMING'];

export async function standingOf(proposal: Row, catalog: Catalog, context: Context): Promise<ProposalStanding | null> {
  const { status, communityId, ayes, nays, bareAyes, clock, decidingSince, confirmingUntil } = proposal as ProposalRow;
  if (!OPEN.includes(status) || ayes === null || nays === null || bareAyes === null) return null;
  const [blockNumber, { track, electorate }] = await Promise.all([
    blockRead(proposal.__height, context),
    rulesReader(catalog, context.reader)({ id: communityId ?? '', height: proposal.__height }),
  ]);
  const approval = approvalOf(BigInt(ayes), BigInt(nays));
  const support = electorate === null ? null : ratio(bareAyes, electorate);
  const shares = { blockNumber, electorate: electorate?.toString() ?? null, approval, support };
  if (decidingSince === null || clock === null) return shares;

  const deciding = { ...shares, clock, deadlineBlock: track ? decidingSince + track.decision_period : undefined };
  const { now, scheduled } = await readClock(clock, blockNumber, context.reader);
  if (now === null) return deciding;
  const elapsed = Math.max(now - decidingSince, 0);
  if (!track) return { ...deciding, elapsed };
  const decision = support === null ? undefined : { track, since: decidingSince, confirmingUntil, approval, support };
  const outlook = decision && forecast(decision, now, scheduled ?? now);
  return { ...deciding, elapsed, ...thresholdsAt(track, elapsed), ...outlook };
}

/** What a community's proposals are measured against. */
export interface Rules {
  track: Track | null;
  /** Null where the index lacks the pallet that keeps it. */
  electorate: bigint | null;
}

type Found = { track: Track | null; supply: string | null; total: string | null };

/** By community id. */
function rulesReader(catalog: Catalog, reader: Reader): ForParent<Rules> {
  const read = reader.batched<Found>(['voting rules'], {
    print: (_sql, { id = 'NULL', height }) => printRules(catalog, id, height),
  });
  return async (community) => {
    const [found] = await read(community);
    return found ? { track: found.track, electorate: electorateOf(found) } : { track: null, electorate: null };
  };
}

/** The chain counts by its own totals, which differ from memberCount once a membership NFT is minted or burned directly. */
function printRules(catalog: Catalog, id: string, height?: string): string {
  const votingAsset = rowAt(catalog.entity('Asset'), 'community.voting_asset_id', height);
  const total = `SELECT attribute.value_raw FROM ${rowsAt(catalog.entity('Attribute'), height)} attribute
    WHERE attribute.subject = collection.id AND attribute.namespace = 'PALLET' AND attribute.key =
      CASE community.decision_method WHEN 'RANK' THEN 'membership_rank_total' ELSE 'membership_member_total' END`;
  return `SELECT community.track,
      CASE community.decision_method
        WHEN 'NATIVE_TOKEN' THEN (SELECT asset.supply FROM ${nativeAsset(catalog, height)} asset)
        WHEN 'COMMUNITY_ASSET' THEN (SELECT asset.supply FROM ${votingAsset} asset)
      END AS supply,
      CASE WHEN community.decision_method IN ('MEMBERSHIP', 'RANK') THEN (
        SELECT coalesce((${total}), '0x') FROM ${rowsAt(catalog.entity('Collection'), height)} collection
        WHERE collection.community_id = community.id AND collection.local_id = community.id
        ORDER BY collection.destroyed LIMIT 1
      ) END AS total
    FROM ${rowAt(catalog.entity('Community'), id, height)} community`;
}

function electorateOf({ supply, total }: Found): bigint | null {
  if (supply !== null) return toWeight(supply);
  if (total === null) return null;
  // The chain takes a total that is missing, or too short for a u32, as zero.
  const bytes = Buffer.from(total.slice(2), 'hex');
  return BigInt(bytes.length >= 4 ? bytes.readUInt32LE() : 0);
}
