import { connectNode } from '../../src/chain/node.js';
import { checkStart } from '../../src/indexer/check-start.js';
import { runIndexer } from '../../src/indexer/run.js';
import { inspectDatabase, migrateDatabase } from '../../src/store/database.js';
import { migratedDatabase, runSql } from './postgres.js';

/** Runs one statement. Amounts come back as decimal strings. */
export const query = runSql;

/**
 * Indexes an endpoint up to `to` (by default its finalized head), into a fresh database unless one is given.
 * Takes the fields of IndexPlan, and `adapters`, `cachedRows`, `blocksPerCommit` and `chainTypes`.
 */
export async function indexChain(endpoint, options = {}) {
  const { adapters, cachedRows, blocksPerCommit, chainTypes, onProgress, from, pallets, chainId } = options;
  const databaseUrl = options.databaseUrl ?? (await migratedDatabase());
  const signal = options.signal ?? new AbortController().signal;
  const logs = [];
  const log = (level) => (message, fields) => logs.push({ level, message, ...fields });
  const logger = { info: log('info'), warn: log('warn') };
  const node = await connectNode({ endpoints: [endpoint].flat(), logger, signal, chainTypes });
  try {
    const plan = { from, to: options.to ?? (await node.finalizedHead()).height, pallets, chainId };
    await checkStart(node, plan, await inspectDatabase(databaseUrl));
    if (options.databaseUrl) await migrateDatabase(databaseUrl);
    await runIndexer({ node, databaseUrl, plan, logger, signal, adapters, cachedRows, blocksPerCommit, onProgress });
  } finally {
    node.close();
  }
  return { databaseUrl, logs, rows: (sql, values) => query(databaseUrl, sql, values) };
}
