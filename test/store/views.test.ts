import { readFileSync } from 'node:fs';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { startDemoNode } from '../../src/demo/node.js';
import { migrateDatabase } from '../../src/store/database.js';
import { put, TestChain } from '../api/subscriptions/chain.js';
import { indexChain, query } from '../support/indexing.js';
import { createDatabase, migratedDatabase } from '../support/postgres.js';

const DOC = readFileSync('docs/dashboards.md', 'utf8');
const DOCUMENTED = [...DOC.matchAll(/^\| `(\w+)` +\|[^|]+\| (.+?) +\|$/gm)].map(([, view, columns]) => [
  view,
  columns.match(/\w+/g),
]);
const HEIGHT = 250;
let rows, asDashboard;

const urlAs = (url, username, password) => Object.assign(new URL(url), { username, password }).href;
const utcDay = (time) => time.toISOString().slice(0, 10);
/** Sums in plain code, by a key. */
function totals(items, key, amount) {
  const sums = {};
  for (const item of items) sums[key(item)] = (sums[key(item)] ?? 0n) + BigInt(amount(item));
  return sums;
}

beforeAll(async () => {
  const demo = await startDemoNode({ blockTimeMs: 0 });
  const index = await indexChain(demo.url, { to: HEIGHT }).finally(() => demo.close());
  ({ rows } = index);
  await rows(/```sql\n(.*?)```/s.exec(DOC)[1]);
  await rows("ALTER ROLE plaza_dashboard SET timezone = 'America/Bogota'");
  asDashboard = (sql) => query(urlAs(index.databaseUrl, 'plaza_dashboard', 'change me'), sql);
});

it('has the documented views and columns, each with rows that the documented role can read', async () => {
  const views = await rows("SELECT viewname FROM pg_views WHERE schemaname = 'plaza_views'");
  expect(views.map(({ viewname }) => viewname).sort()).toEqual(DOCUMENTED.map(([view]) => view).sort());
  for (const [view, columns] of DOCUMENTED) {
    expect(Object.keys((await asDashboard(`SELECT * FROM plaza_views.${view} LIMIT 1`))[0] ?? { view })).toEqual(
      columns,
    );
  }
});

it('lets that role change nothing', async () => {
  await expect(asDashboard('DELETE FROM plaza.payments')).rejects.toThrow(/permission denied/);
  await expect(asDashboard('UPDATE plaza_internal.checkpoint SET height = 0')).rejects.toThrow(/permission denied/);
});

it.each([
  ['daily_transfers', 'SELECT timestamp, asset_id, amount FROM plaza.transfers'],
  ['daily_payments', 'SELECT created_at AS timestamp, asset_id, amount FROM plaza.payments'],
  [
    'daily_sales',
    "SELECT timestamp, price_asset_id AS asset_id, price AS amount FROM plaza.ownership_changes WHERE kind = 'SALE'",
  ],
  ['daily_treasury', "SELECT timestamp, asset_id, amount FROM plaza.treasury_movements WHERE kind <> 'OPENING'"],
])("%s adds up its rows by UTC day, whatever the reader's time zone", async (view, source) => {
  const days = await asDashboard(`SELECT * FROM plaza_views.${view}`);
  const amount = (row) => row.amount;
  expect(totals(days, (row) => `${row.day.toISOString()} ${row.asset_id}`, amount)).toEqual(
    totals(await rows(source), (row) => `${utcDay(row.timestamp)}T00:00:00.000Z ${row.asset_id}`, amount),
  );
});

it('gives whole units exactly', async () => {
  const balances = await rows(
    'SELECT amount, units, decimals FROM plaza_views.treasury_balances JOIN plaza.assets ON id = asset_id WHERE decimals > 0',
  );
  expect(balances.length).toBeGreaterThan(3);
  for (const { amount, units, decimals } of balances) {
    const [whole, fraction = ''] = units.split('.');
    expect(BigInt(whole + fraction.padEnd(decimals, '0'))).toBe(BigInt(amount));
  }
});

it('ends each series of member counts at the active memberships, and has no refund overdue on the demo chain', async () => {
  const last = await rows(
    'SELECT DISTINCT ON (community_id) community_id, members FROM plaza_views.member_counts ORDER BY 1, block_number DESC',
  );
  expect(last).toEqual(
    await rows(
      'SELECT community_id, count(*)::int AS members FROM plaza.memberships WHERE active GROUP BY 1 ORDER BY 1',
    ),
  );
  expect(await rows("SELECT DISTINCT overdue FROM plaza_views.refunds WHERE status = 'PENDING'")).toEqual([
    { overdue: false },
  ]);
});

it("counts a refund down on the relay chain's clock, whose scheduler sees the number of the block before", async () => {
  const chain = new TestChain(await migratedDatabase(), 39_800_000);
  onTestFinished(() => chain.close());
  async function after(relayBlock, ...blocks) {
    chain.relayBlock = relayBlock;
    await chain.add(...blocks);
    const [refund] = await query(chain.url, 'SELECT blocks_until_due, overdue FROM plaza_views.refunds');
    return Object.values(refund);
  }
  const refund = (status) =>
    put('RefundSchedule', { id: 'r', paymentId: 'p', status, clock: 'RELAY', dueBlock: 35_728_800 });
  const request = [put('Asset', { id: 'a' }), put('Payment', { id: 'p', assetId: 'a' }), refund('PENDING')];
  expect(await after(null, request)).toEqual([null, null]);
  expect(await after(35_700_000, [])).toEqual([28_800, false]);
  expect(await after(35_728_800, [])).toEqual([0, false]);
  expect(await after(35_728_800, [])).toEqual([0, true]);
  await chain.revertTo(39_800_001);
  expect(await after(35_728_802, [], [])).toEqual([-2, true]);
  expect(await after(35_728_802, [refund('EXECUTED')])).toEqual([null, false]);
});

it('makes the search indexes for a user who only owns the database', async () => {
  const url = await createDatabase();
  await query(
    url,
    `CREATE ROLE plain_owner LOGIN PASSWORD 'x'; ALTER DATABASE "${new URL(url).pathname.slice(1)}" OWNER TO plain_owner`,
  );
  await migrateDatabase(urlAs(url, 'plain_owner', 'x'));
  expect(await query(url, "SELECT count(*)::int FROM pg_indexes WHERE indexdef LIKE '%gin_trgm_ops%'")).toEqual([
    { count: 3 },
  ]);
});
