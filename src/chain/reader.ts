import type { ChainNode } from './node.js';

/** What it takes to read blocks whose hashes are known: a node, or something that stands in for one. */
export type BlockReader = Pick<
  ChainNode,
  'callAt' | 'optional' | 'insist' | 'logger' | 'properties' | 'endpoint' | 'name' | 'chainTypes'
>;
