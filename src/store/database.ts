import type pg from 'pg';
import type { DataSource } from 'typeorm';
import { migrations } from '../../migrations/index.js';
import {
  CHECKPOINT_TABLE,
  type CheckpointRow,
  CURRENT_SCHEMA,
  HISTORY_SCHEMA,
  INTERNAL_SCHEMA,
} from '../model/tables.js';
import { messageOf, UserError } from '../report/errors.js';
import { redact } from '../report/redact.js';
import { connect } from './connection.js';

const OLDEST_POSTGRES = 15;
const MIGRATIONS_TABLE = `${INTERNAL_SCHEMA}.migrations`;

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
  const { rows } = await client.query<CheckpointRow>(`SELECT * FROM ${CHECKPOINT_TABLE}`);
  return rows[0];
}

/** Applies the pending migrations, all or none. */
export async function migrateDatabase(url: string): Promise<void> {
  const client = await connect(url);
  let source: DataSource | undefined;
  try {
    await client.query("SELECT pg_advisory_lock(hashtext('plaza:migrate'))");
    const applied = await checkNotNewer(client, url);
    if (applied === migrations.length) return;
    if (applied === 0) {
      const schemas = [CURRENT_SCHEMA, HISTORY_SCHEMA, INTERNAL_SCHEMA];
      await client.query(schemas.map((schema) => `CREATE SCHEMA IF NOT EXISTS ${schema};`).join(''));
    }
    // TypeORM takes longer to load than the rest of a start does.
    const { dataSource } = await import('./data-source.js');
    source = await dataSource(url).initialize();
    await source.runMigrations({ transaction: 'all' });
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(
      `Cannot set up Plaza's tables in ${redact(url)}: ${messageOf(error)}.\n` +
        `Use a writable database in which this user may create schemas, and where no other program uses "${CURRENT_SCHEMA}".`,
      { cause: error },
    );
  } finally {
    await source?.destroy();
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

/** Returns how many migrations the database has. */
export async function checkNotNewer(client: pg.Client, url: string): Promise<number> {
  if (!(await hasTable(client, MIGRATIONS_TABLE))) return 0;
  const { rows } = await client.query<{ name: string }>(`SELECT name FROM ${MIGRATIONS_TABLE}`);
  const unknown = rows.find(({ name }) => !migrations.some((migration) => migration.name === name));
  if (!unknown) return rows.length;
  throw new UserError(
    `The database at ${redact(url)} was written by a newer Plaza: it has the migration ${unknown.name}.\n` +
      'Upgrade Plaza, or use another database.',
  );
}

async function hasTable(client: pg.Client, table: string): Promise<boolean> {
  const query = "SELECT FROM pg_tables WHERE schemaname || '.' || tablename = $1";
  return (await client.query(query, [table])).rowCount === 1;
}
