import type { BlockId, BlockRequest, Header } from '../reader.js';
import type { Hex } from '../values.js';
import type { Endpoint } from './endpoint.js';
import { BlockGoneError, RpcFailure, SYNCED_NODE } from './failures.js';
import { callInParts } from './splitting.js';

const HASH_LENGTH = 66;
const isHash = (value: unknown): value is Hex => typeof value === 'string' && value.length === HASH_LENGTH;

/** What each endpoint has finalized, and hashes by height that are proved against it. */
export class Finality {
  /** The highest block that any endpoint has called final. */
  private highest: BlockId = { height: -1, hash: '' };
  private readonly heads = new Map<Endpoint, BlockId>();
  /** The highest finalized head that a list of hashes has borne out. Every later one must descend from it. */
  private proven: BlockId | undefined;

  get height(): number {
    return this.highest.height;
  }

  async head(endpoint: Endpoint): Promise<BlockId> {
    const head = await headAt(endpoint, 'chain_getFinalizedHead', this.heads.get(endpoint));
    this.heads.set(endpoint, head);
    if (head.height >= this.height) this.highest = head;
    return head;
  }

  /**
   * The hashes of rising heights. A node that lags gives those of its own best branch, which may be abandoned, and a load
   * balancer may pass any call to such a node. So the same call asks for a finalized block above them, whose hash is known.
   */
  async hashes(endpoint: Endpoint, heights: number[]): Promise<Hex[]> {
    const last = heights.at(-1) ?? 0;
    const anchor = last <= this.height ? await this.anchor(endpoint, last) : undefined;
    const { proven } = this;
    const proofs = anchor ? [anchor] : [];
    if (anchor && proven && proven.height <= anchor.height) proofs.push(proven);
    const asked = heights.concat(proofs.map(({ height }) => height));
    const reply = await callInParts<unknown>(endpoint, 'chain_getBlockHash', [asked]);
    const hashes: unknown[] = Array.isArray(reply) && reply.length === asked.length ? reply : [];
    const [atAnchor, atProven] = hashes.splice(heights.length);
    if (anchor && hashes.length > 0 && atAnchor !== anchor.hash) {
      this.heads.delete(endpoint);
      throw new RpcFailure('behind', `does not have block ${anchor.height}, which is final, on its chain`);
    }
    if (proven && isHash(atProven) && atProven !== proven.hash) {
      throw new RpcFailure(
        'conflict',
        `gives ${atProven} for block ${proven.height}, which was ${proven.hash}, and both were final`,
      );
    }
    if (!hashes.every(isHash) || new Set(hashes).size < heights.length) {
      const blocks = heights.length === 1 ? `block ${last}` : `all of blocks ${heights[0]} to ${last}`;
      throw new RpcFailure('missing', `does not have ${blocks}`);
    }
    if (anchor && anchor.height > (this.proven?.height ?? -1)) this.proven = anchor;
    return hashes;
  }

  /** The endpoint's own head where that is high enough, since one that lags can still serve older blocks. */
  private async anchor(endpoint: Endpoint, height: number): Promise<BlockId> {
    const known = this.heads.get(endpoint);
    const head = known && known.height >= height ? known : await this.head(endpoint).catch(() => undefined);
    return head && head.height >= height ? head : this.highest;
  }
}

/** The head whose hash `method` gives. */
export async function headAt(endpoint: Endpoint, method: string, last?: BlockId): Promise<BlockId> {
  const hash = await endpoint.call<Hex | null>(method);
  if (last && hash === last.hash) return last;
  const header = isHash(hash) ? await endpoint.call<Header | null>('chain_getHeader', [hash]) : null;
  const height = Number(header?.number);
  if (!isHash(hash) || !Number.isSafeInteger(height))
    throw new RpcFailure('missing', 'does not have the block at its head');
  return { height, hash };
}

export interface BlockCall {
  block: BlockRequest;
  method: string;
  params: unknown[];
}

/** One try at a call about a block. If the node lacks the block, its hash at that height tells why. */
export function callAtBlock<T>(endpoint: Endpoint, finality: Finality, call: BlockCall, isRepeat: boolean): Promise<T> {
  const { height, hash, signal } = call.block;
  const hashThere = (): Promise<unknown> =>
    finality.hashes(endpoint, [height]).then(
      ([there]) => there,
      (error: unknown) => error,
    );
  // Asked together, the two reach the same node behind a load balancer.
  const alongside = isRepeat && !signal?.aborted ? hashThere() : undefined;
  return callInParts<T>(endpoint, call.method, call.params, signal).catch(async (error: unknown) => {
    if (!(error instanceof RpcFailure) || (error.kind !== 'missing' && error.kind !== 'pruned')) throw error;
    const there = await (alongside ?? hashThere());
    if (there instanceof RpcFailure && ['down', 'behind', 'conflict'].includes(there.kind)) throw there;
    // The state of an abandoned block is discarded too, which is no sign of a pruned node.
    if (there instanceof RpcFailure && there.kind === 'missing')
      throw error.kind === 'pruned' && height > finality.height ? there : error;
    if (typeof there !== 'string' || there === hash) throw error;
    throw new BlockGoneError(
      `Block ${height} was ${hash}, but it is now ${there} on ${endpoint.name}.\n${SYNCED_NODE}`,
    );
  });
}
