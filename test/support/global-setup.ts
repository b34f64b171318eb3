import { existsSync, mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import type { TestProject } from 'vitest/node';
import { openEmbeddedDatabase } from '../../src/store/embedded.js';

declare module 'vitest' {
  interface ProvidedContext {
    postgresUrl: string;
  }
}

/** Memory, where the system offers plenty as a folder. */
export function scratchFolder() {
  const memory = existsSync('/dev/shm') && statfsSync('/dev/shm');
  return memory && memory.bavail * memory.bsize > 8 * 2 ** 30 ? '/dev/shm' : tmpdir();
}

/** Tests make hundreds of databases, none of which has to survive a power cut, and log in many thousand times. */
export async function tuneForTests(url: string) {
  const client = new pg.Client(url);
  await client.connect();
  for (const setting of ['fsync', 'full_page_writes', 'autovacuum'])
    await client.query(`ALTER SYSTEM SET ${setting} = off`);
  await client.query(`SET scram_iterations = 1; ALTER ROLE CURRENT_USER PASSWORD '${client.password}'`);
  await client.query('SELECT pg_reload_conf()');
  await client.end();
}

/** One real PostgreSQL for the whole run, in a folder and on a port of its own. */
export default async function startPostgres(project: TestProject) {
  const dataDir = mkdtempSync(join(scratchFolder(), 'plaza-test-'));
  const server = await openEmbeddedDatabase({ dataDir, logger: console });
  await tuneForTests(server.url);
  project.provide('postgresUrl', server.url);
  return async () => {
    await server.close();
    rmSync(dataDir, { recursive: true, force: true });
  };
}
