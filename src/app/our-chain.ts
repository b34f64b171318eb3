import type { NodeOptions } from '../chain/node.js';
import { hasEmbeddedDatabase } from '../store/embedded.js';
import { isIndexedHere } from './data-dir.js';
import { findDatabase } from './find-index.js';
import type { Session } from './session.js';
import type { Settings } from './settings.js';

/** How to choose between endpoints of different chains: by the project, or else by what is already indexed. */
export async function knownChain(settings: Settings, session: Session): Promise<NodeOptions['isOurChain']> {
  const { endpoints, databaseUrl, dataDir, plan } = settings;
  if (endpoints.length < 2) return undefined;
  if (plan.chainId) return (genesisHash) => genesisHash === plan.chainId;
  if (databaseUrl === undefined) {
    if (dataDir === undefined) return isIndexedHere;
    if (!hasEmbeddedDatabase(dataDir)) return undefined;
  }
  const { checkpoint } = await findDatabase(settings, session);
  return checkpoint && ((genesisHash) => genesisHash === checkpoint.genesis_hash);
}
