import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { openEmbeddedDatabase } from '../../src/store/embedded.js';

declare module 'vitest' {
  interface ProvidedContext {
    postgresUrl: string;
  }
}

/** One real PostgreSQL for the whole run, in a folder and on a port of its own. */
export default async function startPostgres(project: TestProject) {
  const dataDir = mkdtempSync(join(tmpdir(), 'plaza-test-'));
  const server = await openEmbeddedDatabase({ dataDir, role: 'writer', logger: console });
  project.provide('postgresUrl', server.url);
  return async () => {
    await server.close();
    rmSync(dataDir, { recursive: true, force: true });
  };
}
