import { expect, onTestFinished, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { CHECKPOINT_TABLE } from '../../src/model/tables.js';
import { migrateDatabase } from '../../src/store/database.js';
import { createDatabase, runSql } from '../support/postgres.js';
import { insert, insertCheckpoint, model } from './rows.js';
import { migratedDatabase, serve } from './serve.js';

async function served(url: string) {
  const api = await serve(url);
  onTestFinished(api.close);
  return api;
}

test('answers from an empty database on, as the tables and the first commit arrive', async () => {
  const url = await createDatabase();
  const api = await served(url);
  const query = '{ votes { totalCount } _metadata { lastProcessedHeight dbSize } }';
  expect(await api.ask(query)).toMatchObject({
    data: { votes: null, _metadata: { lastProcessedHeight: null, dbSize: null } },
    errors: [{ message: expect.stringContaining('`plaza index` creates them'), extensions: { code: 'UNAVAILABLE' } }],
  });

  await migrateDatabase(url);
  expect(await api.data(query)).toEqual({
    votes: { totalCount: 0 },
    _metadata: { lastProcessedHeight: null, dbSize: expect.stringMatching(/^\d{7,}$/) },
  });

  await insertCheckpoint(url);
  expect((await api.data(query))._metadata.lastProcessedHeight).toBe(120);
});

test('reports the checkpoint and the tables', async () => {
  const url = await migratedDatabase();
  await insertCheckpoint(url);
  await insert(url, 'Vote', [{ id: 'a' }, { id: 'b' }]);
  await runSql(url, 'ANALYZE plaza.votes');
  const expected = {
    lastProcessedHeight: 120,
    lastProcessedTimestamp: '1714564806001',
    targetHeight: 150,
    startHeight: 3,
    chain: 'Kreivo',
    specName: 'kreivo-parachain',
    genesisHash: '0xab',
    unknownEvents: 2,
    indexerNodeVersion: '0.0.7',
    indexerHealthy: false,
    queryNodeVersion: manifest.version,
  };
  const api = await served(url);
  const { own, other, sizes } = await api.data(`{
    own: _metadata(chainId: "0xAB") { ${Object.keys(expected).join(' ')} }
    other: _metadata(chainId: "0xff") { chain }
    sizes: _metadata { rowCountEstimate { table estimate } }
  }`);
  expect(own).toEqual(expected);
  expect(other).toBeNull();
  expect(sizes.rowCountEstimate).toHaveLength(model.entities.length);
  expect(sizes.rowCountEstimate.filter(({ estimate }) => estimate !== 0).map(({ table }) => table)).toEqual(['votes']);

  await runSql(url, `UPDATE ${CHECKPOINT_TABLE} SET updated_at = now()`);
  expect(await api.data('{ _metadata { indexerHealthy } }')).toEqual({ _metadata: { indexerHealthy: true } });
});

test("the database's own words reach the log and not the client", async () => {
  const url = await migratedDatabase();
  await runSql(url, 'ALTER TABLE plaza.votes DROP COLUMN slot');
  const api = await served(url);
  const { errors } = await api.ask('{ votes { nodes { slot } } }');
  expect(errors).toMatchObject([{ extensions: { code: 'UNAVAILABLE' } }]);
  expect(JSON.stringify(errors)).not.toMatch(/does not exist|slot/);
  expect(api.warnings).toEqual(['A statement of the API failed.']);
});
