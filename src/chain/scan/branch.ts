import type { ChainNode } from '../node.js';
import type { BlockId, Header } from '../reader.js';
import type { Hex } from '../values.js';

/** When finality stalls, the rest of a long branch is taken in later rounds. */
const LONGEST_STRETCH = 256;

/** Consecutive unfinalized blocks, and the known block that they grow from. */
export interface Branch {
  ancestor: BlockId;
  blocks: BlockId[];
}

/**
 * The way from one of the `known` consecutive blocks towards `head`. It follows parent hashes, since above finality the
 * hash at a height can change between two calls. Undefined if there is nothing new, or the node cannot show the way.
 */
export async function findBranch(node: ChainNode, known: BlockId[], head: BlockId): Promise<Branch | undefined> {
  const first = known[0];
  const last = known.at(-1);
  if (!first || !last) return undefined;
  const height = Math.min(head.height, last.height + LONGEST_STRETCH);
  const headers = height > last.height + 1 ? await likelyHeaders(node, last.height + 1, height) : [];
  const byHash = new Map(headers);
  const blocks: BlockId[] = [];
  let hash = height === head.height ? head.hash : headers.at(-1)?.[0];
  for (let at = height; hash && at >= first.height; at--) {
    const ancestor = known[at - first.height];
    if (ancestor?.hash === hash) return blocks.length > 0 ? { ancestor, blocks: blocks.reverse() } : undefined;
    const header = byHash.get(hash) ?? (await node.findHeader(hash));
    if (Number(header?.number) !== at) return undefined;
    blocks.push({ height: at, hash });
    hash = header?.parentHash;
  }
  return undefined;
}

export async function isOnBestBranch(node: ChainNode, { height, hash }: BlockId): Promise<boolean> {
  return (await node.blockHash(height)) === hash;
}

/** Fetched together, so that the walk seldom waits for one. */
async function likelyHeaders(node: ChainNode, from: number, to: number): Promise<[Hex, Header | undefined][]> {
  const heights = Array.from({ length: to - from + 1 }, (_, i) => from + i);
  const hashes = (await node.optional<(Hex | null)[]>('chain_getBlockHash', heights)) ?? [];
  return Promise.all(hashes.filter((hash) => hash !== null).map(async (hash) => [hash, await node.findHeader(hash)]));
}
