import { UserError } from '../../report/errors.js';
import type { RpcReply } from './transport.js';

export type RefusalKind = 'busy' | 'size' | 'pruned' | 'missing' | 'other';

// Codes differ by release and provider, and one code serves many faults, so the words count too. The first match wins.
const KINDS: [kind: RefusalKind, codes: number[], words: RegExp][] = [
  ['pruned', [], /state already discarded|pruned/i],
  ['busy', [-32009, -32029, -32999, 429], /rate.?limit|too many requests|server is busy/i],
  ['size', [-32005, -32007, -32008, -32010, -32011, -32702, 4002], /too (big|large)|\bbatch/i],
  // A lagging node behind a load balancer, or a gateway's own passing trouble.
  ['missing', [-32603], /unknown ?block|not found in the database|timed? ?out/i],
];

export function describeRefusal(error: NonNullable<RpcReply['error']>): { kind: RefusalKind; text: string } {
  const { code, message, data } = error;
  const text = `${message}${typeof data === 'string' ? `: ${data}` : ''} (code ${code})`;
  const match = KINDS.find(([, codes, words]) => codes.includes(code) || words.test(text));
  return { kind: match?.[0] ?? 'other', text };
}

/**
 * One endpoint could not answer, and another may. `down` and `behind` mend themselves in time, `missing` may, and the
 * rest do not. The message completes a sentence that begins with the endpoint.
 */
export class RpcFailure extends Error {
  constructor(
    readonly kind: Exclude<RefusalKind, 'busy'> | 'down' | 'behind' | 'conflict',
    message: string,
  ) {
    super(message);
  }
}

/** The node understood a call and refused it. */
export class RpcRefusal extends RpcFailure {
  constructor(
    readonly method: string,
    kind: Exclude<RefusalKind, 'busy'>,
    readonly text: string,
  ) {
    super(kind, `refused ${method}: ${text}`);
  }
}

/** A block that was asked for is not on the node's chain: a fork took it away, or its hash was wrong. */
export class BlockGoneError extends UserError {}

export const SYNCED_NODE = 'Use an archive node that is fully synced.';
