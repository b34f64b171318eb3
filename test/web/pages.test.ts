import { once } from 'node:events';
import { readFileSync, readdirSync } from 'node:fs';
import express from 'express';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { pages } from '../../src/api/http/pages.js';
import { emptyParts } from '../api/empty-parts.js';
import { demoDatabase, serve } from '../api/serve.js';
import type { Served } from '../api/serve.js';

const EXAMPLES = readdirSync('web/graphiql/examples');

let api: Served;
beforeAll(async () => {
  api = await serve(await demoDatabase());
});
afterAll(() => api.close());

test.each(EXAMPLES)('the example %s finds rows on the demo chain', async (file) => {
  expect(emptyParts(await api.data(readFileSync(`web/graphiql/examples/${file}`, 'utf8')))).toEqual([]);
});

test.each(['/', '/graphql', '/graphql/'])('%s gives a page whose files come from the same origin', async (path) => {
  const page = await fetch(api.origin + path, { headers: { accept: 'text/html' } });
  expect(page.headers.get('content-type')).toContain('text/html');
  expect(page.headers.get('content-security-policy')).toMatch(/^default-src '(self|none)';/);
  const files = [...(await page.text()).matchAll(/(?:src|href)="(?!data:)(.+?)"/g)].map(
    ([, to]) => new URL(to, page.url),
  );
  expect(files.map(({ origin }) => origin)).toEqual([api.origin, api.origin]);
  for (const file of files) expect((await fetch(file, { method: 'HEAD' })).status).toBe(200);
});

test('the root is the explorer, and still GraphQL for a query', async () => {
  expect(await (await fetch(api.origin)).text()).toContain('explorer/main.js');
  const query = '{ community(id: "102") { name } }';
  const asked = await fetch(`${api.origin}/?${new URLSearchParams({ query })}`, {
    headers: { 'apollo-require-preflight': '1' },
  });
  const answers = [await asked.json(), (await api.post(JSON.stringify({ query }), {}, '/')).body];
  expect(answers.map(({ data }) => data.community.name)).toEqual(['Makers Guild', 'Makers Guild']);
});

test('mounted in another app, the explorer moves to the address from which its files are found', async () => {
  const server = express()
    .use('/plaza', pages(['/graphql']))
    .listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const page = await fetch(`http://127.0.0.1:${server.address().port}/plaza`);
  expect(new URL(page.url).pathname).toBe('/plaza/');
  expect((await fetch(new URL('explorer/main.js', page.url), { method: 'HEAD' })).status).toBe(200);
});

test.each(['graphiql', 'explorer'])('nothing outside the bundle of %s is served', async (page) => {
  expect((await fetch(`${api.origin}/${page}/..%2f..%2f..%2fpackage.json`)).status).toBe(404);
});
