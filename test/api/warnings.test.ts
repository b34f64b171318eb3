import { expect, onTestFinished, test } from 'vitest';
import { Monitor } from '../../src/api/monitoring/monitor.js';
import { CHECKPOINT_TABLE } from '../../src/model/tables.js';
import { listen } from '../cli/nodes.js';
import { metricsAt } from '../cli/plaza.js';
import { runSql } from '../support/postgres.js';
import { insert, insertCheckpoint } from './rows.js';
import { migratedDatabase, serve } from './serve.js';

const runtime = (specVersion: number, more = {}) => ({
  ...{ id: `kreivo-${specVersion}`, specName: 'kreivo-parachain', specVersion },
  ...{ newestChecked: 136, unmappedEvents: [], ...more },
});

async function watched() {
  const url = await migratedDatabase();
  await insertCheckpoint(url);
  const api = await serve(url);
  const monitor = new Monitor({ lastBlock: 120 });
  monitor.watchDatabase(url);
  onTestFinished(() => Promise.all([api.close(), monitor.close()]));
  const { port } = await listen((request, response) => monitor.answers(request, response));
  async function gauges() {
    const metrics = Object.entries(await metricsAt(`http://127.0.0.1:${port}`));
    return Object.fromEntries(metrics.filter(([name]) => /^plaza_(warning|ready)/.test(name)));
  }
  const metadata = async () => (await api.data('{ _metadata { relayBlock warnings { code message } } }'))._metadata;
  return { url, gauges, metadata };
}

const flagged = (reindex: number, unchecked: number, unmapped: number) => ({
  plaza_ready: 1,
  'plaza_warning{code="REINDEX_NEEDED"}': reindex,
  'plaza_warning{code="UNCHECKED_RUNTIME"}': unchecked,
  'plaza_warning{code="UNMAPPED_EVENTS"}': unmapped,
});

test('_metadata and the metrics warn of the present runtime and of a needed reindex, and the server stays ready', async () => {
  const { url, gauges, metadata } = await watched();
  await insert(url, 'Runtime', [runtime(135, { lastBlock: 9, unmappedEvents: ['Payments.Gone'] }), runtime(136)]);
  expect((await metadata()).warnings).toEqual([]);
  await expect.poll(gauges).toEqual(flagged(0, 0, 0));

  await runSql(url, 'UPDATE plaza.runtimes SET last_block = 99 WHERE last_block IS NULL');
  await insert(url, 'Runtime', [runtime(137, { unmappedEvents: ['Payments.PaymentSplit'] })]);
  expect((await metadata()).warnings).toEqual([
    { code: 'UNCHECKED_RUNTIME', message: expect.stringContaining('kreivo-parachain 137') },
    { code: 'UNMAPPED_EVENTS', message: expect.stringContaining('Payments.PaymentSplit') },
  ]);
  await expect.poll(gauges).toEqual(flagged(0, 1, 1));

  await runSql(url, `UPDATE ${CHECKPOINT_TABLE} SET reindex_reason = 'Rows are wrong.'`);
  expect((await metadata()).warnings[0]).toEqual({
    code: 'REINDEX_NEEDED',
    message: expect.stringContaining('Rows are wrong.'),
  });
  await expect.poll(gauges).toEqual(flagged(1, 1, 1));
});

test('a database that no indexer has upgraded yet has unknown warnings, which is not none', async () => {
  const { url, gauges, metadata } = await watched();
  await runSql(
    url,
    `DROP TABLE plaza.runtimes, plaza_internal.block_times CASCADE;
    ALTER TABLE ${CHECKPOINT_TABLE} DROP reindex_reason, DROP rescan_from`,
  );
  expect(await metadata()).toEqual({ relayBlock: null, warnings: null });
  await expect.poll(gauges).toEqual({ plaza_ready: 1 });
});
