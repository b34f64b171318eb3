// Databases that releases wrote of the demo chain, with their API's answers. scripts/freeze-release.js makes them.
import { readdirSync, readFileSync } from 'node:fs';
import { brotliDecompressSync } from 'node:zlib';
import pg from 'pg';
import { createDatabase } from '../support/postgres.js';

const FOLDER = new URL('released/', import.meta.url);
const unpack = (file: string) => brotliDecompressSync(readFileSync(new URL(file, FOLDER))).toString();

/** Each is named by its commit. */
export const RELEASES = readdirSync(FOLDER).flatMap((file) => /^(\w+)\.sql\.br$/.exec(file)?.[1] ?? []);

/** By query. */
export const answersOf = (release: string) => JSON.parse(unpack(`${release}.answers.json.br`));

export async function databaseOf(release: string) {
  const url = await createDatabase();
  const client = new pg.Client(url);
  await client.connect();
  await client.query(unpack(`${release}.sql.br`)).finally(() => client.end());
  return url;
}
