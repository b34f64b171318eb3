import { UserError } from '../report/errors.js';
import type { ChainNode } from './node.js';
import type { BlockId } from './reader.js';

export const ANOTHER_DATABASE = 'use another --data-dir or --database-url';

export function checkChainId(node: ChainNode, chainId: string | undefined): void {
  if (chainId && chainId.toLowerCase() !== node.genesisHash) {
    throw new UserError(
      `${node.endpoint} is a node of ${node.name} (${node.genesisHash}), but the project's chainId is ${chainId}.\n` +
        'Give an endpoint of that chain, or correct network.chainId.',
    );
  }
}

export function checkSameChain(node: ChainNode, checkpoint: { chain: string; genesis_hash: string }): void {
  if (checkpoint.genesis_hash !== node.genesisHash) {
    throw new UserError(
      `The database holds another chain: ${checkpoint.chain} (${checkpoint.genesis_hash}), not ${node.name} (${node.genesisHash}).\n` +
        `Give an endpoint of that chain, or ${ANOTHER_DATABASE}.`,
    );
  }
}

export function finalConflict(node: ChainNode, ours: BlockId, theirs: BlockId): UserError {
  return new UserError(
    `Block ${ours.height} is ${ours.hash} in the database but ${theirs.hash} on ${node.endpoint}, and both were final.\n` +
      `Plaza never undoes a finalized block. If the chain was reset, ${ANOTHER_DATABASE}; otherwise use another endpoint.`,
  );
}
