import pg from 'pg';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { insert, padded, range } from './rows.js';
import { migratedDatabase, serve } from './serve.js';
import type { Served } from './serve.js';

let api: Served;
beforeAll(async () => {
  const url = await migratedDatabase();
  const rows = (count: number, rest: (n: number) => object) => range(count).map((n) => ({ id: padded(n), ...rest(n) }));
  const tables = {
    Account: rows(50, (n) => ({ address: `address ${n}` })),
    Community: rows(20, (n) => ({ adminId: padded(n) })),
    Proposal: rows(100, (n) => ({ communityId: padded(n % 20) })),
    Vote: rows(1000, (n) => ({ proposalId: padded(n % 100), voterId: padded(n % 50) })),
  };
  for (const [name, table] of Object.entries(tables)) await insert(url, name, table);
  api = await serve(url);
});
afterAll(() => api.close());

/** The answer, and the statements that read entities for it. */
async function traced(query: string) {
  const spy = vi.spyOn(pg.Client.prototype, 'query');
  try {
    const data = await api.data(query);
    const texts: string[] = spy.mock.calls.map(([sent]) => sent.text ?? sent);
    return { data, statements: texts.filter((text) => text.includes('plaza."')) };
  } finally {
    spy.mockRestore();
  }
}

test.each([1, 20])('a query over %i communities takes one statement for each level and count', async (first) => {
  const { data, statements } = await traced(`{
    communities(first: ${first}) { nodes {
      admin { address }
      proposals { totalCount nodes { votes { totalCount pageInfo { hasNextPage } nodes { voter { address } } } } }
    } }
  }`);
  const votes = data.communities.nodes.flatMap((c) => c.proposals.nodes).flatMap((p) => p.votes.nodes);
  expect(votes).toHaveLength(first * 50);
  expect(votes.at(-1)).toEqual({ voter: { address: `address ${(first - 1 + 80) % 50}` } });
  expect(statements).toHaveLength(7);
});

test('lookups by id share a statement', async () => {
  const { data, statements } = await traced(
    `{ ${range(30).map((n) => `a${n}: account(id: "${padded(n)}") { address }`)} }`,
  );
  expect(Object.values(data)).toEqual(range(30).map((n) => ({ address: `address ${n}` })));
  expect(statements).toHaveLength(1);
});

test('lists that differ in size or columns do not share their rows', async () => {
  const { proposal } = await api.data(`{ proposal(id: "00000") {
    a: votes(first: 1) { nodes { id } }
    b: votes(first: 2) { nodes { id } }
    c: votes(first: 1) { nodes { voterId } }
  } }`);
  expect(proposal).toEqual({
    a: { nodes: [{ id: '00000' }] },
    b: { nodes: [{ id: '00000' }, { id: '00100' }] },
    c: { nodes: [{ voterId: '00000' }] },
  });
});

test('counts, rows and columns are read only when asked for', async () => {
  expect((await traced('{ votes { totalCount } }')).statements).toEqual([expect.stringContaining('count(*)')]);
  const { statements } = await traced('{ proposals { nodes { status } edges { cursor } pageInfo { endCursor } } }');
  expect(statements).toEqual([expect.not.stringMatching(/count\(|call_data/)]);
});
