import { createContext, use } from 'react';
import type { StatusQuery } from '@generated/operations';

export const StatusContext = createContext<StatusQuery | undefined>(undefined);

/** The state of the index, and the chain's time at the block that is shown. */
export function useStatus(): StatusQuery {
  const status = use(StatusContext);
  if (!status) throw new Error('A view was drawn before the status of the index was read.');
  return status;
}

/** An index that follows the chain is often a few blocks behind it. */
const FOLLOWING_BLOCKS = 20;

export function syncState(index: NonNullable<StatusQuery['_metadata']>): 'NOT_INDEXING' | 'CATCHING_UP' | 'SYNCED' {
  // The API cannot tell an indexer that has stalled from one that was stopped, or has reached its last block.
  if (!index.indexerHealthy) return 'NOT_INDEXING';
  return (index.targetHeight ?? 0) - (index.lastProcessedHeight ?? 0) > FOLLOWING_BLOCKS ? 'CATCHING_UP' : 'SYNCED';
}
