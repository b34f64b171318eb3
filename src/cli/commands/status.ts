import { openChain } from '../../app/chain-source.js';
import { findIndex, knownChain } from '../../app/find-index.js';
import { escapeControls } from '../../app/safe-text.js';
import type { Outcome, Session } from '../../app/session.js';
import type { Settings } from '../../app/settings.js';
import type { ChainNode } from '../../chain/node.js';
import { type IndexStatus, readStatus } from '../../indexer/status.js';
import { UserError } from '../../report/errors.js';
import { asJson, duration, grouped, print, table } from '../print.js';

export async function runStatus(settings: Settings, session: Session): Promise<Outcome> {
  const node = await reachableNode(settings, session);
  const { databaseUrl } = await findIndex(settings, session, node);
  const status = await session.unlessStopped(readStatus(databaseUrl, node));
  await print(settings.json ? asJson(status) : statusText(status));
  return 'done';
}

/** A node that is down is just when the status is wanted, so it matters only if nothing else names the index. */
async function reachableNode(settings: Settings, session: Session): Promise<ChainNode | undefined> {
  if (settings.endpoints.length === 0) return undefined;
  const isOurChain = await knownChain(settings, session);
  try {
    return (await openChain(settings, session, isOurChain)).node;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const isIndexNamed = settings.databaseUrl ?? settings.dataDir ?? settings.plan.chainId;
    if (!isIndexNamed) throw new UserError(`${error.message}\nWith no endpoint, the status comes from the database.`);
    session.logger.warn('No node answers, so this is from the database alone', { reason: error.message });
    return undefined;
  }
}

function statusText(status: IndexStatus): string {
  const { finalizedHeight, lagBlocks, isIndexing, pallets, unknownEvents } = status;
  const behind =
    finalizedHeight === null
      ? `the indexer's last target, block ${grouped(status.targetHeight)} (no node was asked)`
      : `the node's finalized block, ${grouped(finalizedHeight)}`;
  const summary = table([
    ['Chain', `${status.chain} (${status.genesisHash})`],
    ['Indexed', `blocks ${grouped(status.startHeight)} to ${grouped(status.height)}`],
    ['Finalized', `up to block ${grouped(status.indexedFinalizedHeight)}`],
    ['Lag', `${grouped(lagBlocks)} ${lagBlocks === 1 ? 'block' : 'blocks'} behind ${behind}`],
    ['Last commit', `${status.lastCommitAt.toISOString()}, ${duration(status.secondsSinceCommit)} ago`],
    ['Indexer', indexerState(isIndexing)],
  ]);
  const recognised = table([['Recognised pallet', 'Events'], ...pallets.map(({ name, events }) => [name, events])]);
  const unknown = table([
    ['Event kept as unknown', 'Count', 'First block', 'Last block'],
    ...unknownEvents.map((event) => [`${event.pallet}.${event.name}`, event.count, event.firstBlock, event.lastBlock]),
  ]);
  const warnings = status.warnings.map(({ message }) => `Warning: ${escapeControls(message)}\n`);
  const unmapped = unknownEvents.length > 0 ? unknown : 'No event is kept as unknown.\n';
  return [summary, recognised, unmapped, ...warnings].join('\n');
}

function indexerState(isIndexing: boolean | null): string {
  if (isIndexing === null) return 'not visible from a replica';
  return isIndexing ? 'running' : 'not running';
}
