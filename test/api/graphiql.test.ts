import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { emptyParts } from './empty-parts.js';
import { demoDatabase, serve } from './serve.js';
import type { Served } from './serve.js';

const EXAMPLES = readdirSync('web/examples');
const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
  .find((path) => existsSync(path));

let api: Served;
beforeAll(async () => {
  api = await serve(await demoDatabase());
});
afterAll(() => api.close());

test.each(EXAMPLES)('the example %s finds rows on the demo chain', async (file) => {
  expect(emptyParts(await api.data(readFileSync(`web/examples/${file}`, 'utf8')))).toEqual([]);
});

test.each(['/', '/graphql', '/graphql/'])('%s gives a page whose files come from the same origin', async (path) => {
  const page = await fetch(api.origin + path, { headers: { accept: 'text/html' } });
  expect(page.headers.get('content-type')).toContain('text/html');
  expect(page.headers.get('content-security-policy')).toContain("default-src 'self';");
  const files = [...(await page.text()).matchAll(/(?:src|href)="(?!data:)(.+?)"/g)].map(
    ([, to]) => new URL(to, page.url),
  );
  expect(files.map(({ origin }) => origin)).toEqual([api.origin, api.origin]);
  for (const file of files) expect((await fetch(file, { method: 'HEAD' })).status).toBe(200);
});

test('nothing outside the bundle is served', async () => {
  expect((await fetch(`${api.origin}/graphiql/..%2f..%2fpackage.json`)).status).toBe(404);
});

test('in a browser, GraphiQL opens with the examples, runs one and completes a name', async ({ skip }) => {
  if (!executablePath) {
    console.warn('GraphiQL was not tested in a browser: there is no chromium on PATH.');
    skip();
  }
  const { chromium } = await import('playwright-core');
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(120_000);
  const problems: string[] = [];
  // A breach of the content security policy is an error in the console.
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('request', (request) => new URL(request.url()).origin !== api.origin && problems.push(request.url()));

  await page.goto(`${api.origin}/graphql`);
  const editor = page.locator('.graphiql-query-editor .view-lines').first();
  await editor.getByText('lastProcessedHeight').waitFor();
  expect(await page.locator('.graphiql-tab').count()).toBe(EXAMPLES.length);
  await page.getByRole('button', { name: /^Run/ }).first().click();
  await page.locator('.graphiql-response').getByText('memberCount').first().waitFor();

  // Only the worker, with the API's schema, knows this name.
  await editor.click();
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.insertText('{ tallySnapshotV');
  await page.keyboard.press('Control+Space');
  await page.locator('.suggest-widget').getByText('tallySnapshotVersions').first().waitFor();
  expect(problems).toEqual([]);
});
