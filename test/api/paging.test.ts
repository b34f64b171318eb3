import { afterAll, beforeAll, expect, test } from 'vitest';
import { runSql } from '../support/postgres.js';
import { idsOf, insert, padded, range } from './rows.js';
import { migratedDatabase, serve } from './serve.js';
import type { Served } from './serve.js';

const AWKWARD_IDS = ['', ' ', '"', '%', "'; --", '10', '9', 'B', 'NULL', '\\', 'a', 'a-1', 'a~2', '{a,b}', 'é', '😀'];
const PAGE = 'totalCount nodes { id } pageInfo { hasNextPage hasPreviousPage startCursor endCursor }';

let url: string;
let api: Served;
beforeAll(async () => {
  url = await migratedDatabase();
  const assets = AWKWARD_IDS.toReversed().map((id) => ({ id }));
  const balances = AWKWARD_IDS.map((id) => ({ id, assetId: id }));
  const votes = range(1001).map((n) => ({ id: padded(n), proposalId: n < 9 ? `p${n % 2}` : 'other' }));
  await insert(url, 'Asset', assets);
  await insert(url, 'Balance', balances);
  await insert(url, 'Vote', votes.toReversed());
  await insert(url, 'Proposal', [{ id: 'p0' }, { id: 'p1' }, { id: 'p2' }]);
  api = await serve(url);
});
afterAll(() => api.close());

async function page(list: string, first?: number | null, after?: string | null) {
  const query = `query ($first: Int, $after: Cursor) { page: ${list}(first: $first, after: $after) { ${PAGE} } }`;
  return (await api.data(query, { first, after })).page;
}

test.each([1, 3, 8, 16, 17])('pages of %i give each row once, in byte order', async (size) => {
  let after = null;
  for (let start = 0; start < AWKWARD_IDS.length; start += size) {
    const found = await page('assets', size, after);
    expect(idsOf(found)).toEqual(AWKWARD_IDS.slice(start, start + size));
    expect(found).toMatchObject({
      totalCount: AWKWARD_IDS.length,
      pageInfo: { hasPreviousPage: start > 0, hasNextPage: start + size < AWKWARD_IDS.length },
    });
    after = found.pageInfo.endCursor;
  }
  expect(await page('assets', size, after)).toMatchObject({
    nodes: [],
    pageInfo: { hasNextPage: false, hasPreviousPage: true, startCursor: null, endCursor: null },
  });
});

test('an id stays text as an argument, a parent and a relation', async () => {
  const query = 'query ($id: String!) { asset(id: $id) { balances { totalCount nodes { asset { id } } } } }';
  for (const id of AWKWARD_IDS) {
    expect(await api.data(query, { id })).toEqual({
      asset: { balances: { totalCount: 1, nodes: [{ asset: { id } }] } },
    });
  }
});

test("writes between pages skip and repeat nothing, even when the cursor's row goes", async () => {
  await insert(url, 'Order', [{ id: 'b' }, { id: 'c' }, { id: 'e' }]);
  const first = await page('orders', 2);
  await runSql(url, "DELETE FROM plaza.orders WHERE id IN ('b', 'c')");
  expect((await page('orders', 2, first.pageInfo.endCursor)).pageInfo.hasPreviousPage).toBe(false);
  await insert(url, 'Order', [{ id: 'a' }, { id: 'd' }]);
  expect([...idsOf(first), ...idsOf(await page('orders', 9, first.pageInfo.endCursor))]).toEqual(['b', 'c', 'd', 'e']);
});

test.each([
  [undefined, 100],
  [null, 100],
  [0, 0],
  [1000, 1000],
])('first: %s gives %i rows', async (first, length) => {
  const found = await page('votes', first);
  expect(idsOf(found)).toEqual(range(length).map(padded));
  expect(found).toMatchObject({ totalCount: 1001, pageInfo: { hasNextPage: true } });
});

test("an edge's cursor resumes after its node", async () => {
  const { votes } = await api.data('{ votes(first: 3) { edges { cursor node { id } } pageInfo { startCursor } } }');
  expect(votes.edges[0].cursor).toBe(votes.pageInfo.startCursor);
  expect(votes.edges[1].node.id).toBe(padded(1));
  expect(idsOf(await page('votes', 1, votes.edges[1].cursor))).toEqual([padded(2)]);
});

test('a nested list is paged and counted for each parent', async () => {
  const query = `query ($after: Cursor) { proposals { nodes { votes(first: 2, after: $after) { ${PAGE} } } } }`;
  const pages = async (after?: string) =>
    (await api.data(query, { after })).proposals.nodes.map(({ votes }) => ({
      ...votes,
      ids: idsOf(votes).map(Number),
    }));
  const first = await pages();
  expect(first).toMatchObject([
    { ids: [0, 2], totalCount: 5, pageInfo: { hasNextPage: true } },
    { ids: [1, 3], totalCount: 4, pageInfo: { hasNextPage: true } },
    { ids: [], totalCount: 0, pageInfo: { hasNextPage: false } },
  ]);
  expect(await pages(first[1].pageInfo.endCursor)).toMatchObject([
    { ids: [4, 6], totalCount: 5, pageInfo: { hasNextPage: true, hasPreviousPage: true } },
    { ids: [5, 7], totalCount: 4, pageInfo: { hasNextPage: false, hasPreviousPage: true } },
    { ids: [], totalCount: 0, pageInfo: { hasNextPage: false, hasPreviousPage: false } },
  ]);
});
