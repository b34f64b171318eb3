import { afterAll, beforeAll, expect, test } from 'vitest';
import { account, idsOf, insert, insertCheckpoint } from './rows.js';
import { migratedDatabase, serve } from './serve.js';

// Substrate's well-known development account.
const ALICE = '0xd43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d';
const GENERIC = '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY';
const KUSAMA = 'HNZata7iMYWmk5RvZRTiAsSDhV8366zq2YGb3tLH5Upf74F';
const POLKADOT = '15oF4uVJwmo4TdGW7VfQxNLavjCXviqxT9S1MgbjMNHr6Sp5';

let api;
beforeAll(async () => {
  const url = await migratedDatabase();
  await insertCheckpoint(url);
  await insert(url, 'Account', [{ id: ALICE, address: KUSAMA }, { id: account(1) }]);
  await insert(url, 'Payment', [
    { id: 'hers', senderId: ALICE },
    { id: 'other', senderId: account(1) },
  ]);
  await insert(url, 'Activity', [
    { id: 'hers', accounts: [account(1), ALICE] },
    { id: 'other', accounts: [account(1)] },
  ]);
  api = await serve(url);
});
afterAll(() => api.close());

const lists = (text: string) => [
  `payments(filter: { senderId: { equalTo: "${text}" } })`,
  `payments(filter: { senderId: { in: ["${account(9)}", "${text}"] } })`,
  `payments(filter: { not: { senderId: { notEqualToInsensitive: "${text}" } } })`,
  `payments(filter: { sender: { id: { equalTo: "${text}" } } })`,
  `payments(filter: { sender: { address: { equalTo: "${text}" } } })`,
  `activities(filter: { accounts: { contains: ["${text}"] } })`,
  `activities(filter: { accounts: { contains: "${text}" } })`,
  `activities(filter: { accounts: { containsAnyKeys: ["${account(9)}", "${text}"] } })`,
];
const byId = (text: string) => [`account(id: "${text}") { id }`, `accountVersions(id: "${text}") { totalCount }`];

test.each([ALICE, ALICE.toUpperCase(), GENERIC, KUSAMA, POLKADOT])('%s names the account everywhere', async (text) => {
  expect(await api.data(`{ ${byId(text)} }`)).toEqual({ account: { id: ALICE }, accountVersions: { totalCount: 1 } });
  for (const list of lists(text))
    expect(idsOf((await api.data(`{ list: ${list} { nodes { id } } }`)).list), list).toEqual(['hers']);
});

test.each([
  GENERIC.replace('Q', 'R'),
  GENERIC.slice(0, -1),
  ALICE.slice(0, -1),
  ALICE.slice(2),
  'alice',
  '',
  'z'.repeat(500),
])('the mistyped address %# is an error everywhere', async (text) => {
  for (const field of [...byId(text), ...lists(text).map((list) => `${list} { totalCount }`)]) {
    expect((await api.ask(`{ ${field} }`)).errors, field).toMatchObject([
      { message: expect.stringContaining('is not an account address'), extensions: { code: 'BAD_USER_INPUT' } },
    ]);
  }
});

test('a part of an id is text, in either case, and an unknown account has nothing', async () => {
  const data = await api.data(`{
    payments(filter: { senderId: { startsWith: "0xD435" } }) { nodes { id } }
    account(id: "${account(9)}") { id }
  }`);
  expect(data).toEqual({ payments: { nodes: [{ id: 'hers' }] }, account: null });
});
