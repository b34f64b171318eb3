import { ClockTime } from './time.js';

const DAY = 86_400_000;

/**
 * When the zone's clock shows a time that was written with no zone. A time that it shows twice means the first, and
 * one that it skips moves on by the gap, so a day always begins at its first instant.
 */
export function inZone(time: Date, timeZone: string): Date {
  if (!(time instanceof ClockTime)) return time;
  const clock = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  const shown = time.getTime();
  const [before, after] = [offsetAt(shown - DAY, clock), offsetAt(shown + DAY, clock)];
  const offset = [before, after].find((candidate) => offsetAt(shown - candidate, clock) === candidate) ?? before;
  return new Date(shown - offset);
}

/** In milliseconds east of UTC. */
function offsetAt(instant: number, clock: Intl.DateTimeFormat): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT(\D)(\d\d):(\d\d)(?::(\d\d))?/.exec(clock.format(instant)) ?? [];
  return (sign === '+' ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}
