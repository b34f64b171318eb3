import { afterAll, beforeAll, expect, test } from 'vitest';
import { insert, padded, range } from './rows.js';
import { migratedDatabase, serve } from './serve.js';
import type { Served } from './serve.js';

let api: Served;
beforeAll(async () => {
  const url = await migratedDatabase();
  const votes = range(1000).map((n) => ({ id: padded(n), proposalId: 'p' }));
  await insert(url, 'Proposal', [{ id: 'p', callData: 'ab'.repeat(50_000) }]);
  await insert(url, 'Vote', votes);
  api = await serve(url);
});
afterAll(() => api.close());

const eachVote = (selection: string) => `{ votes(first: 1000) { nodes { ${selection} } } }`;
const lists = (count: number) => `{ ${range(count).map((n) => `v${n}: votes(first: ${1000 - n}) { nodes { id } }`)} }`;

test.each([
  ['a cycle of relations', eachVote('proposal { votes(first: 1000) { nodes { proposal { id } } } }'), '100000 values'],
  ['aliases on many rows', eachVote(`id ${range(100).map((n) => `t${n}: __typename`)}`), '100000 values'],
  [
    'a large filter on many rows',
    eachVote(`proposal { votes(filter: { or: [${'{ aye: { equalTo: true } }'.repeat(99)}] }) { totalCount } }`),
    '100000 values',
  ],
  ['a large value on many rows', eachVote('proposal { callData }'), '32000000 characters'],
  ['a long alias on many rows', eachVote(`${'a'.repeat(50_000)}: id`), '32000000 characters'],
])('%s is refused whole, and the next request is answered', async (_name, query, limit) => {
  expect(await api.ask(query)).toMatchObject({
    data: { votes: null },
    errors: [{ message: expect.stringContaining(`limit of ${limit}`), extensions: { code: 'LIMIT_EXCEEDED' } }],
  });
  expect(await api.data('{ votes { totalCount } }')).toEqual({ votes: { totalCount: 1000 } });
});

test('a related row that is too long to repeat for each row still comes whole', async () => {
  const { votes } = await api.data('{ votes(first: 2) { nodes { proposal { callData } } } }');
  expect(votes.nodes).toEqual(Array(2).fill({ proposal: { callData: 'ab'.repeat(50_000) } }));
});

test('a request reads up to the limit of rows', async () => {
  expect((await api.data(lists(50))).v49.nodes).toHaveLength(951);
  const { data, errors } = await api.ask(lists(60));
  expect(data.v59).toBeNull();
  expect(errors[0].message).toContain('limit of 50000 rows');
});

test('the operations of a batch share the limits', async () => {
  const { body } = await api.post(JSON.stringify([{ query: lists(50) }, { query: lists(50).replaceAll('id', 'aye') }]));
  expect(body.flatMap(({ errors = [] }) => errors)[0].message).toContain('limit of 50000 rows');
});

test('large pages that hold few rows are answered', async () => {
  const { proposals } = await api.data(`{ proposals(first: 100) { nodes {
    votes(first: 1000) { nodes { proposal { stages(first: 20) { nodes { id } } } } }
  } } }`);
  expect(proposals.nodes[0].votes.nodes).toEqual(Array(1000).fill({ proposal: { stages: { nodes: [] } } }));
});
