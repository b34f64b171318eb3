import type { ChainNode } from '../chain/node.js';
import { loadRuntime } from '../chain/runtime/load.js';
import { parseFlags } from '../cli/flags.js';
import type { Output } from '../app/output.js';
import { Session } from '../app/session.js';
import { resolveSettings } from '../app/settings.js';
import { prepareIndexing } from '../app/start-up.js';
import { runIndexer } from '../indexer/run.js';
import { UserError } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import { defaultLogger } from './default-logger.js';
import { adaptersOf } from './mapping-adapter.js';
import type { Mapping } from './mapping.js';

/** The first seven are the flags of `plaza index`, with the same defaults. No environment variable is read. */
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
  /** Run beside Plaza's own. Each start on a database must have them for the same pallets. */
  mappings?: readonly Mapping[];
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

const FLAGS = {
  endpoints: 'endpoint',
  project: 'project',
  databaseUrl: 'database-url',
  dataDir: 'data-dir',
  from: 'from',
  to: 'to',
  follow: 'follow',
} as const;

/** Resolves once the node has been checked and the database migrated. Indexing then goes on in the background. */
export async function startIndexer(options: IndexerOptions = {}): Promise<Indexer> {
  const { mappings = [], logger = defaultLogger(), onProgress, signal: given, ...flags } = options;
  const settings = resolveSettings(parseFlags(['index', ...argumentsOf(flags)], {}), logger);
  const adapters = adaptersOf(mappings);
  const libraryMappings = mappings.map(({ pallet }) => pallet);
  settings.plan.libraryMappings = libraryMappings;
  const closing = new AbortController();
  const signal = given ? AbortSignal.any([given, closing.signal]) : closing.signal;
  const session = new Session(outputTo(logger), signal);
  try {
    const { node, databaseUrl } = await prepareIndexing(settings, session);
    await session.unlessStopped(warnOfAbsentPallets(node, mappings));
    const { pallets } = settings.plan;
    const plan = { ...settings.plan, pallets: pallets && [...pallets, ...libraryMappings] };
    const finished = runIndexer({ node, databaseUrl, plan, logger, signal, adapters, onProgress });
    // `finished` is returned through a promise of its own, so that a failure which nobody awaits is not lost.
    const closed = Promise.allSettled([finished, session.stopped]).then(() => session.close());
    return { databaseUrl, finished: finished.then(), close: () => (closing.abort(), closed) };
  } catch (error) {
    closing.abort();
    await session.close();
    throw error;
  }
}

/** As a command line, so that both ways in have the same checks. */
function argumentsOf(options: Pick<IndexerOptions, keyof typeof FLAGS>): string[] {
  return Object.entries(options).flatMap(([name, value]: [string, unknown]) => {
    // A misspelt `endpoints` would otherwise index the demo chain.
    if (!Object.hasOwn(FLAGS, name))
      throw new UserError(
        `startIndexer has no option "${name}".\nDid you mean one of ${Object.keys(FLAGS).join(', ')}?`,
      );
    const values = value === undefined ? [] : [value].flat();
    return values.map((each: unknown) => `--${FLAGS[name as keyof typeof FLAGS]}=${String(each)}`);
  });
}

function outputTo(logger: Logger): Output {
  const ignore = (): void => undefined;
  const demo = (): void => logger.info('This is the demo chain: its data is simulated');
  return { logger, demo, serving: ignore, progress: ignore, close: ignore };
}

/** Not an error, since an earlier or a later runtime may have the pallet. */
async function warnOfAbsentPallets(node: ChainNode, mappings: readonly Mapping[]): Promise<void> {
  if (mappings.length === 0) return;
  const runtime = await loadRuntime(node, await node.finalizedHead());
  for (const { pallet } of mappings)
    if (!runtime.pallet(pallet))
      node.logger.warn("A mapping's pallet is not in the chain's newest runtime", { pallet });
}
