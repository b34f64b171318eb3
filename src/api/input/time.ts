import { badInput } from '../errors.js';

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)(Z|[+-]\d\d:\d\d)?)?$/;
const [EARLIEST, LATEST] = [Date.parse('0001-01-01T00:00:00Z'), Date.parse('9999-12-31T23:59:59.999Z')];

/** A time written with no zone. It reads as UTC until `inZone` places it. */
class ClockTime extends Date {}

/** An ISO 8601 day or time. One with no zone is in UTC, which is how SubQuery writes them. */
export function parseTime(text: unknown): Date | undefined {
  const [, day, time = '00:00', zone] = (typeof text === 'string' && ISO_TIME.exec(text)) || [];
  const parsed = zone ? new Date(`${day}T${time}${zone}`) : new ClockTime(`${day}T${time}Z`);
  if (day === undefined || !(parsed.getTime() >= EARLIEST && parsed.getTime() <= LATEST)) return undefined;
  return dayExists(day) ? parsed : undefined;
}

/** A day that is well written but in no calendar needs other advice than how to write a time. */
export function checkDayExists(text: unknown): void {
  const [written, day] = (typeof text === 'string' && ISO_TIME.exec(text)) || [];
  if (day !== undefined && !dayExists(day)) throw badInput(`"${written}" names a day that does not exist.`);
}

/** JavaScript reads 30 February as a day in March. */
function dayExists(day: string): boolean {
  const midnight = new Date(day);
  return !Number.isNaN(midnight.getTime()) && midnight.toISOString().startsWith(day);
}

/** Only names of places: PostgreSQL reads "+05:00" as five hours west, and abbreviations are ambiguous. */
export function timeZoneOf(name: string | null | undefined): string {
  if (name === null || name === undefined || name === 'UTC') return 'UTC';
  if (/^[A-Za-z]+\/[\w/+-]+$/.test(name) && isKnownZone(name)) return name;
  throw badInput('"timeZone" must be UTC or the IANA name of a zone, such as America/Bogota.');
}

function isKnownZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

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
