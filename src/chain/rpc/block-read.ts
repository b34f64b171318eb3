import type { BlockRequest } from '../reader.js';
import type { Endpoint } from './endpoint.js';
import { BlockGoneError, SYNCED_NODE } from './explain.js';
import type { Finality } from './finality.js';
import { Shortfall } from './refusals.js';
import { callInParts } from './splitting.js';

export interface BlockCall {
  block: BlockRequest;
  method: string;
  params: unknown[];
}

/** One try at a call about a block. If the node lacks the block, its hash at that height tells why. */
export function readAt<T>(endpoint: Endpoint, finality: Finality, call: BlockCall, isRepeat: boolean): Promise<T> {
  const { height, hash, signal } = call.block;
  const hashThere = (): Promise<unknown> =>
    finality.hashes(endpoint, [height]).then(
      ([there]) => there,
      (error: unknown) => error,
    );
  // Asked together, the two reach the same node behind a load balancer.
  const alongside = isRepeat && !signal?.aborted ? hashThere() : undefined;
  return callInParts<T>(endpoint, call.method, call.params, signal).catch(async (error: unknown) => {
    if (!(error instanceof Shortfall) || (error.kind !== 'missing' && error.kind !== 'pruned')) throw error;
    const there = await (alongside ?? hashThere());
    if (there instanceof Shortfall && ['away', 'behind', 'conflict'].includes(there.kind)) throw there;
    // The state of an abandoned block is discarded too, which is no sign of a pruned node.
    if (there instanceof Shortfall && there.kind === 'missing')
      throw error.kind === 'pruned' && height > finality.height ? there : error;
    if (typeof there !== 'string' || there === hash) throw error;
    throw new BlockGoneError(
      `Block ${height} was ${hash}, but it is now ${there} on ${endpoint.name}.\n${SYNCED_NODE}`,
    );
  });
}
