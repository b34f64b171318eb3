import type pg from 'pg';
import { DataSource } from 'typeorm';
import { migrations } from '../../migrations/index.js';
import { loadModel } from '../model/parse.js';
import { CHECKPOINT_TABLE, CURRENT_SCHEMA, HISTORY_SCHEMA, INTERNAL_SCHEMA } from '../model/tables.js';
import type { CheckpointRow } from '../model/tables.js';
import { messageOf, UserError } from '../report/errors.js';
import { redact } from '../report/redact.js';
import { connect } from './connection.js';
import { entitySchemas } from './entity-schemas.js';

const OLDEST_POSTGRES = 15;
const MIGRATIONS_TABLE = `${INTERNAL_SCHEMA}.migrations`;

export function dataSource(url: string): DataSource {
  return new DataSource({
    type: 'postgres',
    url,
    schema: INTERNAL_SCHEMA,
    entities: entitySchemas(loadModel()),
    migrations,
    installExtensions: false,
    // The default logger prints a failed migration itself, beside our own message.
    logger: 'debug',
  });
}

/** Checks that this Plaza can use the database, and returns how far it is indexed. Writes nothing. */
export async function inspectDatabase(url: string): Promise<CheckpointRow | undefined> {
  const client = await connect(url);
  try {
    await checkServer(client, url);
    await checkNotNewer(client, url);
    return await readCheckpoint(client);
  } finally {
    await client.end();
  }
}

export async function readCheckpoint(client: pg.Client): Promise<CheckpointRow | undefined> {
  if (!(await hasTable(client, CHECKPOINT_TABLE))) return undefined;
  return (await client.query<CheckpointRow>(`SELECT * FROM ${CHECKPOINT_TABLE}`)).rows[0];
}

/** Applies the pending migrations, all or none. */
export async function migrateDatabase(url: string): Promise<void> {
  const client = await connect(url);
  const source = dataSource(url);
  try {
    await client.query("SELECT pg_advisory_lock(hashtext('plaza:migrate'))");
    await checkNotNewer(client, url);
    if (!(await hasTable(client, MIGRATIONS_TABLE))) {
      const schemas = [CURRENT_SCHEMA, HISTORY_SCHEMA, INTERNAL_SCHEMA];
      await client.query(schemas.map((schema) => `CREATE SCHEMA IF NOT EXISTS ${schema};`).join(''));
    }
    await source.initialize();
    await source.runMigrations({ transaction: 'all' });
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(
      `Cannot set up Plaza's tables in ${redact(url)}: ${messageOf(error)}.\n` +
        `Use a writable database in which this user may create schemas, and where no other program uses "${CURRENT_SCHEMA}".`,
      { cause: error },
    );
  } finally {
    if (source.isInitialized) await source.destroy();
    await client.end();
  }
}

async function checkServer(client: pg.Client, url: string): Promise<void> {
  const { rows } = await client.query<{ major: number; encoding: string }>(
    "SELECT current_setting('server_version_num')::int / 10000 AS major, current_setting('server_encoding') AS encoding",
  );
  for (const { major, encoding } of rows) {
    if (major < OLDEST_POSTGRES) {
      throw new UserError(`${redact(url)} runs PostgreSQL ${major}.\nUse PostgreSQL ${OLDEST_POSTGRES} or later.`);
    }
    if (encoding !== 'UTF8') {
      throw new UserError(
        `${redact(url)} has the encoding ${encoding}, which cannot hold all of a chain's text.\n` +
          "Use a database made with: CREATE DATABASE plaza ENCODING 'UTF8' TEMPLATE template0",
      );
    }
  }
}

async function checkNotNewer(client: pg.Client, url: string): Promise<void> {
  if (!(await hasTable(client, MIGRATIONS_TABLE))) return;
  const { rows } = await client.query<{ name: string }>(`SELECT name FROM ${MIGRATIONS_TABLE}`);
  const unknown = rows.find(({ name }) => !migrations.some((migration) => migration.name === name));
  if (!unknown) return;
  throw new UserError(
    `The database at ${redact(url)} was written by a newer Plaza: it has the migration ${unknown.name}.\n` +
      'Upgrade Plaza, or use another database.',
  );
}

async function hasTable(client: pg.Client, table: string): Promise<boolean> {
  const query = "SELECT FROM pg_tables WHERE schemaname || '.' || tablename = $1";
  return (await client.query(query, [table])).rowCount === 1;
}
