import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { migrateDatabase } from '../../src/store/database.js';
import { clusterPaths } from '../../src/store/embedded/cluster.js';
import { findPostmaster } from '../../src/store/embedded/postmaster.js';
import { openEmbeddedDatabase } from '../../src/store/embedded.js';
import { scratchFolder, tuneForTests } from '../support/global-setup.js';
import { runSql } from '../support/postgres.js';

/** A server that no other test uses. As the embedded one, it comes back by itself on the same port. */
export async function ownPostgres() {
  const dataDir = mkdtempSync(join(scratchFolder(), 'plaza-simulation-'));
  const { url, close } = await openEmbeddedDatabase({ dataDir, logger: { info() {}, warn() {} } });
  const { cluster } = clusterPaths(dataDir);
  const urlOf = (name) => new URL(`/${name}`, url).href;
  await tuneForTests(url);
  await runSql(url, 'CREATE DATABASE migrated');
  await migrateDatabase(urlOf('migrated'));

  return {
    async freshDatabase() {
      await runSql(url, 'DROP DATABASE IF EXISTS simulated WITH (FORCE)');
      await runSql(url, 'CREATE DATABASE simulated TEMPLATE migrated STRATEGY file_copy');
      return urlOf('simulated');
    },
    /** SIGINT is a clean shutdown, and SIGQUIT a crash that needs recovery. */
    async restart(signal) {
      const { pid } = findPostmaster(cluster);
      process.kill(pid, signal);
      const isBack = (server) => server?.ready && server.pid !== pid;
      await vi.waitUntil(() => isBack(findPostmaster(cluster)), { timeout: 120_000, interval: 20 });
    },
    async close() {
      await close();
      rmSync(dataDir, { recursive: true, force: true });
    },
  };
}
