import { approvalOf, ratio, thresholdsAt } from '../../model/curves.js';
import type { Thresholds } from '../../model/curves.js';
import type { Clock } from '../../model/entities.js';
import type { Catalog } from '../catalog.js';
import { readClock } from '../request/clocks.js';
import type { Context } from '../request/context.js';
import type { Row } from '../sql/plan.js';
import { blockRead } from './block-time.js';
import { forecast } from './decision.js';
import type { Forecast } from './decision.js';
import { rulesReader } from './electorate.js';

/** What cannot be known is left out. */
export interface Standing extends Partial<Thresholds>, Partial<Forecast> {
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

export async function standingOf(proposal: Row, catalog: Catalog, context: Context): Promise<Standing | null> {
  const {
    status,
    communityId,
    ayes,
    nays,
    bareAyes,
    clock,
    decidingSince: since,
    confirmingUntil,
  } = proposal as ProposalRow;
  if (!OPEN.includes(status) || ayes === null || nays === null || bareAyes === null) return null;
  const [blockNumber, { track, electorate }] = await Promise.all([
    blockRead(proposal.__height, context),
    rulesReader(catalog, context.reader)({ id: communityId ?? '', height: proposal.__height }),
  ]);
  const approval = approvalOf(BigInt(ayes), BigInt(nays));
  const support = electorate === null ? null : ratio(bareAyes, electorate);
  const shares = { blockNumber, electorate: electorate?.toString() ?? null, approval, support };
  if (since === null || clock === null) return shares;

  const deciding = { ...shares, clock, deadlineBlock: track ? since + track.decision_period : undefined };
  const { now, scheduled } = await readClock(clock, blockNumber, context.reader);
  if (now === null) return deciding;
  const elapsed = Math.max(now - since, 0);
  if (!track) return { ...deciding, elapsed };
  const outlook =
    support !== null && forecast({ track, since, confirmingUntil, approval, support }, now, scheduled ?? now);
  return { ...deciding, elapsed, ...thresholdsAt(track, elapsed), ...outlook };
}
