import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/api/limits.js';
import { packageFile } from '../../src/model/package-root.js';
import { BLOCK_TIMES_TABLE } from '../../src/model/tables.js';
import { runSql } from '../support/postgres.js';
import { insert, insertCheckpoint } from './rows.js';
import { migratedDatabase, serve } from './serve.js';

const page = readFileSync(packageFile('docs/queries.md'), 'utf8');
const blocks = (language: string) => [...page.matchAll(new RegExp(`\`\`\`${language}([^\`]+)`, 'g'))].map((m) => m[1]!);

test('every query in docs/queries.md runs, and the first gives the answer shown', async () => {
  const url = await migratedDatabase();
  await insertCheckpoint(url);
  await runSql(
    url,
    `INSERT INTO ${BLOCK_TIMES_TABLE} (first_block, last_block, timestamp) VALUES (3, 3, '2024-01-01')`,
  );
  await insert(url, 'Community', [{ id: '1', name: 'Cafeteros' }]);
  await insert(url, 'Proposal', [
    { id: '0', communityId: '1', status: 'DECIDING', ayes: '3', submittedAt: '2024-05-01T07:00:06.001-05:00' },
  ]);
  const api = await serve(url);
  onTestFinished(api.close);
  const [first] = await Promise.all(blocks('graphql').map((query) => api.data(query)));
  expect(first).toEqual(JSON.parse(blocks('json')[0]!));
});

test('docs/queries.md gives each limit with its default', () => {
  const rows = [...page.matchAll(/^\| `(\w+)` +\| ([\d,]+) +\|/gm)];
  expect(Object.fromEntries(rows.map(([, name, value]) => [name, Number(value.replaceAll(',', ''))]))).toEqual(
    DEFAULT_LIMITS,
  );
});
