import { createClient } from 'graphql-ws';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import WebSocket from 'ws';
import { migratedDatabase, runSql } from '../support/postgres.js';
import { TestChain, put } from './subscriptions/chain.js';
import { serveWithSockets } from './subscriptions/clients.js';

let chain, api, client;
beforeAll(async () => {
  chain = new TestChain(await migratedDatabase());
  await chain.add([
    ...['a', 'b', 'c'].map((id) => put('Asset', { id })),
    ...['1', '2'].map((id) => put('CommunityLocation', { id, latitude: 1e308 })),
    put('Transfer', { id: 't', assetId: 'b' }),
    put('Payment', { id: 'p' }),
  ]);
  // What no indexer of this version writes.
  await runSql(
    chain.url,
    `UPDATE plaza.assets SET status = 'Unheard' WHERE id <> 'a';
    UPDATE plaza.transfers SET timestamp = 'infinity';
    ALTER TABLE plaza.payments ALTER amount DROP NOT NULL; UPDATE plaza.payments SET amount = NULL`,
  );
  api = await serveWithSockets(chain.url);
  client = createClient({ url: api.url, webSocketImpl: WebSocket, retryAttempts: 0 });
});
beforeEach(() => void api.warnings.splice(0));
afterAll(async () => {
  await client.dispose();
  await Promise.all([api.close(), chain.close()]);
});

/** The last result, or the errors that end the operation. */
async function overSocket(query: string, variables?: object) {
  let last;
  try {
    for await (last of client.iterate({ query, variables }));
    return last;
  } catch (errors) {
    return { errors };
  }
}

async function overBoth(query: string, variables?: object) {
  const { data, errors } = await api.ask(query, variables);
  const other = await overSocket(query, variables);
  expect({ data: other.data, errors: other.errors }).toEqual({ data, errors });
  return { data, errors };
}

const fault = (path: string) => ({
  message: expect.stringContaining("Plaza's log"),
  locations: expect.any(Array),
  path: path.split('.').map((key) => (/^\d$/.test(key) ? Number(key) : key)),
  extensions: { code: 'INTERNAL_SERVER_ERROR' },
});

describe("a fault of the server is logged, and is told as the server's", () => {
  test.each([
    ['a value outside its enum', 'assets { nodes { status } }', 'nodes.1.status'],
    ['the same in a relation', 'transfers { nodes { asset { status } } }', 'nodes.0.asset.status'],
    ['a null in a required field', 'payment(id: "p") { amount }', 'amount'],
    ['a time that is no date', 'transfer(id: "t") { timestamp }', 'timestamp'],
    ['rows that overflow a sum', 'communityLocations { aggregates { sum { latitude } } }', 'aggregates'],
  ])('%s, over HTTP and over a socket', async (_name, field, path) => {
    expect(await overBoth(`{ bad: ${field} __typename }`)).toEqual({
      data: { bad: null, __typename: 'Query' },
      errors: [fault(`bad.${path}`)],
    });
    expect(api.warnings).toEqual(Array(2).fill(expect.stringMatching(/^A (field|statement) of the API failed/)));
  });

  test('in a subscription, after the messages before it', async () => {
    const query = 'subscription { changes(fromBlock: 0, entity: Asset) { id asset { status } } }';
    const subscriber = api.subscribe(query);
    expect(await overSocket(query)).toEqual({ errors: [fault('changes.asset.status')] });
    await subscriber.error();
    expect(subscriber.messages.map(({ id }) => id)).toEqual(['a']);
    expect(api.warnings).toEqual(Array(2).fill('A field of the API failed.'));
  });
});

describe("a mistake of the client is not logged, and is told as the client's", () => {
  const BY = 'query ($by: [TransfersGroupBy!] = ID, $skip: Boolean = false)';
  const GROUPS = 'transfers { groupedAggregates(groupBy: $by) @skip(if: $skip) { keys } }';
  const NESTED = `${BY} { assets { nodes { ...Groups } } } fragment Groups on Asset { ${GROUPS} }`;
  test.each([
    ['broken GraphQL', '{ assets {', {}, 'GRAPHQL_PARSE_FAILED'],
    ['an unknown field', '{ asets { totalCount } }', {}, 'GRAPHQL_VALIDATION_FAILED'],
    ['a mutation', 'mutation { asset }', {}, 'GRAPHQL_VALIDATION_FAILED'],
    ['a cycle of fragments', '{ ...F } fragment F on Query { ...F }', {}, 'LIMIT_EXCEEDED'],
    ['an unnamed operation', 'query A { __typename } query B { __typename }', {}, 'OPERATION_RESOLUTION_FAILURE'],
    ['a wrong variable', 'query ($n: Int) { assets(first: $n) { totalCount } }', { n: 'x' }, 'BAD_USER_INPUT'],
    ['a wrong argument', '{ assets(first: -1) { totalCount } }', {}, 'BAD_USER_INPUT'],
    ['a null id', 'query ($id: String = "a") { asset(id: $id) { id } }', { id: null }, 'BAD_USER_INPUT'],
    ['a null argument for each row', NESTED, { by: null }, 'BAD_USER_INPUT'],
    ['a null condition for each row', NESTED, { skip: null }, 'BAD_USER_INPUT'],
    [
      'a subscription under @skip',
      'subscription ($b: Boolean!) { changes @skip(if: $b) { id } }',
      {},
      'BAD_USER_INPUT',
    ],
  ])('%s, over HTTP and over a socket', async (_name, query, variables, code) => {
    const { errors } = await overBoth(query, variables);
    expect(errors.map(({ extensions }) => extensions)).toEqual([{ code }]);
    expect(api.warnings).toEqual([]);
  });

  test('a null that every row would meet is refused before any is read, unless its field is skipped', async () => {
    expect(await api.ask(NESTED, { by: null })).toEqual({ errors: [expect.any(Object)] });
    const { data, errors } = await overBoth(NESTED, { by: null, skip: true });
    expect([data.assets.nodes.length, errors]).toEqual([3, undefined]);
  });
});
