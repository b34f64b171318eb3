import { expect, onTestFinished, test } from 'vitest';
import { migrations } from '../../migrations/index.js';
import { IndexGauge } from '../../src/api/monitoring/index-gauge.js';
import { dataSource } from '../../src/store/data-source.js';
import { indexChain } from '../support/indexing.js';
import { createDatabase, runSql } from '../support/postgres.js';
import { checkpointOf, stage, tablesOf } from './following.js';

const FIRST_FORMAT = migrations.slice(0, 2);

/** A database with only the tables and columns of the first format, holding the rows of another. */
async function inFirstFormat(from) {
  const url = await createDatabase();
  await runSql(url, 'CREATE SCHEMA plaza; CREATE SCHEMA plaza_history; CREATE SCHEMA plaza_internal');
  const source = await dataSource(url).setOptions({ migrations: FIRST_FORMAT }).initialize();
  await source.runMigrations();
  const names = await source.query(`SELECT format('%I.%I', schemaname, tablename) AS name FROM pg_tables
    WHERE schemaname LIKE 'plaza%' AND tablename <> 'migrations'`);
  for (const { name } of names) {
    const [{ json }] = await runSql(from, `SELECT json_agg(t)::text AS json FROM ${name} t`);
    await source.query(`INSERT INTO ${name} SELECT * FROM json_populate_recordset(null::${name}, $1)`, [json]);
  }
  await source.destroy();
  return url;
}

test('a database of the first format is migrated, and indexed on to the tables of a clean run', async () => {
  const { node, databaseUrl, start, cleanTables } = await stage(50);
  await start({ plan: { to: 25 } }).ended;
  const old = await inFirstFormat(databaseUrl);
  expect(await checkpointOf(old)).not.toHaveProperty('finalized_height');
  const gauge = new IndexGauge(old);
  onTestFinished(() => gauge.close());
  await expect.poll(() => gauge.read()).toMatchObject({ height: 25, finalizedHeight: 25 });

  const { logs } = await indexChain(node.url, { databaseUrl: old });
  expect(logs.filter(({ level }) => level === 'warn')).toEqual([]);
  expect(await checkpointOf(old)).toMatchObject({ height: 50, finalized_height: 50, generation: 0 });
  expect(await tablesOf(old)).toEqual(await cleanTables());
});
