import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { inject } from 'vitest';

/** The URL of a fresh, empty database. It goes with the server at the end of the run. */
export async function createDatabase(): Promise<string> {
  const url = new URL(inject('postgresUrl'));
  const name = `test_${randomBytes(8).toString('hex')}`;
  await runSql(url.href, `CREATE DATABASE ${name}`);
  url.pathname = name;
  return url.href;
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
