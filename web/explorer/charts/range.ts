import type { TimeInterval } from '@generated/operations';
import { useAddress } from '../frame/address.js';
import { useStatus } from '../frame/status.js';
import { DAY, HOUR, MINUTE } from '../text/times.js';

export const RANGES = {
  hour: { interval: 'MINUTE', length: MINUTE, buckets: 60 },
  day: { interval: 'HOUR', length: HOUR, buckets: 24 },
  month: { interval: 'DAY', length: DAY, buckets: 30 },
  year: { interval: 'WEEK', length: 7 * DAY, buckets: 52 },
} as const;

type RangeName = keyof typeof RANGES;

/** A young index gets no long empty run, and still enough bars to look like a chart. */
const FEWEST_BUCKETS = 8;
/** Weeks start on Mondays, and 1970 began on a Thursday. */
const FIRST_MONDAY = 4 * DAY;

export interface Range {
  name: RangeName;
  variables: { interval: TimeInterval; from: string; to: string };
}

const rangeFor = (age: number): RangeName => (age < 3 * HOUR ? 'hour' : age < 2 * DAY ? 'day' : 'month');

/** Whole buckets that end at the chain's time, which for a recording or a past block is far from the reader's. */
export function useRange(): Range {
  const { moment, firstEvent } = useStatus();
  const firstTime = firstEvent?.nodes[0]?.timestamp;
  const now = new Date(moment?.time ?? firstTime ?? 0).getTime();
  const age = now - new Date(firstTime ?? now).getTime();
  const chosen = useAddress().parameter('range') ?? '';
  const name = Object.hasOwn(RANGES, chosen) ? (chosen as RangeName) : rangeFor(age);

  const { interval, length, buckets } = RANGES[name];
  const bucketOf = (time: number): number => Math.floor((time - FIRST_MONDAY) / length);
  const startOf = (bucket: number): string => new Date(FIRST_MONDAY + bucket * length).toISOString();
  const end = bucketOf(now) + 1;
  const count = Math.min(buckets, Math.max(end - bucketOf(now - age), FEWEST_BUCKETS));
  return { name, variables: { interval, from: startOf(end - count), to: startOf(end) } };
}
