import { readFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { describe, expect, it } from 'vitest';
import { loadModel } from '../../src/model/parse.js';
import { printEntities } from '../../src/model/print-entities.js';
import { dataSource } from '../../src/store/data-source.js';
import { inspectDatabase, migrateDatabase } from '../../src/store/database.js';
import { query } from '../support/indexing.js';
import { createDatabase } from '../support/postgres.js';

async function pendingStatements(url) {
  const source = await dataSource(url).initialize();
  const { upQueries } = await source.driver.createSchemaBuilder().log();
  await source.destroy();
  return upQueries.map((statement) => statement.query);
}

describe('schema.graphql', () => {
  it('is what the migrations build', async () => {
    const url = await createDatabase();
    await Promise.all([migrateDatabase(url), migrateDatabase(url)]);
    expect(await pendingStatements(url)).toEqual([]);
    await query(url, 'ALTER TABLE plaza.payments DROP COLUMN remark_raw');
    expect(await pendingStatements(url)).toEqual([expect.stringContaining('remark_raw')]);
  });

  it('is what the entity types say', async () => {
    const filepath = 'src/model/entities.ts';
    const printed = await format(printEntities(loadModel()), { ...(await resolveConfig(filepath)), filepath });
    expect(readFileSync(filepath, 'utf8')).toBe(printed);
  });

  it("keeps within SubQuery's ten indexes for an entity, and derives lists from real relations", () => {
    const { entities } = loadModel();
    expect(entities.filter(({ fields }) => fields.filter((field) => field.indexed).length > 10)).toEqual([]);
    for (const { name, derived } of entities) {
      for (const { target, via } of derived) {
        const field = entities.find((entity) => entity.name === target).fields.find((other) => other.name === via);
        expect(field.relation.target).toBe(name);
      }
    }
  });
});

describe('opening a database', () => {
  it('writes nothing while inspecting', async () => {
    const url = await createDatabase();
    expect(await inspectDatabase(url)).toBeUndefined();
    expect(await query(url, "SELECT nspname FROM pg_namespace WHERE nspname LIKE 'plaza%'")).toEqual([]);
  });

  it('refuses one that a newer Plaza wrote', async () => {
    const url = await createDatabase();
    await migrateDatabase(url);
    await query(
      url,
      "INSERT INTO plaza_internal.migrations (timestamp, name) VALUES (4102444800000, 'Later4102444800000')",
    );
    await expect(inspectDatabase(url)).rejects.toThrow(/newer Plaza.*Later4102444800000/);
    await expect(migrateDatabase(url)).rejects.toThrow(/newer Plaza/);
  });

  it("leaves another program's table of the same name alone", async () => {
    const url = await createDatabase();
    await query(url, 'CREATE SCHEMA plaza; CREATE TABLE plaza.votes AS SELECT 1 AS theirs');
    await expect(migrateDatabase(url)).rejects.toThrow(/Cannot set up Plaza's tables.*"votes" already exists/);
    expect(await query(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'plaza'")).toEqual([
      { tablename: 'votes' },
    ]);
  });
});
