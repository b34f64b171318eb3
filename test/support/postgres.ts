import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { inject } from 'vitest';

const made: string[] = [];

function newName() {
  made.push(`test_${randomBytes(8).toString('hex')}`);
  return made.at(-1);
}

/** Each database is a thousand files, so a whole run's would take gigabytes, and minutes to delete. */
export async function dropDatabases() {
  for (const name of made.splice(0))
    await runSql(inject('postgresUrl'), `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
}

/** The URL of a fresh, empty database, which lasts until the end of the test file. */
export async function createDatabase(): Promise<string> {
  const url = new URL(inject('postgresUrl'));
  const name = newName();
  await runSql(url.href, `CREATE DATABASE ${name}`);
  url.pathname = name;
  return url.href;
}

/** A copy of a database that `prepare` fills once for all files. */
export async function copyOf(template: string, prepare: (url: string) => Promise<unknown>) {
  const server = new pg.Client(inject('postgresUrl'));
  const urlOf = (name: string) => new URL(`/${name}`, inject('postgresUrl')).href;
  await server.connect();
  try {
    await server.query('SELECT pg_advisory_lock(hashtext($1))', [template]);
    if ((await server.query('SELECT FROM pg_database WHERE datname = $1', [template])).rowCount === 0) {
      await server.query(`CREATE DATABASE ${template}`);
      await prepare(urlOf(template));
    }
    const name = newName();
    await server.query(`CREATE DATABASE ${name} TEMPLATE ${template}`);
    return urlOf(name);
  } finally {
    await server.end();
  }
}

/** Empty tables. Loading TypeORM costs more than most tests, so only the first caller does. */
export const migratedDatabase = () =>
  copyOf('migrated_template', async (url) => (await import('../../src/store/database.js')).migrateDatabase(url));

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
