// The referenda pallet's fixed-point arithmetic, in parts per billion, with its rounding.

/** As the chain decodes it, or as JSON stores it. */
type Integer = number | bigint | string;

export interface Curve {
  type: string;
  value?: unknown;
}

/** What a track asks of a proposal. */
export interface Curves {
  decision_period: number;
  min_approval: Curve;
  min_support: Curve;
}

export interface Thresholds {
  approvalThreshold: number;
  supportThreshold: number;
}

const ONE = 1_000_000_000n;
const MAX_WEIGHT = 0xffff_ffffn;

const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const max = (a: bigint, b: bigint): bigint => (a > b ? a : b);

/** Rounded down. A zero whole, or a part above the whole, gives 100%. */
export function ratio(part: Integer, whole: Integer): number {
  return Number(BigInt(whole) === 0n ? ONE : min((BigInt(part) * ONE) / BigInt(whole), ONE));
}

/** Tallies are u32, so the chain caps an amount of tokens there. */
export function toWeight(amount: Integer): bigint {
  return min(BigInt(amount), MAX_WEIGHT);
}

export function approvalOf(ayes: bigint, nays: bigint): number {
  // The pallet adds the two as u32, which wraps.
  return ratio(ayes, max(1n, BigInt.asUintN(32, ayes + nays)));
}

export function thresholdsAt(track: Curves, elapsed: number): Thresholds {
  const progress = ratio(elapsed, track.decision_period);
  return {
    approvalThreshold: threshold(track.min_approval, progress),
    supportThreshold: threshold(track.min_support, progress),
  };
}

/** A curve's value when `progress` of the decision period has passed. */
export function threshold({ type, value }: Curve, progress: number): number {
  const x = BigInt(progress);
  const field = (name: string): bigint => BigInt((value as Record<string, Integer>)[name] ?? NaN);
  switch (type) {
    case 'LinearDecreasing': {
      const fall = (BigInt(ratio(x, field('length'))) * max(field('ceil') - field('floor'), 0n)) / ONE;
      return Number(field('ceil') - fall);
    }
    case 'SteppedDecreasing': {
      const steps = field('period') === 0n ? 0n : x / field('period');
      return Number(max(field('begin') - min(field('step') * steps, field('begin')), field('end')));
    }
    case 'Reciprocal': {
      const divisor = x + field('x_offset');
      if (divisor === 0n) return Number(ONE);
      return Number(min(max(divideDown(field('factor') * ONE, divisor) + field('y_offset'), 0n), ONE));
    }
    default:
      throw new Error(`the track has a curve of the unknown kind ${type}`);
  }
}

function divideDown(a: bigint, b: bigint): bigint {
  return a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n);
}
