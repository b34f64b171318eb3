import type { Clock, TallyHistoryFragment } from '@generated/operations';
import { ratio, threshold } from '../../../src/model/curves.js';
import type { Curve } from '../../../src/model/curves.js';
import { rowsOf } from '../api/rows.js';

export type Measure = 'approval' | 'support';

/** In parts per billion. */
export interface TallyPoint {
  /** On the clock of the axis. */
  block: number;
  share: number | null;
  needed: number | null;
}

type Tally = Omit<NonNullable<TallyHistoryFragment['standing']>, '__typename'>;

type Track = Record<`min_${Measure}`, Curve> & { decision_period: number };

const CURVE_POINTS = 96;

const talliesOf = ({ tallies, standing }: TallyHistoryFragment): Tally[] => [
  ...rowsOf(tallies),
  ...(standing ? [standing] : []),
];

/** The proposal's own clock, if its tallies can be placed on that. */
export function axisOf(proposal: TallyHistoryFragment): Clock {
  const isTimed = talliesOf(proposal).some(({ elapsed }) => elapsed !== null);
  return proposal.clock === 'RELAY' && isTimed ? 'RELAY' : 'LOCAL';
}

/** A share as it stood at each block, beside the threshold that it had to meet. */
export function tallyPoints(proposal: TallyHistoryFragment, measure: Measure): TallyPoint[] {
  const { standing, clock, decidingSince: since, community } = proposal;
  const axis = axisOf(proposal);
  const known = talliesOf(proposal).flatMap((tally) => {
    const point = { share: tally[measure], needed: tally[`${measure}Threshold`] };
    if (axis === 'LOCAL') return { block: tally.blockNumber, ...point };
    // A tally from before deciding began has no place on the relay chain's clock.
    return since === null || tally.elapsed === null ? [] : { block: since + tally.elapsed, ...point };
  });
  const track = community?.track as Track | null | undefined;
  const [first, last] = [known[0], known.at(-1)];
  if (!first || !last || !track || since === null || clock !== axis) return known;

  const curveAt = (block: number): number =>
    threshold(track[`min_${measure}`], ratio(block - since, track.decision_period));
  // The track may have changed. Its curve is drawn only after the last threshold that it fails to explain.
  const changed = known.findLast(({ block, needed }) => needed !== null && needed !== curveAt(Math.max(block, since)));
  const start = changed ? known.find(({ block }) => block > changed.block)?.block : Math.max(since, first.block);
  if (start === undefined) return known;

  // A long period would squeeze an early decision into the left edge.
  const end = Math.min(
    since + track.decision_period,
    standing ? Infinity : last.block + 3 * (last.block - first.block),
  );
  const points = new Map(known.map((point) => [point.block, point]));
  for (let step = 0; step <= CURVE_POINTS && start <= end; step++) {
    const block = start + Math.round(((end - start) * step) / CURVE_POINTS);
    const share = block > last.block ? null : (known.findLast((point) => point.block <= block)?.share ?? null);
    if (!points.has(block)) points.set(block, { block, share, needed: curveAt(block) });
  }
  return [...points.values()].sort((a, b) => a.block - b.block);
}
