import { describe, expect, onTestFinished, test } from 'vitest';
import { migrations } from '../../migrations/index.js';
import { reindex } from '../../src/indexer/reindex/reindex.js';
import { dataSource } from '../../src/store/data-source.js';
import { migrateDatabase } from '../../src/store/database.js';
import { serve } from '../api/serve.js';
import { indexChain } from '../support/indexing.js';
import { createDatabase, runSql } from '../support/postgres.js';
import { checkpointOf, keptLogs, stage, tablesOf } from './following.js';
import { answersOf, databaseOf, RELEASES } from './released.js';

const FIRST_FORMAT = migrations.slice(0, 2);
const BLOCKS_AFTER_RELEASE = 100;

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

/** Format 1 kept no runtimes, so their rows begin with the first block after it. It kept the times of its feed's blocks. */
function asFormat1Knew(tables) {
  const feed = tables.feed.map((row) => ({ ...row, changes: row.changes.filter(([entity]) => entity !== 'Runtime') }));
  const times = tables.times.filter(({ height }) => feed.some((row) => row.block_number === height));
  const others = Object.entries(tables).filter(([name]) => !name.includes('runtimes'));
  return { ...Object.fromEntries(others), feed, times };
}

test('a database of the first format is migrated, and indexed on to the tables of a clean run', async () => {
  const { node, databaseUrl, start, cleanTables } = await stage(50);
  await start({ plan: { to: 25 } }).ended;
  const old = await inFirstFormat(databaseUrl);
  expect(await checkpointOf(old)).not.toHaveProperty('finalized_height');

  const { logs } = await indexChain(node.url, { databaseUrl: old });
  expect(logs.filter(({ level }) => level === 'warn')).toEqual([]);
  expect(await checkpointOf(old)).toMatchObject({ height: 50, finalized_height: 50, generation: 0 });
  expect(asFormat1Knew(await tablesOf(old))).toEqual(asFormat1Knew(await cleanTables()));
});

/** For each table and view that a database has now, a query of the columns that it has now. */
async function queriesOfAllRows(url) {
  const relations = await runSql(
    url,
    `SELECT format('%I.%I', table_schema, table_name) AS name, string_agg(quote_ident(column_name), ', ') AS columns
    FROM information_schema.columns WHERE table_schema LIKE 'plaza%' AND table_name <> 'migrations' GROUP BY 1`,
  );
  return relations.map(({ name, columns }) => [
    name,
    `SELECT r::text FROM (SELECT ${columns} FROM ${name}) r ORDER BY 1`,
  ]);
}

async function rowsOf(url, queries) {
  const rows = {};
  for (const [name, sql] of queries) rows[name] = await runSql(url, sql);
  return rows;
}

describe.each(RELEASES)('the database that the release %s wrote', (release) => {
  test('has the same rows in every table and view after the migrations', async () => {
    const url = await databaseOf(release);
    const queries = await queriesOfAllRows(url);
    const before = await rowsOf(url, queries);
    expect(before['plaza_views.refunds'].length).toBeGreaterThan(0);
    await migrateDatabase(url);
    expect(await runSql(url, 'TABLE plaza_internal.migrations')).toHaveLength(migrations.length);
    expect(await rowsOf(url, queries)).toEqual(before);
  });

  test("gives the release's own answers", async () => {
    const url = await databaseOf(release);
    await migrateDatabase(url);
    const api = await serve(url);
    onTestFinished(api.close);
    const answers = Object.entries(answersOf(release));
    expect(answers.length).toBeGreaterThan(0);
    for (const [query, answer] of answers) expect.soft(await api.data(query), query).toEqual(answer);
  });

  test('is indexed on to the tables of a clean run', async () => {
    const databaseUrl = await databaseOf(release);
    const { height } = await checkpointOf(databaseUrl);
    const { node, cleanTables } = await stage(height + BLOCKS_AFTER_RELEASE);
    const clean = await cleanTables();

    const { logs } = await indexChain(node.url, { databaseUrl });
    expect(logs.filter(({ level }) => level === 'warn')).toEqual([]);
    expect(asFormat1Knew(await tablesOf(databaseUrl))).toEqual(asFormat1Knew(clean));

    await reindex({ databaseUrl, logger: keptLogs().logger, signal: new AbortController().signal });
    const { times, ...rebuilt } = await tablesOf(databaseUrl);
    expect({ ...rebuilt, times: clean.times }).toEqual(clean);
    expect(clean.times).toEqual(expect.arrayContaining(times));
  });
});
