import { afterAll, beforeAll, expect, test } from 'vitest';
import { insert, range } from './rows.js';
import { migratedDatabase, serve } from './serve.js';
import type { Served } from './serve.js';

let api: Served;
beforeAll(async () => {
  const url = await migratedDatabase();
  await insert(url, 'Proposal', [{ id: 'p' }, { id: 'q' }]);
  api = await serve(url);
});
afterAll(() => api.close());

const cursor = (...parts: unknown[]) => Buffer.from(JSON.stringify(parts)).toString('base64');
const asking = (query: string, variables?: object) => JSON.stringify({ query, variables });
const after = (value: unknown) => asking('query ($c: Cursor) { votes(after: $c) { totalCount } }', { c: value });
const byId = (id: unknown) => asking('query ($id: String = "v") { vote(id: $id) { id } }', { id });
const voting = (args: string) => asking(`{ votes(${args}) { totalCount } }`);
const filtered = (f: unknown) => asking('query ($f: VoteFilter) { votes(filter: $f) { totalCount } }', { f });
const wide = (selection: string) => `proposal { votes(first: 1000) { nodes { ${selection} } } }`;
const doubling = range(40).map((n) => `fragment F${n} on __Schema { ...F${n + 1} ...F${n + 1} }`);
const deep = `{ vote(id: "v") { ${'proposal { latestTally { '.repeat(10)} id ${'} }'.repeat(10)} } }`;
const PING = asking('{ __typename }');

const [INPUT, LIMIT, INVALID] = ['BAD_USER_INPUT', 'LIMIT_EXCEEDED', 'GRAPHQL_VALIDATION_FAILED'];

test.each([
  ['an oversize page', asking('{ votes(first: 1001) { totalCount } }'), LIMIT, 'limit of 1000'],
  ['a negative page', asking('{ votes(first: -1) { totalCount } }'), INPUT, 'limit of 1000'],
  ['a page past 32 bits', asking('{ votes(first: 4294967296) { totalCount } }'), INVALID, '32-bit'],
  ['a nested oversize page', asking('{ proposals { nodes { votes(first: 1001) { totalCount } } } }'), LIMIT, '1000'],
  ['a cursor of noise', after('%%%'), INPUT, 'not a cursor'],
  ['an empty cursor', after(''), INPUT, 'not a cursor'],
  ['a cursor that is a number', after(7), INPUT, 'A cursor is a string'],
  ['a literal cursor that is a number', asking('{ votes(after: 7) { totalCount } }'), INVALID, 'A cursor is a string'],
  ["another list's cursor", after(cursor('Proposal:ID_ASC', 'p')), INPUT, 'list of Vote'],
  ['a NUL in a cursor', after(cursor('Vote:ID_ASC', '\0')), INPUT, 'not a cursor'],
  ['a cursor with no id', after(cursor('Vote:ID_ASC', {})), INPUT, 'not a cursor'],
  [
    'a cursor of another order',
    voting(`orderBy: ID_DESC, after: "${cursor('Vote:ID_ASC', 'v')}"`),
    INPUT,
    'this order',
  ],
  [
    'a cursor with text for a number',
    voting(`orderBy: WEIGHT_ASC, before: "${cursor('Vote:WEIGHT_ASC,ID_ASC', 'x', 'v')}"`),
    INPUT,
    '"before" is not',
  ],
  ['first with last', voting('first: 1, last: 1'), INPUT, 'not both'],
  ['last with offset', voting('last: 1, offset: 1'), INPUT, 'not with "last"'],
  ['a negative offset', voting('offset: -1'), INPUT, '0 or more'],
  ['an empty filter', filtered({}), INPUT, '"filter" is empty'],
  ['an empty test', filtered({ or: [{ weight: {} }] }), INPUT, '"weight" is empty'],
  [
    'an unset variable',
    asking('query ($w: BigFloat) { votes(filter: { weight: { equalTo: $w } }) { totalCount } }'),
    INPUT,
    'variable is not set',
  ],
  ['a null operand', filtered({ weight: { equalTo: null } }), INPUT, 'isNull'],
  ['text for a number', filtered({ weight: { equalTo: '1; --' } }), INPUT, 'decimal string'],
  ['a number out of range', filtered({ weight: { equalTo: '1e999999' } }), INPUT, 'decimal string'],
  ['a number that JSON has rounded', filtered({ weight: { equalTo: 2 ** 60 } }), INPUT, 'decimal string'],
  ['a day that does not exist', filtered({ timestamp: { lessThan: '2023-02-29' } }), INPUT, '"2023-02-29" names a day'],
  ['a month that does not exist', voting('filter: { timestamp: { lessThan: "2025-13-01" } }'), INVALID, '"2025-13-01"'],
  ['the year zero', filtered({ timestamp: { lessThan: '0000-01-01' } }), INPUT, 'ISO 8601'],
  ['half an escape', filtered({ slot: { like: 'a\\' } }), INPUT, 'backslash'],
  [
    'an object for a list',
    asking('{ activities(filter: { accounts: { contains: { a: 1 } } }) { totalCount } }'),
    INPUT,
    'list of strings',
  ],
  ['too many conditions', filtered({ or: Array(201).fill({ aye: { equalTo: true } }) }), LIMIT, '200 conditions'],
  [
    'an endless variable',
    filtered('deep').replace('"deep"', `${'{"not":'.repeat(9000)}{}${'}'.repeat(9000)}`),
    LIMIT,
    '20 levels',
  ],
  ['pages that multiply', asking(`{ votes(first: 1000) { nodes { ${wide(wide('id'))} } } }`), LIMIT, 'estimated cost'],
  ['too many aliases', asking(`{ ${range(101).map((n) => `a${n}: __typename`)} }`), LIMIT, '100 aliases'],
  ['a null id', byId(null), INPUT, 'must not be null'],
  ['a null condition', asking('query ($b: Boolean = true) { __typename @skip(if: $b) }', { b: null }), INPUT, 'null'],
  ['an unknown field', asking('{ vote(id: "v") { wieght } }'), INVALID, 'Did you mean "weight"'],
  ['a mutation', asking('mutation { vote }'), INVALID, 'only queries'],
  ['two operations', asking('query A { __typename } query B { __typename }'), 'OPERATION_RESOLUTION_FAILURE', 'name'],
  ['broken GraphQL', asking('{ votes {'), 'GRAPHQL_PARSE_FAILED', 'Syntax Error'],
  [
    'too many tokens',
    asking('{ a '.repeat(5000)),
    'GRAPHQL_PARSE_FAILED',
    '2000 tokens. Parsing aborted. The server sets this limit with --limit-tokens.',
  ],
  ['endless brackets', asking(`{ votes(after: ${'['.repeat(5000)}`), 'GRAPHQL_PARSE_FAILED', 'Syntax Error'],
  ['too deep a query', asking(deep), LIMIT, 'limit of 20 levels'],
  ['fragments that double', asking(`{ __schema { ...F0 } } ${doubling.join(' ')}`), LIMIT, '1000 selections'],
  ['a fragment cycle', asking('{ ...F } fragment F on Query { ...F }'), LIMIT, '1000 selections'],
  ['many schemas', asking(`{ ${range(5).map((n) => `s${n}: __schema { description }`)} }`), LIMIT, '2 introspections'],
  ['an alias in introspection', asking('{ __schema { types { a: name } } }'), LIMIT, 'Aliases'],
  ['malformed JSON', '{"query": ', INPUT, 'JSON'],
  ['a body with no query', '{"variables": {}}', 'BAD_REQUEST', 'query'],
  ['a query that is no string', '{"query": 7}', 'BAD_REQUEST', 'string'],
  ['a huge body', asking(`{ __typename } #${'x'.repeat(200_000)}`), LIMIT, 'limit of 100000 bytes'],
  ['a long batch', `[${Array(11).fill(PING)}]`, LIMIT, 'limit of 10 operations'],
  ['a batch of nulls', '[null]', 'BAD_REQUEST', 'body'],
])('%s gets one clear error', async (_name, sent, code, words) => {
  const { status, body } = await api.post(sent);
  expect(status).toBeLessThan(500);
  expect(body.errors).toHaveLength(1);
  expect(body.errors[0].message).toContain(words);
  expect(body.errors[0].extensions).toEqual({ code });
  expect(api.warnings).toEqual([]);
});

test.each([
  [{ 'content-type': 'text/plain' }, 400],
  [{ 'content-type': 'application/json; charset=klingon' }, 415],
  [{ 'content-type': 'application/json', 'content-encoding': 'gzip' }, 400],
])('a body sent with %o is refused', async (headers, status) => {
  expect(await api.post(PING, { headers })).toMatchObject({
    status,
    body: { errors: [{ extensions: { code: INPUT } }] },
  });
});

test('a mistake in one root field leaves the others whole', async () => {
  const { data, errors } = await api.ask(`{
    bad: proposals { nodes { id votes(first: -1) { totalCount } } }
    typo: account(id: "5Grw") { id }
    good: proposal(id: "p") { id }
  }`);
  expect(data).toEqual({ bad: null, typo: null, good: { id: 'p' } });
  expect(errors.map(({ path }) => path[0]).sort()).toEqual(['bad', 'typo']);
});
