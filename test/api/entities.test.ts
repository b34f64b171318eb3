import { buildClientSchema, getIntrospectionQuery, printSchema } from 'graphql';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { listName, lowerFirst, reverseSides } from '../../src/api/names.js';
import type { Entity } from '../../src/model/types.js';
import { account, insert, model, sample } from './rows.js';
import { migratedDatabase, serve } from './serve.js';
import type { Served } from './serve.js';

const [FULL, BARE, ABSENT] = [1, 2, 3].map(account);
const relationsOf = (entity: Entity) => entity.fields.filter((field) => field.relation);

/** Each relation points at a row of its own, so that one read through the wrong column shows. */
const fullRow = (entity: Entity) =>
  Object.fromEntries(
    entity.fields.map((f) => [f.name, f.name === 'id' ? FULL : f.relation ? `${entity.name}.${f.name}` : sample(f)]),
  );

let api: Served;
beforeAll(async () => {
  const url = await migratedDatabase();
  for (const entity of model.entities) {
    await insert(url, entity.name, [fullRow(entity), { id: BARE }]);
    for (const { name, relation } of relationsOf(entity)) {
      await insert(url, relation!.target, [{ id: `${entity.name}.${name}` }]);
    }
  }
  api = await serve(url);
});
afterAll(() => api.close());

describe.each(model.entities)('$name', (entity) => {
  const one = lowerFirst(entity.name);
  const selection = entity.fields.map(({ name }) => name).join(' ');

  test('returns every field exactly, by id and in its list', async () => {
    const data = await api.data(`{
      row: ${one}(id: "${FULL}") { ${selection} }
      absent: ${one}(id: "${ABSENT}") { id }
      list: ${listName(entity)} { totalCount nodes { ${selection} } }
    }`);
    expect(data.row).toEqual(fullRow(entity));
    expect(data.absent).toBeNull();
    expect(data.list.nodes).toContainEqual(fullRow(entity));
    expect(data.list.totalCount).toBe(data.list.nodes.length);
  });

  test.each(relationsOf(entity))('follows $name there and back', async (field) => {
    const target = model.entities.find(({ name }) => name === field.relation!.target)!;
    const back = reverseSides(model, target).find(({ via }) => via === field)!;
    const there = `to: ${field.relation!.name} { id back: ${back.name} { totalCount nodes { id } } }`;
    expect(
      await api.data(`{ full: ${one}(id: "${FULL}") { ${there} } bare: ${one}(id: "${BARE}") { ${there} } }`),
    ).toEqual({
      full: { to: { id: `${entity.name}.${field.name}`, back: { totalCount: 1, nodes: [{ id: FULL }] } } },
      bare: { to: null },
    });
  });
});

test("has SubQuery's names and types", async () => {
  const sdl = printSchema(buildClientSchema(await api.data(getIntrospectionQuery({ descriptions: false }))));
  const lines = sdl.split('\n').map((line) => line.trim());
  const page = (one: string, many: string, table: string) =>
    `(first: Int, last: Int, offset: Int, before: Cursor, after: Cursor, filter: ${one}Filter, orderBy: [${many}OrderBy!], ` +
    `orderByNull: NullOrder, distinct: [${table}_distinct_enum], blockHeight: String, timestamp: String, finalized: Boolean): ${many}Connection`;
  for (const line of [
    'transfer(id: String!, blockHeight: String, timestamp: String, finalized: Boolean): Transfer',
    `communities${page('Community', 'Communities', 'communities')}`,
    `tallySnapshots${page('TallySnapshot', 'TallySnapshots', 'tally_snapshots')}`,
    `paymentsSent${page('Payment', 'Payments', 'payments')}!`,
    `membershipChanges${page('MembershipChange', 'MembershipChanges', 'membership_changes')}!`,
    `ownershipChangesByFromId${page('OwnershipChange', 'OwnershipChanges', 'ownership_changes')}!`,
    `accountsByTreasuryOfId${page('Account', 'Accounts', 'accounts')}!`,
    'nodes: [Transfer]!',
    'transfersSent: AccountToManyTransferFilter',
    'transfersSentExist: Boolean',
    'adminExists: Boolean',
    'aggregates: TransferAggregatesFilter',
    'sum: TransferSumAggregateFilter',
    'sum: TransferSumAggregates',
    'sum: TransfersHavingSumInput',
    'amount: HavingBigfloatFilter',
    'blockNumber: BigInt!',
    'accounts: JSONFilter',
    'status: PaymentStatusFilter',
    'PRIMARY_KEY_DESC',
    'TRANSFERS_SUM_AMOUNT_DESC',
    'ACCOUNT_BY_FROM_ID__ADDRESS_ASC',
    'TIMESTAMP_TRUNCATED_TO_DAY',
    'edges: [TransfersEdge!]!',
    'totalCount: Int!',
    'fromId: String!',
    'from: Account',
    'amount: BigFloat!',
    'timestamp: Datetime!',
    'accounts: JSON!',
    'status: PaymentStatus!',
    '_metadata(chainId: String): _Metadata',
  ]) {
    expect(lines).toContain(line);
  }
  expect(sdl).not.toContain('transfersByFromId');
});

test('carries the descriptions of the model', async () => {
  const { __type } = await api.data('{ __type(name: "Account") { description fields { name description } } }');
  const account = model.entities.find(({ name }) => name === 'Account')!;
  expect(__type.description).toMatch(/account/);
  expect(__type.fields).toContainEqual({ name: 'address', description: account.fields[1]!.description });
});

test('reads the fields that fragments, aliases and edges select', async () => {
  const { transfers } = await api.data(`
    { transfers(first: 1) { ...Page } }
    fragment Page on TransfersConnection { a: nodes { sum: amount } edges { node { ... on Transfer { timestamp } } } }`);
  expect(transfers).toEqual({
    a: [{ sum: '340282366920938463463374607431768211455' }],
    edges: [{ node: { timestamp: '2024-05-01T12:00:06.001Z' } }],
  });
});

test('every type, field and argument has a description', async () => {
  const { __schema } = await api.data(getIntrospectionQuery());
  const undescribed = __schema.types
    .filter(({ name }) => !name.startsWith('__'))
    .flatMap((type) => [
      type,
      ...(type.fields ?? type.inputFields ?? []).flatMap((field) => [field, ...(field.args ?? [])]),
    ])
    .filter(({ description }) => !description);
  expect(undescribed.map(({ name }) => name)).toEqual([]);
});
