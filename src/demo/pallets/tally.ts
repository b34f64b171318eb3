import type { State } from '../runtime/state.js';
import { assetOf } from './assets.js';
import { TOTAL_ISSUANCE } from './balances.js';
import { type Curve, methodOf, type Track } from './communities.js';
import { totalOf } from './memberships.js';

export interface Tally {
  ayes: number;
  nays: number;
  bare_ayes: number;
}

export const BILLION = 1_000_000_000;

/** A tally counts in u32, and stops at either end. */
export const saturate = (weight: number | bigint): number => Math.min(Math.max(Number(weight), 0), 2 ** 32 - 1);

const scaled = (value: number, times: number, over: number): number =>
  Number((BigInt(value) * BigInt(times)) / BigInt(over));
const ratio = (part: number, whole: number): number => (part >= whole ? BILLION : scaled(BILLION, part, whole));

function electorateOf(state: State, community: number): number {
  const method = methodOf(state, community);
  if (method.type === 'CommunityAsset') return saturate(assetOf(state, method.value[0]).supply);
  if (method.type === 'NativeToken') return saturate(state.get(TOTAL_ISSUANCE, []) ?? 0n);
  return totalOf(state, community, method.type === 'Rank' ? 'ranks' : 'members');
}

function threshold({ value: { length, floor, ceil } }: Curve, progress: number): number {
  return ceil - scaled(ceil - floor, Math.min(progress, length), length);
}

/** Tells whether the tally, as it stands, meets both curves a given number of blocks into the decision. */
export function passingTest(state: State, community: number, track: Track, tally: Tally): (elapsed: number) => boolean {
  const approval = ratio(tally.ayes, Math.max(1, tally.ayes + tally.nays));
  const support = ratio(tally.bare_ayes, electorateOf(state, community));
  return (elapsed) => {
    const progress = ratio(elapsed, track.decision_period);
    return approval >= threshold(track.min_approval, progress) && support >= threshold(track.min_support, progress);
  };
}
