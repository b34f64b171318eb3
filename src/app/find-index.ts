import type { ChainNode } from '../chain/node.js';
import { checkSameChain } from '../indexer/same-chain.js';
import type { CheckpointRow } from '../model/tables.js';
import { UserError } from '../report/errors.js';
import { inspectDatabase } from '../store/database.js';
import { hasEmbeddedDatabase, openEmbeddedDatabase } from '../store/embedded.js';
import { openChain } from './chain-source.js';
import { defaultDataDir, isIndexedHere, noIndex, onlyDataDir } from './data-dir.js';
import type { Session } from './session.js';
import type { Settings } from './settings.js';

/** Opens the database that the settings mean, as a reader beside any indexer. Creates and writes nothing. */
export async function findDatabase(
  settings: Settings,
  session: Session,
  node?: ChainNode,
): Promise<{ databaseUrl: string; checkpoint: CheckpointRow | undefined }> {
  let { databaseUrl } = settings;
  if (databaseUrl === undefined) {
    const dataDir = settings.dataDir ?? (await dataDirOfChain(settings, session, node));
    if (!hasEmbeddedDatabase(dataDir)) throw noIndex(dataDir);
    databaseUrl = await joinEmbedded(dataDir, session);
  }
  const checkpoint = await session.unlessStopped(inspectDatabase(databaseUrl));
  const { chainId } = settings.plan;
  if (checkpoint && chainId && checkpoint.genesis_hash !== chainId) {
    throw new UserError(
      `The database holds another chain (${checkpoint.genesis_hash}) than the project's chainId (${chainId}).\n` +
        'Use another database, or leave out --project.',
    );
  }
  return { databaseUrl, checkpoint };
}

/** A database in which something is indexed, from the node's chain if there is a node. */
export async function findIndex(
  settings: Settings,
  session: Session,
  node?: ChainNode,
): Promise<{ databaseUrl: string; checkpoint: CheckpointRow }> {
  const { databaseUrl, checkpoint } = await findDatabase(settings, session, node);
  if (!checkpoint) {
    throw new UserError(
      'Nothing is indexed in this database yet.\nRun "plaza index" on it, or wait for its first commit.',
    );
  }
  if (node) checkSameChain(node, checkpoint);
  return { databaseUrl, checkpoint };
}

export async function joinEmbedded(dataDir: string, session: Session): Promise<string> {
  try {
    return (session.embeddedUrl ??= session.keep(await openEmbeddedDatabase({ dataDir, logger: session.logger })).url);
  } catch (error) {
    // A Ctrl-C also ends a PostgreSQL program that has not yet left the process group, which is no failure.
    session.signal.throwIfAborted();
    throw error;
  }
}

async function dataDirOfChain({ endpoints, plan }: Settings, session: Session, open?: ChainNode): Promise<string> {
  if (plan.chainId) return defaultDataDir({ name: '', genesisHash: plan.chainId });
  if (open) return defaultDataDir(open);
  if (endpoints.length === 0) return onlyDataDir();
  const { node } = await openChain({ endpoints }, session, isIndexedHere);
  node.close();
  return defaultDataDir(node);
}
