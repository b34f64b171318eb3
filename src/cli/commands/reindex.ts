import { openChain } from '../../app/chain-source.js';
import { findIndex } from '../../app/find-index.js';
import type { Outcome, Session } from '../../app/session.js';
import type { Settings } from '../../app/settings.js';
import { collectGarbageSooner } from '../../app/start-up.js';
import type { ChainNode } from '../../chain/node.js';
import { reindex } from '../../indexer/reindex/reindex.js';
import { migrateDatabase } from '../../store/database.js';

export async function runReindex(settings: Settings, session: Session): Promise<Outcome> {
  const { logger, signal, output } = session;
  const { endpoints, chainTypes, plan } = settings;
  const { databaseUrl, checkpoint } = await findIndex(settings, session);
  await migrateDatabase(databaseUrl);
  logger.info('Reindexing', { chain: checkpoint.chain, height: checkpoint.height });
  const isOurChain = (genesisHash: string): boolean => genesisHash === checkpoint.genesis_hash;
  const connect = async (): Promise<ChainNode> => (await openChain(settings, session, isOurChain)).node;
  collectGarbageSooner();
  const { height, removed, added } = await reindex({
    databaseUrl,
    logger,
    signal,
    connect: endpoints.length > 0 ? connect : undefined,
    chainTypes,
    pallets: plan.pallets,
    onProgress: output.progress,
  });
  logger.info('Switched to the new index', { block: height, rowsRemoved: removed, rowsAdded: added });
  return 'done';
}
