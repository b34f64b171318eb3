import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { ChainNode, NodeOptions } from '../chain/node.js';
import { checkSameChain } from '../chain/same-chain.js';
import type { CheckpointRow } from '../model/tables.js';
import { UserError } from '../report/errors.js';
import { inspectDatabase } from '../store/database.js';
import { hasEmbeddedDatabase, openEmbeddedDatabase } from '../store/embedded.js';
import { openChain } from './chain-source.js';
import { chainLabel } from './project-template.js';
import type { Session } from './session.js';
import type { Settings } from './settings.js';

/** Holds a data directory for each chain. */
const ROOT = '.plaza';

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

export async function joinEmbedded(dataDir: string, session: Session): Promise<string> {
  if (session.embeddedUrl) return session.embeddedUrl;
  try {
    const { url } = session.keep(await openEmbeddedDatabase({ dataDir, logger: session.logger }));
    session.embeddedUrl = url;
    return url;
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

/** A chain's own folder. The hash identifies it; the name, on which nodes may differ, is there for people. */
export function defaultDataDir({ name, genesisHash }: { name: string; genesisHash: string }): string {
  const suffix = `-${genesisHash.replace(/^0x|[^0-9a-f]/g, '').slice(0, 16)}`;
  const existing = indexedDataDirs().find((dir) => dir.endsWith(suffix));
  return existing ?? join(ROOT, chainLabel(name) + suffix);
}

function isIndexedHere(genesisHash: string): boolean {
  return hasEmbeddedDatabase(defaultDataDir({ name: '', genesisHash }));
}

/** The index to read when nothing names a chain or a database. */
function onlyDataDir(): string {
  const dirs = indexedDataDirs();
  const [only] = dirs;
  if (!only) throw noIndex(ROOT);
  if (dirs.length === 1) return only;
  throw new UserError(
    `Several chains are indexed here: ${dirs.join(', ')}.\nChoose one with --data-dir, or give its --endpoint.`,
  );
}

function noIndex(dataDir: string): UserError {
  const inside = indexedDataDirs(dataDir);
  if (inside.length > 0) {
    return new UserError(
      `There is no index in ${dataDir} itself.\nGive one of these as --data-dir: ${inside.join(', ')}.`,
    );
  }
  return new UserError(
    `There is no index in ${dataDir}.\n` +
      'Make one with "plaza index" or "plaza start", or name one with --data-dir or --database-url.',
  );
}

function indexedDataDirs(root = ROOT): string[] {
  if (!existsSync(root) || !statSync(root).isDirectory()) return [];
  const dirs = readdirSync(root).map((name) => join(root, name));
  return dirs.filter(hasEmbeddedDatabase).sort();
}
