import { expect, onTestFinished, test } from 'vitest';
import { readStatus } from '../../src/indexer/status.js';
import { openWriter } from '../../src/store/writer.js';
import { indexChain } from '../support/indexing.js';
import { createDatabase } from '../support/postgres.js';
import { sharedNode } from './nodes.js';
import { plaza, refusal } from './plaza.js';

const head = 12;
const node = sharedNode({ height: head, blockTimeMs: 0 });

test('status measures the lag against a node, sees an indexer, and refuses the node of another chain', async () => {
  const { databaseUrl, rows } = await indexChain(node.url, { to: 1 });
  const flags = ['--database-url', databaseUrl, '--endpoint', node.url];

  const status = JSON.parse((await plaza(['status', '--json', ...flags]).ended).stdout);
  expect(status).toMatchObject({ height: 1, finalizedHeight: head, lagBlocks: head - 1, isIndexing: false });
  expect(status.pallets).toContainEqual({ name: 'Orders', events: 0 });
  expect(status.lastCommitAt).toBe(
    (await rows('SELECT updated_at FROM plaza_internal.checkpoint'))[0].updated_at.toISOString(),
  );

  const writer = await openWriter(databaseUrl);
  onTestFinished(writer.close);
  expect((await readStatus(databaseUrl)).isIndexing).toBe(true);

  await rows("UPDATE plaza_internal.checkpoint SET genesis_hash = '0x01'");
  expect(await refusal(['status', ...flags])).toContain('The database holds another chain');
  expect(await refusal(['verify', '--database-url', databaseUrl])).toContain('Give --endpoint or --project');
});

test('status says so where there is no index, and makes none', async () => {
  expect(await refusal(['status'])).toContain('There is no index in .plaza');
  expect(await refusal(['status', '--database-url', await createDatabase()])).toContain('Nothing is indexed');
});
