import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { inject } from 'vitest';

const TEMPLATE = 'migrated_template';

/** The URL of a fresh, empty database. It goes with the server at the end of the run. */
export async function createDatabase(): Promise<string> {
  const url = new URL(inject('postgresUrl'));
  const name = `test_${randomBytes(8).toString('hex')}`;
  await runSql(url.href, `CREATE DATABASE ${name}`);
  url.pathname = name;
  return url.href;
}

/** A copy of one database that is migrated once for all files, because migrating costs more than most tests. */
export async function migratedDatabase() {
  const server = new pg.Client(inject('postgresUrl'));
  const urlOf = (name: string) => new URL(`/${name}`, inject('postgresUrl')).href;
  await server.connect();
  try {
    await server.query('SELECT pg_advisory_lock(hashtext($1))', [TEMPLATE]);
    if ((await server.query('SELECT FROM pg_database WHERE datname = $1', [TEMPLATE])).rowCount === 0) {
      const { migrateDatabase } = await import('../../src/store/database.js');
      await server.query(`CREATE DATABASE ${TEMPLATE}`);
      await migrateDatabase(urlOf(TEMPLATE));
    }
    const name = `test_${randomBytes(8).toString('hex')}`;
    await server.query(`CREATE DATABASE ${name} TEMPLATE ${TEMPLATE}`);
    return urlOf(name);
  } finally {
    await server.end();
  }
}

/** The rows of one statement, on a connection of its own. */
export async function runSql(url: string, sql: string, values: unknown[] = []) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(sql, values)).rows;
  } finally {
    await client.end();
  }
}
