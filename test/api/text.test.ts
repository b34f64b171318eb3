import { afterAll, beforeAll, expect, test } from 'vitest';
import { runSql } from '../support/postgres.js';
import { seeded } from './plain/random.js';
import { idsOf, insert, range } from './rows.js';
import { migratedDatabase, serve } from './serve.js';

const random = seeded(18);
const LONG = range(30_000)
  .map(() => String.fromCharCode(33 + random.below(90)))
  .join('');
const NAMES = {
  virto: 'Virto',
  coffee: 'Café del Sur',
  percent: '100% a_b',
  plain: '1000 axb',
  broken: 'a\uFFFDb',
  long: `~${LONG}`,
};

let url, api;
beforeAll(async () => {
  url = await migratedDatabase();
  await insert(url, 'Community', [...Object.entries(NAMES).map(([id, name]) => ({ id, name })), { id: 'unnamed' }]);
  await insert(url, 'Token', [
    { id: 'Virto', metadata: 'Blue Heron' },
    { id: 'decomposed', metadata: 'N\u0303u' },
    { id: 'long', metadata: LONG },
  ]);
  await insert(url, 'Payment', [
    { id: 'rent', remark: 'May rent' },
    { id: 'long', remark: LONG },
  ]);
  await insert(url, 'Activity', [{ id: 'padded', fields: { name: 'Virto\uFFFD\uFFFD' } }, { id: 'other' }]);
  api = await serve(url);
});
afterAll(() => api.close());

async function ids(list: string, type: string, filter: object) {
  return idsOf(
    (await api.data(`query ($f: ${type}Filter) { list: ${list}(filter: $f) { nodes { id } } }`, { f: filter })).list,
  );
}
const named = (name: object) => ids('communities', 'Community', { name, id: { notEqualTo: 'long' } });

test('a NUL in an operand follows the rule by which text is stored', async () => {
  expect(await named({ equalTo: 'Virto\0\0' })).toEqual(['virto']);
  expect(await named({ in: ['a\0b'] })).toEqual(['broken']);
  expect(await named({ includes: '\ud800' })).toEqual(['broken']);
  expect(await ids('activities', 'Activity', { fields: { contains: { name: 'Virto\0\0' } } })).toEqual(['padded']);
  expect(await ids('activities', 'Activity', { fields: { contains: { '\0\ud800': 1 } } })).toEqual([]);
  expect(await api.data('query ($id: String!) { token(id: $id) { id } }', { id: 'Virto\0\0' })).toEqual({
    token: { id: 'Virto' },
  });
});

test('% and _ are text, except in a like pattern', async () => {
  expect(await named({ includes: '0%' })).toEqual(['percent']);
  expect(await named({ endsWithInsensitive: 'A_B' })).toEqual(['percent']);
  expect(await named({ like: '1%a_b' })).toEqual(['percent', 'plain']);
});

test('30 KB of text in a searched field is found by equality, and can be paged past', async () => {
  expect(await ids('communities', 'Community', { name: { equalTo: NAMES.long } })).toEqual(['long']);
  expect(await ids('tokens', 'Token', { metadata: { equalTo: LONG } })).toEqual(['long']);
  expect(await ids('payments', 'Payment', { remark: { equalTo: LONG } })).toEqual(['long']);
  const query = `query ($c: Cursor) { communities(orderBy: NAME_DESC, orderByNull: NULLS_LAST, first: 1, after: $c) {
    nodes { id } pageInfo { endCursor } } }`;
  const { communities } = await api.data(query);
  expect(idsOf(communities)).toEqual(['long']);
  expect(idsOf((await api.data(query, { c: communities.pageInfo.endCursor })).communities)).toEqual(['broken']);
});

test.each([
  ['searchCommunities', ' sur  CAFÉ ', ['coffee']],
  ['searchCommunities', 'café norte', []],
  ['searchCommunities', 'cafe\u0301', ['coffee']],
  ['searchCommunities', 'cafe', []],
  ['searchTokens', 'n\u0303u', ['decomposed']],
  ['searchCommunities', '0% a_b', ['percent']],
  ['searchCommunities', "'; -- & | \\ \0", []],
  ['searchTokens', 'blue hero', ['Virto']],
  ['searchPayments', 'RENT may', ['rent']],
  ['searchPayments', '', ['long', 'rent']],
])('%s finds %j, with and without a trigram index', async (field, search, expected) => {
  const query = `query ($search: String) { list: ${field}(search: $search) { totalCount nodes { id } } }`;
  const answer = { list: { totalCount: expected.length, nodes: expected.map((id) => ({ id })) } };
  expect(await api.data(query, { search })).toEqual(answer);
  const indexes = await runSql(url, "SELECT schemaname, indexname FROM pg_indexes WHERE indexdef LIKE '%trgm%'");
  for (const { schemaname, indexname } of indexes) await runSql(url, `DROP INDEX ${schemaname}."${indexname}"`);
  expect(await api.data(query, { search })).toEqual(answer);
});
