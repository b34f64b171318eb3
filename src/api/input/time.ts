import { badInput } from '../errors.js';

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)(Z|[+-]\d\d:\d\d)?)?$/;
const [EARLIEST, LATEST] = [Date.parse('0001-01-01T00:00:00Z'), Date.parse('9999-12-31T23:59:59.999Z')];

/** A time written with no zone. It reads as UTC until `inZone` places it. */
export class ClockTime extends Date {}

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
