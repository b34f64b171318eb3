import { jsonOutput } from '../app/json-output.js';
import { type Option, OPTIONS, type Options, readOptions } from '../app/options.js';
import { loggerAtLevel, logOutput } from '../app/output.js';
import { Session } from '../app/session.js';
import { resolveSettings } from '../app/settings.js';
import { prepareIndexing } from '../app/start-up.js';
import type { Given } from '../app/values.js';
import type { ChainNode } from '../chain/node.js';
import { loadRuntime } from '../chain/runtime/load.js';
import { runIndexer } from '../indexer/run.js';
import { UserError } from '../report/errors.js';
import type { Logger, LogLevel } from '../report/logger.js';
import { adaptersOf } from './mapping-adapter.js';
import type { Mapping } from './mapping.js';

/** Those up to `logLevel` are the flags of `plaza index`, with the same defaults. No environment variable is read. */
export interface IndexerOptions {
  /** Archive nodes of one chain. With none, and no project, the simulated demo chain is indexed. */
  endpoints?: readonly string[];
  /** The path of a project.yaml. */
  project?: string;
  /** Without it, the embedded PostgreSQL is started. */
  databaseUrl?: string;
  dataDir?: string;
  from?: number;
  to?: number;
  follow?: 'finalized' | 'best';
  /** The least that is logged. At debug, RPC calls are traced. */
  logLevel?: LogLevel;
  /** Run beside Plaza's own. Each start on a database must have them for the same pallets. */
  mappings?: readonly Mapping[];
  /** By default, JSON lines on standard error, since standard output is the program's own. */
  logger?: Logger;
  /** Called as blocks are committed. */
  onProgress?: (progress: { height: number; target: number }) => void;
  /** Aborting it gives up a start that is waiting for a node, or later does what `close` does. */
  signal?: AbortSignal;
}

export interface Indexer {
  /** The migrated database, for `mountApi`. It holds a password. */
  databaseUrl: string;
  /** Resolves at block `to` or on `close`, and rejects if indexing cannot go on. The database stays open either way. */
  finished: Promise<void>;
  /** Lets the commit in progress finish, then leaves the node and stops the embedded PostgreSQL. */
  close(): Promise<void>;
}

const SHARED_OPTIONS = ['endpoints', 'project', 'databaseUrl', 'dataDir', 'from', 'to', 'follow', 'logLevel'] as const;

/** Resolves once the node has been checked and the database migrated. Indexing then goes on in the background. */
export async function startIndexer(options: IndexerOptions = {}): Promise<Indexer> {
  const { mappings = [], logger: ownLogger, onProgress, signal: ownSignal, ...shared } = options;
  const checked = checkOptions(shared);
  const logger = loggerAtLevel(ownLogger ?? jsonOutput(process.stderr).logger, checked.logLevel);
  const settings = resolveSettings(checked, logger);
  const adapters = adaptersOf(mappings);
  const libraryMappings = mappings.map(({ pallet }) => pallet);
  settings.plan.libraryMappings = libraryMappings;
  const closing = new AbortController();
  const signal = ownSignal ? AbortSignal.any([ownSignal, closing.signal]) : closing.signal;
  const session = new Session(logOutput(logger), signal);
  try {
    const { node, databaseUrl } = await prepareIndexing(settings, session);
    await session.unlessStopped(warnOfAbsentPallets(node, mappings));
    const { pallets } = settings.plan;
    const plan = { ...settings.plan, pallets: pallets && [...pallets, ...libraryMappings] };
    const finished = runIndexer({ node, databaseUrl, plan, logger, signal, adapters, onProgress });
    const closed = Promise.allSettled([finished, session.stopped]).then(() => session.close());
    const close = (): Promise<void> => {
      closing.abort();
      return closed;
    };
    // `finished` is returned through a promise of its own, so that a failure which nobody awaits is not lost.
    return { databaseUrl, finished: finished.then(), close };
  } catch (error) {
    closing.abort();
    await session.close();
    throw error;
  }
}

function checkOptions(options: Record<string, unknown>): Options {
  const given = new Map<Option, Given[]>();
  for (const [key, value] of Object.entries(options)) {
    const name = SHARED_OPTIONS.find((known) => known === key);
    // A misspelt `endpoints` would otherwise index the demo chain.
    if (!name) {
      throw new UserError(`startIndexer has no option "${key}".\nDid you mean one of ${SHARED_OPTIONS.join(', ')}?`);
    }
    if (value === undefined) continue;
    const option = OPTIONS[name];
    const values = [value].flat().map((each: unknown) => ({ text: String(each), place: `--${option.flag}` }));
    given.set(option, values);
  }
  return readOptions(given);
}

/** Not an error, since an earlier or a later runtime may have the pallet. */
async function warnOfAbsentPallets(node: ChainNode, mappings: readonly Mapping[]): Promise<void> {
  if (mappings.length === 0) return;
  const runtime = await loadRuntime(node, await node.finalizedHead());
  for (const { pallet } of mappings) {
    if (runtime.pallet(pallet)) continue;
    node.logger.warn("A mapping's pallet is not in the chain's newest runtime", { pallet });
  }
}
