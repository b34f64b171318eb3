import { afterAll, beforeAll, expect, test } from 'vitest';
import { seeded } from './plain/random.js';
import { insert, padded, range } from './rows.js';
import { migratedDatabase, serve } from './serve.js';

const [QUARTER, DAY] = [15 * 60_000, 86_400_000];
// Berlin's clocks go forward on 31 March 2024. Santiago's go back at midnight, and Lord Howe's by half an hour, on 7 April.
const [FROM, TO] = [Date.UTC(2024, 2, 29, 5, 15), Date.UTC(2024, 3, 9)];
const random = seeded(7);
const transfers = range(150).map((n) => ({
  id: padded(n),
  assetId: n === 0 ? 'rare' : 'dot',
  amount: String(n),
  time: FROM - DAY + random.below(4 * 96) * QUARTER + random.pick([0, 8 * DAY]) - random.pick([0, 1]),
}));

let api;
beforeAll(async () => {
  const url = await migratedDatabase();
  await insert(
    url,
    'Transfer',
    transfers.map((row) => ({ ...row, timestamp: new Date(row.time) })),
  );
  await insert(url, 'Asset', [{ id: 'dot' }, { id: 'none' }, { id: 'rare' }]);
  api = await serve(url);
});
afterAll(() => api.close());

/** Names the bucket of an instant by what the zone's clock shows. */
function labeller(interval: string, timeZone: string) {
  const clock = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'short' });
  return (time: number) => {
    const shown = clock.format(time);
    const day = new Date(shown.slice(0, 10));
    if (interval === 'HOUR') return Math.floor(time / 60_000) - Number(shown.slice(-2));
    if (interval === 'WEEK') return day.getTime() - ((day.getUTCDay() + 6) % 7) * DAY;
    return shown.slice(0, interval === 'DAY' ? 10 : 7);
  };
}

function expectedSeries(interval: string, zone: string, rows, first: number, last: number) {
  const label = labeller(interval, zone);
  const starts = new Map();
  let time = Math.floor(first / QUARTER) * QUARTER;
  while (label(time - QUARTER) === label(first)) time -= QUARTER;
  for (; time <= last; time += QUARTER) {
    if (!starts.has(label(time))) starts.set(label(time), interval === 'HOUR' ? label(time) * 60_000 : time);
  }
  const labels = rows.map((row) => label(row.time));
  return [...starts].map(([name, start]) => {
    const amounts = rows.filter((_row, index) => labels[index] === name).map(({ amount }) => Number(amount));
    const [sum, max] = [amounts.reduce((a, b) => a + b, 0), amounts.length > 0 ? String(Math.max(...amounts)) : null];
    return {
      start: new Date(start).toISOString(),
      count: amounts.length,
      sum: { amount: String(sum) },
      max: { amount: max },
    };
  });
}

const BUCKET = '{ start count sum { amount } max { amount } }';
const ZONES = ['UTC', 'Europe/Berlin', 'America/Santiago', 'Asia/Kathmandu', 'Australia/Lord_Howe'];

test.each(ZONES.flatMap((zone) => ['HOUR', 'DAY', 'WEEK', 'MONTH'].map((interval) => [interval, zone])))(
  'a series by %s in %s has every bucket, and each row in its own',
  async (interval, zone) => {
    const [from, to] = [FROM, TO].map((time) => new Date(time).toISOString());
    const { transfers: found } = await api.data(`{ transfers {
      timeSeries(interval: ${interval}, timeZone: "${zone}", from: "${from}", to: "${to}") ${BUCKET}
      groupedAggregates(groupBy: TIMESTAMP_TRUNCATED_TO_${interval}, timeZone: "${zone}") { keys count }
    } }`);
    const inRange = transfers.filter(({ time }) => time >= FROM && time < TO);
    expect(found.timeSeries).toEqual(expectedSeries(interval, zone, inRange, FROM, TO - 1));
    const filled = expectedSeries(interval, zone, transfers, FROM - 2 * DAY, TO + 2 * DAY).filter(
      ({ count }) => count > 0,
    );
    expect(found.groupedAggregates).toEqual(filled.map(({ start, count }) => ({ keys: [start], count })));
  },
);

test('a series by the minute has every minute, also while the clocks go forward', async () => {
  const [from, minutes] = [Date.UTC(2024, 2, 30, 18), 900];
  const at = (minute: number) => from + minute * 60_000;
  const iso = (minute: number) => new Date(at(minute)).toISOString();
  const { transfers: found } = await api.data(`{ transfers {
    timeSeries(interval: MINUTE, timeZone: "Europe/Berlin", from: "${iso(0)}", to: "${iso(minutes)}") { start count }
  } }`);
  const within = (minute: number) => transfers.filter(({ time }) => time >= at(minute) && time < at(minute + 1));
  expect(found.timeSeries).toEqual(range(minutes).map((n) => ({ start: iso(n), count: within(n).length })));
  expect(found.timeSeries.some(({ count }) => count > 0)).toBe(true);
});

test("with no range, each parent's series runs from its first row to its last", async () => {
  const { assets } = await api.data(`{ assets { nodes { transfers { timeSeries(interval: DAY) ${BUCKET} } } } }`);
  const seriesOf = (asset: string) => {
    const rows = transfers.filter(({ assetId }) => assetId === asset);
    const times = rows.map(({ time }) => time);
    return expectedSeries('DAY', 'UTC', rows, Math.min(...times), Math.max(...times));
  };
  expect(assets.nodes.map(({ transfers }) => transfers.timeSeries)).toEqual([seriesOf('dot'), [], seriesOf('rare')]);
});

test.each([
  ['interval: HOUR, from: "0001-01-01", to: "9999-01-01"', 'limit of 1000 buckets'],
  ['interval: MONTH, from: "1900-01-01"', 'limit of 1000 buckets'],
  ['interval: DAY, from: "2025-01-01", to: "2024-01-01"', 'later than'],
  ['interval: DAY, timeZone: "Mars/Olympus"', 'IANA'],
  ['interval: DAY, timeZone: "+05:00"', 'IANA'],
])('a series with %s is refused', async (args, words) => {
  expect((await api.ask(`{ transfers { timeSeries(${args}) { count } } }`)).errors[0].message).toContain(words);
});

test.each([
  ['America/Bogota', '2024-03-29', '2024-03-31', '2024-03-29T05:00Z', '2024-03-31T05:00Z'],
  ['America/Bogota', '2024-03-29T00:00Z', '2024-03-30T12:00', '2024-03-29T00:00Z', '2024-03-30T17:00Z'],
  ['Asia/Kathmandu', '2024-03-29', '2024-03-31', '2024-03-28T18:15Z', '2024-03-30T18:15Z'],
  ['Europe/Berlin', '2024-03-31', '2024-04-01', '2024-03-30T23:00Z', '2024-03-31T22:00Z'],
  // A midnight that is skipped, and one that comes twice.
  ['America/Santiago', '2024-09-08', '2024-09-09', '2024-09-08T04:00Z', '2024-09-09T03:00Z'],
  ['America/Havana', '2024-11-02', '2024-11-03', '2024-11-02T04:00Z', '2024-11-03T04:00Z'],
  ['UTC', '2024-03-29', '2024-03-31', '2024-03-29T00:00Z', '2024-03-31T00:00Z'],
])('in %s, a series from %s to %s runs from %s to %s', async (zone, from, to, start, end) => {
  const { transfers: found } = await api.data(
    `query ($to: Datetime) { transfers {
      timeSeries(interval: DAY, timeZone: "${zone}", from: "${from}", to: $to) ${BUCKET}
    } }`,
    { to },
  );
  const [first, last] = [Date.parse(start), Date.parse(end) - 1];
  const inRange = transfers.filter(({ time }) => time >= first && time <= last);
  expect(found.timeSeries).toEqual(expectedSeries('DAY', zone, inRange, first, last));
});
