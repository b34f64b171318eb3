import type { ChainProperties } from '../chain/reader.js';
import type { RuntimeVersion } from '../chain/runtime/runtime.js';
import type { Hex } from '../chain/values.js';

export const CHAIN_FILE = 'chain.json';
export const BLOCKS_FILE = 'blocks.jsonl.gz';

/** The metadata versions that a node gives only through a runtime call. Each is kept in a file of its own. */
export const NEWER_METADATA = [15, 16];
export const newerMetadataFile = (file: string, version: number): string =>
  file.replace(/\.scale$/, `.v${version}.scale`);

/** Storage values by key, with null for an absent one. */
export type Values = Map<Hex, Hex | null>;

export interface RecordedRuntime {
  /** The first block at whose hash a node reports this runtime. */
  fromBlock: number;
  /** The file with the bytes of state_getMetadata. */
  metadata: string;
  version: RuntimeVersion;
}

export interface RecordedRange {
  from: number;
  to: number;
  /** The pallets that the project was limited to. */
  pallets?: string[];
  /** Why Plaza cannot index the last block, if it cannot. */
  stop?: string;
}

export interface RecordedChain {
  name: string;
  genesisHash: Hex;
  properties: ChainProperties;
  runtimes: RecordedRuntime[];
  /** Absent when the recording holds a whole chain. */
  range?: RecordedRange;
}

export interface RecordedBlock {
  number: number;
  hash: Hex;
  header: { parentHash: Hex; number: Hex };
  extrinsics: Hex[];
  /** Values that hold from this block on, with null for an absent one. */
  storage: Record<Hex, Hex | null>;
  /** Set on a block that only fills the gap before the range. */
  filler?: true;
}
