import type { IndexReading, IndexStatus } from './index-gauge.js';
import type { Thresholds } from './thresholds.js';

export const PROBLEM_CODES = [
  'starting',
  'database_unreachable',
  'not_indexed',
  'no_indexer',
  'node_silent',
  'indexer_stalled',
  'head_stalled',
  'lagging',
  'replica_lagging',
] as const;

export interface Problem {
  code: (typeof PROBLEM_CODES)[number];
  message: string;
}

export const lagOf = ({ height, targetHeight }: IndexStatus): number => Math.max(targetHeight - height, 0);

/** Why answers from this database may be missing or stale. There is no reading while the process starts. */
export function findProblems(
  reading: IndexReading | undefined,
  thresholds: Thresholds,
  lastBlock = Infinity,
): Problem[] {
  if (!reading) return [{ code: 'starting', message: 'Plaza is starting.' }];
  if (reading === 'unreachable') return [{ code: 'database_unreachable', message: 'The database does not answer.' }];
  if (reading === 'empty') return [{ code: 'not_indexed', message: 'Nothing is indexed in the database yet.' }];
  // An index that was meant to end, and has, cannot get stale.
  if (reading.finalizedHeight >= lastBlock) return [];

  const problems: Problem[] = [];
  const lag = lagOf(reading);
  const replicaLag = reading.replicaLagSeconds ?? 0;
  const stall = findStall(reading, thresholds);
  if (stall) problems.push(stall);
  if (lag > thresholds.lagBlocks) problems.push({ code: 'lagging', message: `The index is ${lag} blocks behind.` });
  if (replicaLag > thresholds.replicaSeconds)
    problems.push({ code: 'replica_lagging', message: `This replica is ${seconds(replicaLag)} behind its primary.` });
  return problems;
}

/** Each of these brings the next with it, so only the first is told. */
function findStall(status: IndexStatus, { stallSeconds, idleSeconds }: Thresholds): Problem | undefined {
  const { secondsSinceProgress: still, secondsSinceNodeSeen, isIndexerRunning, height } = status;
  const silent = Math.min(secondsSinceNodeSeen ?? Infinity, still);
  if (silent > stallSeconds && isIndexerRunning === false)
    return { code: 'no_indexer', message: `No indexer is running, and none has written for ${seconds(silent)}.` };
  if (silent > stallSeconds)
    return { code: 'node_silent', message: `No word from the node has reached this database for ${seconds(silent)}.` };
  // After a quiet spell the wait for the next block must not count as the indexer's, so one block behind is not stalled.
  if (lagOf(status) > 1 && still > stallSeconds)
    return {
      code: 'indexer_stalled',
      message: `The node has more, but the index has been at block ${height} for ${seconds(still)}.`,
    };
  if (still > idleSeconds)
    return { code: 'head_stalled', message: `There has been no block after ${height} for ${seconds(still)}.` };
  return undefined;
}

const seconds = (count: number): string => `${Math.round(count)} s`;
