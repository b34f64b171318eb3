import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { emptyParts } from '../api/empty-parts.js';
import { demoDatabase, serve } from '../api/serve.js';
import type { Served } from '../api/serve.js';
import { requests } from './requests.js';

let api: Served;
beforeAll(async () => {
  api = await serve(await demoDatabase());
});
afterAll(() => api.close());

function send(name: string, more = {}) {
  const { query, variables } = requests.find(({ operationName }) => operationName === name)!;
  return api.data(query, { ...variables, ...more });
}

test.each(requests.map(({ operationName }) => operationName))('%s finds rows on the demo chain', async (name) => {
  expect(emptyParts(await send(name))).toEqual([]);
});

test('the cursors of one page lead to its neighbours', async () => {
  const ids = ({ transfers }) => transfers.edges.map(({ node }) => node.id);
  const end = await send('Backwards', { last: 6 });
  const before = await send('Backwards', { before: end.transfers.edges[3].cursor });
  const after = await send('Forwards', { after: before.transfers.pageInfo.endCursor, offset: 0, orderBy: 'ID_ASC' });
  expect([...ids(before), ...ids(after)]).toEqual(ids(end));
});

test('both spellings of a count give one order', async () => {
  const { count, countByColumn } = await send('ByChildren');
  expect(countByColumn).toEqual(count);
});

test('the script passes on a server that answers every query, and fails on one that does not', async () => {
  const check = (url: string) => promisify(execFile)(process.execPath, ['scripts/check-subquery.js', url]);
  expect((await check(api.origin)).stdout).toContain(`\n${requests.length} passed, 0 failed`);
  await expect(check(`${api.origin}/elsewhere`)).rejects.toMatchObject({
    code: 1,
    stdout: expect.stringContaining('FAIL ById: Nothing is here.'),
  });
});
