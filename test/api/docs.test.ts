import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { packageFile } from '../../src/model/package-root.js';
import { insert, insertCheckpoint } from './rows.js';
import { migratedDatabase, serve } from './serve.js';

const page = readFileSync(packageFile('docs/queries.md'), 'utf8');
const blocks = (language: string) => [...page.matchAll(new RegExp(`\`\`\`${language}([^\`]+)`, 'g'))].map((m) => m[1]!);

test('every query in docs/queries.md runs, and the first gives the answer shown', async () => {
  const url = await migratedDatabase();
  await insertCheckpoint(url);
  await insert(url, 'Community', [{ id: '1', name: 'Cafeteros' }]);
  await insert(url, 'Proposal', [
    { id: '0', communityId: '1', status: 'DECIDING', ayes: '3', submittedAt: '2024-05-01T07:00:06.001-05:00' },
  ]);
  const api = await serve(url);
  onTestFinished(api.close);
  const [first] = await Promise.all(blocks('graphql').map((query) => api.data(query)));
  expect(first).toEqual(JSON.parse(blocks('json')[0]!));
});
