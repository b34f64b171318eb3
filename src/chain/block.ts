import type { BlockId, ChainProperties } from './reader.js';
import type { Runtime } from './runtime/runtime.js';
import type { Storage } from './storage.js';
import type { Hex } from './values.js';

export interface Origin {
  /** The account that the origin acts as: a signer, or a community's treasury. Absent for root and other bodies. */
  account?: Hex;
  /** Set when the origin is a community itself. */
  community?: number;
}

export interface Call {
  pallet: string;
  name: string;
  args: Record<string, unknown>;
  origin: Origin;
  /** Whether its effects stayed. A call can fail inside an extrinsic that succeeds, and the reverse. */
  succeeded: boolean;
}

export interface ChainEvent<Fields = unknown> {
  /** Its position in the block. */
  index: number;
  pallet: string;
  name: string;
  fields: Fields;
  phase: 'Initialization' | 'ApplyExtrinsic' | 'Finalization';
  extrinsicIndex: number | undefined;
  /** The innermost call that was running. Absent for hooks and inherents, and so for XCM. */
  call: Call | undefined;
}

export interface Block extends BlockId {
  timestamp: Date;
  properties: ChainProperties;
  /** The runtime that executed it. */
  runtime: Runtime;
  /** The first block of a new runtime, whose migrations may have changed any state with no event. */
  migrated: boolean;
  events: ChainEvent[];
  /** Every call that was tried, wrappers and scheduled calls included, but not inherents. */
  calls: Call[];
  /** The state at the block's end. */
  storage: Storage;
  /** The state at its parent's end. */
  previous: Storage;
  /** The relay chain's number, as the block's extrinsics and last hooks saw it. Undefined where the chain does not keep it. */
  relayBlock(): Promise<number | undefined>;
  /** The same as its first hooks saw it, the scheduler among them: that of the block before. */
  relayBlockBefore(): Promise<number | undefined>;
}
