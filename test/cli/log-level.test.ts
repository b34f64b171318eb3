import { expect, test } from 'vitest';
import { migratedDatabase } from '../support/postgres.js';
import { alteredNode, sharedNode } from './nodes.js';
import { plaza } from './plaza.js';

const node = sharedNode({ height: 5, blockTimeMs: 0 });
const SECRETS = ['hunter2pass', 'f00dfacekey'];

/** Indexes through a node that has credentials in its URL, and quotes them when it refuses one call. */
async function indexWith(flags: string[], env = {}) {
  const asked = [];
  const origin = await alteredNode(node.url, (method) => {
    const isRefused = method === 'chain_getBlock' && !asked.includes(method);
    asked.push(method);
    if (isRefused) return { error: { code: 429, message: `Too many requests for ${SECRETS.join(' and ')}` } };
  });
  const endpoint = `${origin.replace('//', `//me:${SECRETS[0]}@`)}/?key=${SECRETS[1]}`;
  const args = ['index', '--endpoint', endpoint, '--database-url', await migratedDatabase(), '--to=5', ...flags];
  const run = plaza(args, { env });
  const { code, stdout, stderr } = await run.ended;
  expect(code, stderr).toBe(0);
  return { asked, logs: run.logs(), printed: stdout + stderr };
}

const levelsIn = (logs) => new Set(logs.map(({ level }) => level));

test('debug traces every method that the node was asked, and a refusal, with no credential', async () => {
  const { asked, logs, printed } = await indexWith(['--log-level=debug'], { PLAZA_LOG_LEVEL: 'warn' });
  const calls = logs.filter(({ level, message }) => level === 'debug' && message === 'RPC call');
  expect(new Set(calls.map(({ method }) => method))).toEqual(new Set(asked));
  expect(calls).toContainEqual(
    expect.objectContaining({
      method: 'chain_getBlock',
      outcome: 'refused',
      reason: expect.stringContaining('Too many requests for *** and ***'),
    }),
  );
  expect(levelsIn(logs)).toContain('info');
  for (const secret of SECRETS) expect(printed).not.toContain(secret);
});

test('by default there is no trace', async () => {
  const levels = levelsIn((await indexWith([])).logs);
  expect(levels).toContain('info');
  expect(levels).not.toContain('debug');
});

test('the variable can leave only the warnings', async () => {
  const run = plaza(['serve', '--port=0', '--database-url', await migratedDatabase()], {
    env: { PLAZA_LOG_LEVEL: 'warn' },
  });
  await run.logged('Nothing is indexed in this database yet: run "plaza index" on it');
  // A stop is logged as info.
  expect((await run.stop()).code).toBe(0);
  expect(levelsIn(run.logs())).toEqual(new Set(['warn']));
});
