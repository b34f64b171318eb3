import { storagePrefix } from './runtime/storage-item.js';
import { type Hex, toBuffer } from './values.js';

export const TIMESTAMP_KEY = storagePrefix('Timestamp', 'Now');
export const RELAY_BLOCK_KEY = storagePrefix('ParachainSystem', 'LastRelayChainBlockNumber');

/** What the chain's clocks show at the end of a block. */
export interface BlockTime {
  height: number;
  /** Milliseconds since 1970. Zero on a chain that keeps no time. */
  timestamp: number;
  /** The block's relay parent. Null on a chain that does not keep it. */
  relayBlock: number | null;
}

/** Needs no metadata: in every runtime the one is a u64, and the other a u32. */
export function decodeBlockTime(height: number, timestamp: Hex | null, relayBlock: Hex | null): BlockTime {
  const timeBytes = toBuffer(timestamp ?? '0x');
  const relayBytes = toBuffer(relayBlock ?? '0x');
  return {
    height,
    timestamp: timeBytes.length === 8 ? Number(timeBytes.readBigUInt64LE()) : 0,
    relayBlock: relayBytes.length === 4 ? relayBytes.readUInt32LE() : null,
  };
}
