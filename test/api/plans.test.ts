import { afterAll, beforeAll, expect, test } from 'vitest';
import { runSql } from '../support/postgres.js';
import { insert, insertCheckpoint, padded, range } from './rows.js';
import { migratedDatabase, serve, traced } from './serve.js';

let url, api;
beforeAll(async () => {
  url = await migratedDatabase();
  await insertCheckpoint(url);
  await insert(url, 'Asset', [{ id: 'native' }, { id: 'unused' }]);
  await insert(
    url,
    'Transfer',
    range(5000).map((n) => ({ id: padded(n), assetId: 'native' })),
  );
  await insert(
    url,
    'Payment',
    range(5000).map((n) => ({ id: padded(n), remark: n === 77 ? 'For the Heron' : `invoice ${n}` })),
  );
  await runSql(url, 'VACUUM ANALYZE plaza.transfers, plaza.payments, plaza_history.payments');
  api = await serve(url);
});
afterAll(() => api.close());

const touched = (node, table: string): number =>
  (node['Relation Name'] === table
    ? (node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)) * node['Actual Loops']
    : 0) + (node.Plans ?? []).reduce((sum: number, child: unknown) => sum + touched(child, table), 0);

/** How many rows of a table PostgreSQL looks at to answer a query. */
async function rowsTouched(table: string, query: string) {
  let rows = 0;
  for (const { text, values } of (await traced(api, query)).statements) {
    const [explained] = await runSql(url, `EXPLAIN (ANALYZE, FORMAT JSON) ${text}`, values);
    rows += touched(explained['QUERY PLAN'][0].Plan, table);
  }
  return rows;
}

async function cursorAt(list: string, order: string, offset: number) {
  const { page } = await api.data(
    `{ page: ${list}(orderBy: ${order}, offset: ${offset}, first: 1) { edges { cursor } } }`,
  );
  return page.edges[0].cursor;
}

test('a nested page reads only its own rows, when one parent has nearly all the others', async () => {
  const middle = await cursorAt('transfers', 'ID_ASC', 2500);
  for (const paging of ['first: 5', 'last: 5', `first: 5, after: "${middle}"`, `last: 5, before: "${middle}"`]) {
    expect(await rowsTouched('transfers', `{ assets { nodes { transfers(${paging}) { nodes { amount } } } } }`)).toBe(
      6,
    );
  }
});

test.each([
  ['transfers', 'ID_DESC', ''],
  ['transfers', 'ASSET_ID_ASC', ''],
  ['transfers', 'ASSET_ID_DESC', ''],
  ['payments', 'ID_ASC', 'blockHeight: "50"'],
])('a deep page of %s by %s %s reads as few rows as the first', async (list, order, height) => {
  const page = (after: string) => `{ ${list}(orderBy: ${order}, first: 5, ${height} ${after}) { nodes { amount } } }`;
  expect(await rowsTouched(list, page(''))).toBe(6);
  expect(await rowsTouched(list, page(`after: "${await cursorAt(list, order, 4500)}"`))).toBe(6);
});

test('a trigram index serves a search', async () => {
  expect(await rowsTouched('payments', '{ searchPayments(search: "heron for") { totalCount } }')).toBe(1);
});
