import { afterAll, beforeAll, expect, test } from 'vitest';
import { runSql } from '../support/postgres.js';
import { account, insert, insertCheckpoint, padded, range } from './rows.js';
import { migratedDatabase, serve, traced } from './serve.js';
import type { Served } from './serve.js';

let api: Served;
beforeAll(async () => {
  const url = await migratedDatabase();
  const rows = (count: number, rest: (n: number) => object) => range(count).map((n) => ({ id: padded(n), ...rest(n) }));
  const tables = {
    Account: rows(50, (n) => ({ id: account(n), address: `address ${n}` })),
    Community: rows(20, (n) => ({ adminId: account(n) })),
    Proposal: rows(100, (n) => ({ communityId: padded(n % 20) })),
    Vote: rows(1000, (n) => ({ proposalId: padded(n % 100), voterId: account(n % 50) })),
  };
  for (const [name, table] of Object.entries(tables)) await insert(url, name, table);
  await runSql(url, 'UPDATE plaza.votes SET _block = 3 + id::integer % 10 WHERE id < $1', [padded(100)]);
  await runSql(url, 'UPDATE plaza.votes SET _block = 20 WHERE id >= $1', [padded(100)]);
  await insertCheckpoint(url);
  api = await serve(url);
});
afterAll(() => api.close());

test.each([1, 20])('a query over %i communities takes one statement for each level and count', async (first) => {
  const { data, statements } = await traced(
    api,
    `{
    communities(first: ${first}) { nodes {
      admin { address }
      proposals { totalCount nodes { votes { totalCount pageInfo { hasNextPage } nodes { voter { address } } } } }
    } }
  }`,
  );
  const votes = data.communities.nodes.flatMap((c) => c.proposals.nodes).flatMap((p) => p.votes.nodes);
  expect(votes).toHaveLength(first * 50);
  expect(votes.at(-1)).toEqual({ voter: { address: `address ${(first - 1 + 80) % 50}` } });
  expect(statements).toHaveLength(6);
});

test('a page at the root comes in one statement with its relations, under any alias', async () => {
  const { data, statements } = await traced(
    api,
    '{ votes(first: 3, offset: 49) { nodes { a: voter { id } b: voter { address } proposal { communityId } } } }',
  );
  expect(data.votes.nodes).toEqual(
    [49, 50, 51].map((n) => ({
      a: { id: account(n % 50) },
      b: { address: `address ${n % 50}` },
      proposal: { communityId: padded(n % 20) },
    })),
  );
  expect(statements).toHaveLength(1);
});

test('lookups by id share a statement', async () => {
  const { data, statements } = await traced(
    api,
    `{ ${range(30).map((n) => `a${n}: account(id: "${account(n)}") { address }`)} }`,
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
    c: { nodes: [{ voterId: account(0) }] },
  });
});

test('counts, rows and columns are read only when asked for', async () => {
  expect((await traced(api, '{ votes { totalCount } }')).statements).toEqual([
    expect.objectContaining({ text: expect.stringContaining('count(*)') }),
  ]);
  const { statements } = await traced(
    api,
    '{ proposals { nodes { status } edges { cursor } pageInfo { endCursor } } }',
  );
  expect(statements.map(({ text }) => text)).toEqual([expect.not.stringMatching(/count\(|call_data/)]);
});

test.each([1, 20])(
  'filters, orders, aggregates and a height add no statement for each of %i parents',
  async (first) => {
    const { data, statements } = await traced(
      api,
      `{
    communities(first: ${first}, blockHeight: "50") { nodes {
      proposals(last: 2, offset: 0, orderBy: VOTES_COUNT_DESC, filter: { votes: { some: { aye: { equalTo: true } } } }) {
        aggregates { count }
        nodes { votes(first: 3, offset: 1) {
          groupedAggregates(groupBy: AYE) { count }
          timeSeries(interval: DAY) { count }
          pageInfo { hasPreviousPage hasNextPage }
          nodes { voter { id } }
        } }
      }
    } }
  }`,
    );
    expect(data.communities.nodes.flatMap((c) => c.proposals.nodes).flatMap((p) => p.votes.nodes)).toHaveLength(
      first * 6,
    );
    expect(statements).toHaveLength(8);
  },
);

test('versions from many blocks share the statements for their relations', async () => {
  const { data, statements } = await traced(
    api,
    '{ voteVersions { nodes { fromBlock entity { proposal { votes { totalCount } } } } } }',
  );
  expect(new Set(data.voteVersions.nodes.map(({ fromBlock }) => fromBlock)).size).toBe(10);
  expect(statements).toHaveLength(3);
});
