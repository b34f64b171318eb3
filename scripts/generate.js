// Brings the entity types up to date with schema.graphql. With a name and the URL of a scratch database,
// it also writes the migration that takes the tables from the existing migrations to the schema.
import { writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { loadModel } from '../dist/src/model/parse.js';
import { printEntities } from '../dist/src/model/print-entities.js';
import { dataSource } from '../dist/src/store/data-source.js';
import { migrateDatabase } from '../dist/src/store/database.js';

async function write(filepath, source) {
  writeFileSync(filepath, await format(source, { ...(await resolveConfig(filepath)), filepath }));
  console.log(`Wrote ${filepath}`);
}

async function writeMigration(name, databaseUrl) {
  await migrateDatabase(databaseUrl);
  const source = await dataSource(databaseUrl).initialize();
  // TypeORM leaves out the name of the current schema. For a user named plaza that is ours, and for others it is not.
  source.driver.searchSchema = 'public';
  const { upQueries } = await source.driver.createSchemaBuilder().log();
  await source.destroy();
  if (upQueries.length === 0) return console.log('The migrations already build these tables, so none was written.');
  const time = Date.now();
  const className = name.replace(/(?:^|-)(.)/g, (_, letter) => letter.toUpperCase()) + time;
  await write(
    `migrations/${time}-${name}.ts`,
    `import type { MigrationInterface, QueryRunner } from 'typeorm';

    const STATEMENTS = [${upQueries.map(({ query }) => `\`${query.trim()}\``).join(',\n')}];

    export class ${className} implements MigrationInterface {
      async up(runner: QueryRunner): Promise<void> {
        for (const statement of STATEMENTS) await runner.query(statement);
      }

      down(): Promise<void> {
        return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
      }
    }`,
  );
  console.log(`Add ${className} to migrations/index.ts`);
}

const [name, databaseUrl] = process.argv.slice(2);
await write('src/model/entities.ts', printEntities(loadModel()));
if (name) await writeMigration(name, databaseUrl);
