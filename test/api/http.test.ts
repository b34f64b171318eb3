import { auditServer } from 'graphql-http';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { migratedDatabase, serve } from './serve.js';
import type { Served } from './serve.js';

const COUNT = { query: '{ votes { totalCount } }' };
const ANSWER = { data: { votes: { totalCount: 0 } } };

let url: string;
let api: Served;
beforeAll(async () => {
  url = await migratedDatabase();
  api = await serve(url);
});
afterAll(() => api.close());

test.each(['/graphql', '/'])('%s answers a POST, a batch and a GET', async (path) => {
  expect(await api.post(JSON.stringify(COUNT), {}, path)).toEqual({ status: 200, body: ANSWER });
  expect((await api.post(JSON.stringify([COUNT, COUNT]), {}, path)).body).toEqual([ANSWER, ANSWER]);
  expect(await (await fetch(`${api.origin}${path}?${new URLSearchParams(COUNT)}`)).json()).toEqual(ANSWER);
});

test.each(['/graphql', '/'])("%s passes graphql-http's audit of the GraphQL over HTTP specification", async (path) => {
  const results = await auditServer({ url: api.origin + path });
  expect(results.length).toBeGreaterThan(50);
  expect(results.flatMap((result) => (result.status === 'ok' ? [] : `${result.name}: ${result.reason}`))).toEqual([]);
});

test('serves its schema, and points a lost client at /graphql', async () => {
  expect(await (await fetch(`${api.origin}/schema.graphql`)).text()).toContain('type VotesConnection {');
  expect(await api.post('{}', {}, '/%zz')).toMatchObject({
    status: 404,
    body: { errors: [{ message: expect.stringContaining('/graphql') }] },
  });
});

test('a page of any origin may query it', async () => {
  const headers = { origin: 'https://app.example', 'access-control-request-method': 'POST' };
  const reply = await fetch(`${api.origin}/graphql`, { method: 'OPTIONS', headers });
  expect([reply.status, reply.headers.get('access-control-allow-origin')]).toEqual([204, '*']);
});

test.each(['development', 'production'])('NODE_ENV=%s changes nothing, and no signal is taken', async (mode) => {
  vi.stubEnv('NODE_ENV', mode);
  const handlers = () => [...process.listeners('SIGINT'), ...process.listeners('SIGTERM')];
  const before = handlers();
  const other = await serve(url);
  try {
    expect(handlers()).toEqual(before);
    expect(await other.data('{ __schema { queryType { name } } }')).toEqual({
      __schema: { queryType: { name: 'Query' } },
    });
    expect((await other.ask('{')).errors[0].extensions).toEqual({ code: 'GRAPHQL_PARSE_FAILED' });
  } finally {
    vi.unstubAllEnvs();
    await other.close();
  }
});
