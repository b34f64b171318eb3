import { flagName } from '../limits.js';

/** How far behind an index may be and still be ready. Infinity turns a check off. */
export interface Thresholds {
  /** Blocks between the index and the head that the indexer last saw. */
  lagBlocks: number;
  /** Without word from the node, or without progress while there are blocks to index. */
  stallSeconds: number;
  /** Without a new block from the node. A stuck node and a halted chain look alike. */
  idleSeconds: number;
  /** That a streaming replica is behind its primary. */
  replicaSeconds: number;
}

export const DEFAULT_THRESHOLDS: Thresholds = {
  lagBlocks: 120,
  stallSeconds: 60,
  idleSeconds: 300,
  replicaSeconds: 30,
};

export const thresholdFlag = (name: keyof Thresholds): `ready-${string}` => flagName('ready', name);
