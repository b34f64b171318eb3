import pg from 'pg';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { runSql } from '../support/postgres.js';
import { History } from './plain/history.js';
import { account } from './rows.js';
import { migratedDatabase, serve } from './serve.js';

const noon = (seconds: number) => Date.UTC(2024, 0, 1, 12, 0, seconds);
const balance = (id: string, free: string) => ({ id, free, assetId: 'dot', accountId: account(1) });

let url, api;
beforeAll(async () => {
  const history = new History();
  history.nextBlock(5, noon(5)).put('Asset', { id: 'dot', symbol: 'OLD' }).put('Balance', balance('a', '50'));
  history.nextBlock(9, noon(9)).put('Balance', balance('a', '90')).put('Balance', balance('b', '1'));
  history.nextBlock(10, noon(9)).put('Asset', { id: 'dot', symbol: 'NEW' }).put('Transfer', { id: 't' });
  history.nextBlock(20, noon(20)).put('Balance', balance('a', '200')).remove('Balance', 'b');
  history.height = 30;
  url = await migratedDatabase();
  await history.save(url);
  api = await serve(url);
});
afterAll(() => api.close());

async function versions(args: string) {
  const selection = 'nodes { fromBlock untilBlock entity { id free asset { symbol } } }';
  const { balanceVersions } = await api.data(`{ balanceVersions(${args}) { ${selection} } }`);
  return balanceVersions.nodes.map(
    ({ fromBlock, untilBlock, entity }) =>
      `${entity.id} ${fromBlock}-${untilBlock} ${entity.free} ${entity.asset.symbol}`,
  );
}

test.each([
  ['id: "a", fromBlock: 6, toBlock: 20', ['a 5-9 50 OLD', 'a 9-20 90 OLD', 'a 20-null 200 NEW']],
  ['fromBlock: 9, toBlock: 19', ['a 9-20 90 OLD', 'b 9-20 1 OLD']],
  ['fromBlock: 20, toBlock: 999', ['a 20-null 200 NEW']],
  ['fromBlock: 0, toBlock: 8', ['a 5-9 50 OLD']],
  ['filter: { asset: { symbol: { equalTo: "OLD" } }, free: { greaterThan: 1 } }', ['a 5-9 50 OLD', 'a 9-20 90 OLD']],
  ['last: 2', ['b 9-20 1 OLD', 'a 20-null 200 NEW']],
])('the versions for %s come with their heights', async (args, expected) => {
  expect(await versions(args)).toEqual(expected);
});

test('versions are paged and counted, and a row that never changes has one', async () => {
  const data = await api.data(`{
    balanceVersions(first: 2) { totalCount pageInfo { endCursor hasNextPage } }
    transferVersions { nodes { fromBlock untilBlock } }
  }`);
  expect(data).toMatchObject({
    balanceVersions: { totalCount: 4, pageInfo: { hasNextPage: true } },
    transferVersions: { nodes: [{ fromBlock: 10, untilBlock: null }] },
  });
  expect(await versions(`after: "${data.balanceVersions.pageInfo.endCursor}"`)).toEqual([
    'b 9-20 1 OLD',
    'a 20-null 200 NEW',
  ]);
});

test('versions have the times of their blocks, from one statement', async () => {
  const spy = vi.spyOn(pg.Client.prototype, 'query');
  onTestFinished(() => spy.mockRestore());
  const { balanceVersions } = await api.data('{ balanceVersions { nodes { timestamp } } }');
  expect(balanceVersions.nodes).toEqual([5, 9, 9, 20].map((at) => ({ timestamp: new Date(noon(at)).toISOString() })));
  expect(spy.mock.calls.filter(([sent]) => sent.text?.includes('plaza_internal.block_times'))).toHaveLength(1);
});

test("one field's height leaves its siblings alone, in filters, counts and sums", async () => {
  const body = 'totalCount aggregates { sum { free } } nodes { asset { symbol } }';
  const at = (height: string) =>
    `balances(${height} filter: { asset: { balances: { some: { free: { greaterThan: "60" } } } } }) { ${body} }`;
  const fields = { five: at('blockHeight: "5"'), nine: at('blockHeight: "9"'), now: at('') };
  const together = await api.data(`{ ${Object.entries(fields).map(([alias, field]) => `${alias}: ${field}`)} }`);
  const answer = (free: string, ...symbols: string[]) => ({
    totalCount: symbols.length,
    aggregates: { sum: { free } },
    nodes: symbols.map((symbol) => ({ asset: { symbol } })),
  });
  expect(together).toEqual({ five: answer('0'), nine: answer('91', 'OLD', 'OLD'), now: answer('200', 'NEW') });
  for (const [alias, field] of Object.entries(fields))
    expect((await api.data(`{ ${field} }`)).balances).toEqual(together[alias]);
});

test('a nested list may name a height of its own, which holds below it', async () => {
  const list = (args: string) => `balances${args} { nodes { free asset { symbol } } }`;
  const { asset } = await api.data(`{ asset(id: "dot", blockHeight: "5") {
    inherited: ${list('')} now: ${list('(blockHeight: "9223372036854775807")')}
  } }`);
  expect(asset).toEqual({
    inherited: { nodes: [{ free: '50', asset: { symbol: 'OLD' } }] },
    now: { nodes: [{ free: '200', asset: { symbol: 'NEW' } }] },
  });
});

test.each([
  ['blockHeight: "8"', null],
  ['blockHeight: "9"', 'OLD'],
  ['blockHeight: "19"', 'NEW'],
  ['blockHeight: "20"', null],
  ['timestamp: "2024-01-01T12:00:08.999Z"', null],
  [`timestamp: "${noon(9)}"`, 'NEW'],
  ['timestamp: "2024-01-01T07:00:19-05:00"', 'NEW'],
  ['timestamp: "2024-02-01"', null],
])('a row by id at %s', async (moment, symbol) => {
  const { balance } = await api.data(`{ balance(id: "b", ${moment}) { asset { symbol } } }`);
  expect(balance).toEqual(symbol && { asset: { symbol } });
});

test.each([
  ['balances(blockHeight: "2")', 'Block 2 is before the start of the index. It holds 3 to 30.'],
  ['balances(blockHeight: "31")', 'Block 31 is not indexed yet. The index holds 3 to 30.'],
  ['balances(blockHeight: "-1")', 'block number'],
  ['balances(timestamp: "2023-01-01")', 'The first valid time is 2024-01-01T12:00:05.000Z.'],
  ['balances(timestamp: "2999-01-01")', 'Leave "timestamp" out for the present.'],
  ['balances(timestamp: "999999999999999")', 'milliseconds'],
  ['balances(timestamp: "2024-02-30")', '"2024-02-30" names a day that does not exist'],
  ['balances(timestamp: "1", blockHeight: "5")', 'not both'],
  ['balanceVersions(fromBlock: 31)', 'not indexed yet'],
  ['balanceVersions(toBlock: 2)', 'before the start'],
  ['balanceVersions(fromBlock: 9, toBlock: 8)', 'after "toBlock"'],
])('%s is refused', async (field, words) => {
  expect((await api.ask(`{ ${field} { totalCount } }`)).errors).toMatchObject([
    { message: expect.stringContaining(words), extensions: { code: 'BAD_USER_INPUT' } },
  ]);
});

test('while the index catches up, a time after its last change is refused', async () => {
  await runSql(url, 'UPDATE plaza_internal.checkpoint SET target_height = 9000');
  onTestFinished(() => runSql(url, 'UPDATE plaza_internal.checkpoint SET target_height = height'));
  const { data, errors } = await api.ask(`{
    late: balances(timestamp: "${noon(21)}") { totalCount } known: balances(timestamp: "${noon(19)}") { totalCount }
  }`);
  expect(data).toEqual({ late: null, known: { totalCount: 2 } });
  expect(errors[0].message).toContain('not indexed yet');
});

test('an answer names the block that it was read at', async () => {
  expect(await api.ask('{ balances { totalCount } }')).toEqual({
    data: { balances: { totalCount: 1 } },
    extensions: { lastProcessedHeight: 30 },
  });
});
