import { setFlagsFromString } from 'node:v8';
import type { ChainNode } from '../chain/node.js';
import { checkStart } from '../indexer/check-start.js';
import { type CheckpointRow, isFormat1 } from '../model/tables.js';
import { logWarnings } from '../model/warnings.js';
import type { Logger } from '../report/logger.js';
import { redact } from '../report/redact.js';
import { connect } from '../store/connection.js';
import { inspectDatabase, migrateDatabase } from '../store/database.js';
import { hasEmbeddedDatabase } from '../store/embedded.js';
import { readWarnings } from '../store/warnings.js';
import { advanceDemo, openChain } from './chain-source.js';
import { defaultDataDir, findDatabase, joinEmbedded, knownChain } from './find-index.js';
import type { Session } from './session.js';
import type { Settings } from './settings.js';

/** Makes every check that can refuse a run, and only then creates or migrates the database. */
export async function prepareIndexing(
  settings: Settings,
  session: Session,
): Promise<{ node: ChainNode; databaseUrl: string }> {
  const { plan } = settings;
  const isOurChain = await knownChain(settings, session);
  const { node, demo } = await openChain(settings, session, isOurChain);

  const dataDir = settings.dataDir ?? defaultDataDir(node);
  let { databaseUrl } = settings;
  if (!databaseUrl && hasEmbeddedDatabase(dataDir)) databaseUrl = await joinEmbedded(dataDir, session);
  const checkpoint = databaseUrl ? await session.unlessStopped(inspectDatabase(databaseUrl)) : undefined;
  if (demo && checkpoint?.genesis_hash === node.genesisHash) {
    await advanceDemo(demo, checkpoint.height, session.signal);
  }
  await session.unlessStopped(checkStart(node, plan, checkpoint));

  if (demo) session.output.demo();
  databaseUrl ??= await joinEmbedded(dataDir, session);
  await migrateDatabase(databaseUrl);
  session.signal.throwIfAborted();
  const database = settings.databaseUrl ? redact(databaseUrl) : dataDir;
  session.logger.info('Indexing', { chain: node.name, database, resumingAfter: checkpoint?.height });
  return { node, databaseUrl };
}

/** Finds the database to serve, and writes nothing to it. */
export async function prepareServing(settings: Settings, session: Session): Promise<string> {
  const { databaseUrl, checkpoint } = await findDatabase(settings, session);
  if (checkpoint) await logIndex(databaseUrl, checkpoint, session.logger);
  else session.logger.warn('Nothing is indexed in this database yet: run "plaza index" on it');
  return databaseUrl;
}

async function logIndex(databaseUrl: string, checkpoint: CheckpointRow, logger: Logger): Promise<void> {
  logger.info('Found an index', { chain: checkpoint.chain, height: checkpoint.height });
  if (isFormat1(checkpoint))
    logger.warn('An older Plaza wrote this database, and some fields fail until "plaza index" has migrated it');
  const client = await connect(databaseUrl);
  const warnings = await readWarnings(client, checkpoint).finally(() => client.end());
  logWarnings(logger, warnings);
}

/**
 * A backfill makes garbage fast and keeps little. On a machine with much memory, V8 would let the heap grow to four
 * times what is live before it collects. This sets a pace and no limit, so a large state still fits.
 * It applies to the whole process, so the library leaves it alone.
 */
export function collectGarbageSooner(): void {
  setFlagsFromString('--heap-growing-percent=70');
}
