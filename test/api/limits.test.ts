import { getIntrospectionQuery } from 'graphql';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { insert, padded, range } from './rows.js';
import { migratedDatabase, serve, traced } from './serve.js';

const limits = {
  page: 5,
  depth: 6,
  aliases: 2,
  cost: 30,
  conditions: 3,
  batchLength: 2,
  bodyBytes: 500,
  rows: undefined,
};

let url, api;
beforeAll(async () => {
  url = await migratedDatabase();
  await insert(
    url,
    'Vote',
    range(9).map((n) => ({ id: padded(n) })),
  );
  api = await serve(url, { limits, corsOrigins: ['https://app.example'] });
});
afterAll(() => api.close());

const asking = (query: string, variables?: object) => JSON.stringify({ query, variables });
const NESTED =
  'query ($n: Int = 5) { proposals(first: $n) { nodes { ...Votes } } } fragment Votes on Proposal { votes(last: $n) { nodes { id } } }';

test.each([
  ['limit of 5', 'page', asking('{ votes(last: 6) { nodes { id } } }')],
  [
    'limit of 6 levels',
    'depth',
    asking('{ vote(id: "") { proposal { latestTally { proposal { latestTally { proposal { id } } } } } } }'),
  ],
  ['limit of 2 aliases', 'aliases', asking('{ vote(id: "") { a: id b: id c: id } }')],
  ['cost is 36 objects, over the limit of 30', 'cost', asking(NESTED)],
  [
    'limit of 3 conditions',
    'conditions',
    asking('{ votes(filter: { not: { not: { not: { aye: { equalTo: true } } } } }) { totalCount } }'),
  ],
  ['limit of 3 conditions', 'conditions', asking('{ searchTokens(search: "a b c d") { totalCount } }')],
  ['limit of 2 operations', 'batch-length', `[${Array(3).fill(asking('{ __typename }'))}]`],
  ['limit of 500 bytes', 'body-bytes', asking(`{ __typename } #${'x'.repeat(500)}`)],
])('a request past the %s is refused before any read, naming --limit-%s', async (words, flag, body) => {
  const { data, statements } = await traced({ data: api.post }, body);
  expect(data.body.errors).toMatchObject([
    { message: expect.stringContaining(words), extensions: { code: 'LIMIT_EXCEEDED' } },
  ]);
  expect(data.body.errors[0].message).toContain(`--limit-${flag}.`);
  expect(statements).toEqual([]);
});

test('introspection passes the lowest limit on depth, and has bounds of its own', async () => {
  const shallow = await serve(url, { limits: { depth: 1 } });
  onTestFinished(shallow.close);
  const refusal = async (query: string) => (await shallow.ask(query)).errors[0].message;
  expect((await shallow.data(getIntrospectionQuery())).__schema.queryType.name).toBe('Query');
  expect(await refusal('{ __schema { description } votes { totalCount } }')).toContain('limit of 1 levels');
  expect(await refusal(`{ __type(name: "Vote") { ${'ofType { '.repeat(19)} name ${'}'.repeat(19)} } }`)).toContain(
    'limit of 20 levels',
  );
  expect(await refusal(`{ __schema { types { ${'fields { type { '.repeat(3)} name ${'} }'.repeat(3)} } } }`)).toContain(
    'introspection depth',
  );
});

test('the cost follows the variables, and the default page follows the page limit', async () => {
  expect(await api.data(NESTED, { n: 4 })).toEqual({ proposals: { nodes: [] } });
  expect((await api.data('{ votes { nodes { id } } }')).votes.nodes).toHaveLength(5);
});

test('too many groups are refused, not cut, and can be paged', async () => {
  const groups = (paging: string) => api.ask(`{ votes { groupedAggregates(groupBy: ID ${paging}) { keys } } }`);
  expect((await groups('')).errors[0].message).toContain('limit of 5 groups');
  expect((await groups('first: 5, offset: 8')).data.votes.groupedAggregates).toEqual([{ keys: [padded(8)] }]);
});

test.each([
  ['https://app.example', 'https://app.example'],
  ['https://other.example', null],
])('a page from %s is allowed as %s', async (origin, allowed) => {
  const reply = await fetch(`${api.origin}/graphql?query={__typename}`, { headers: { origin } });
  expect(reply.headers.get('access-control-allow-origin')).toBe(allowed);
});
