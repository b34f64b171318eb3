import type { Block, ChainEvent } from '../../chain/block.js';
import type { Storage } from '../../chain/storage.js';
import type { Clock } from '../../model/entities.js';

/** Some Kreivo runtimes count in relay blocks, and their metadata does not say so. A past moment shows it by being too large. */
export function clockOf(block: Block, pastMoment: number): Clock {
  return pastMoment > block.height ? 'RELAY' : 'LOCAL';
}

/** The state that an event saw, as nearly as a block's two ends can give it. Hooks run before any extrinsic. */
export function stateAround(block: Block, event: ChainEvent | undefined): Storage {
  return event?.phase === 'Initialization' ? block.previous : block.storage;
}

export async function timeOn(clock: Clock, block: Block, event?: ChainEvent): Promise<number | undefined> {
  return clock === 'LOCAL'
    ? block.height
    : stateAround(block, event).get('ParachainSystem', 'LastRelayChainBlockNumber');
}
