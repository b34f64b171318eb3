export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const UNITS = [
  ['d', DAY],
  ['h', HOUR],
  ['min', MINUTE],
  ['s', 1000],
] as const;

function formatter(options: Intl.DateTimeFormatOptions): (time: string) => string {
  const format = new Intl.DateTimeFormat('en-GB', { ...options, timeZone: 'UTC' });
  return (time) => format.format(new Date(time));
}

export const dateAndTime = formatter({ dateStyle: 'medium', timeStyle: 'short' });
export const date = formatter({ dateStyle: 'medium' });
export const dayOfMonth = formatter({ day: 'numeric', month: 'short' });
export const timeOfDay = formatter({ timeStyle: 'short' });

/** The distance between two times, in its two largest units. */
export function timeBetween(from: string, to: string): string {
  const distance = Math.abs(Date.parse(to) - Date.parse(from));
  const parts = UNITS.map(([unit, length], place) => ({
    unit,
    count: Math.floor((distance % (UNITS[place - 1]?.[1] ?? Infinity)) / length),
  }));
  const largest = parts.findIndex(({ count }) => count > 0);
  if (largest < 0) return '0 s';
  return parts
    .slice(largest, largest + 2)
    .filter(({ count }) => count > 0)
    .map(({ count, unit }) => `${count} ${unit}`)
    .join(' ');
}
