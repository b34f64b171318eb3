import { type BlockTime, decodeBlockTime, RELAY_BLOCK_KEY, TIMESTAMP_KEY } from '../block-time.js';
import { EVENTS_KEY } from '../events.js';
import { inOrder } from '../in-order.js';
import type { ChainNode } from '../node.js';
import type { BlockId, ChainReader, RuntimeReader } from '../reader.js';
import { BlockGoneError } from '../rpc/failures.js';
import type { RuntimeVersion } from '../runtime/runtime.js';
import type { Hex } from '../values.js';

const WINDOWS_IN_FLIGHT = 8;
const FIRST_WINDOW_BLOCKS = 16;
const LARGEST_WINDOW_BLOCKS = 1000;
const WINDOW_CHARACTERS = 1_000_000;
/** A window that was sized for empty blocks and meets full ones is cut off here. */
const MOST_WINDOW_CHARACTERS = 4_000_000;
/** How often a window's hashes are asked for, when they turn out to be of no block. */
const TRIES_AT_HASHES = 5;
const NO_EVENTS = '0x00';

/** Read in one call. */
export const KEYS_OF_EVERY_BLOCK = [EVENTS_KEY, TIMESTAMP_KEY, RELAY_BLOCK_KEY];

/** What it takes to scan blocks whose hashes are known. */
export interface EventReader extends ChainReader, RuntimeReader {
  /** Like `storageValues`, but it is an error if the first key has no value. `what` names that value. */
  requiredValues(block: BlockId, keys: Hex[], what: string): Promise<(Hex | null)[]>;
}

export interface RawBlock extends BlockId {
  events: Hex;
  time: BlockTime;
}

/** Consecutive blocks, and the runtime version in the state of the last. */
export interface EventWindow {
  blocks: RawBlock[];
  lastVersion: RuntimeVersion;
}

/** The undecoded events and the times of a range. An empty block costs one call; windows shrink as blocks fill. */
export async function* eventWindows(
  node: ChainNode,
  from: number,
  to: number,
  size = FIRST_WINDOW_BLOCKS,
): AsyncGenerator<EventWindow> {
  async function fetchWindow(first: number, count: number): Promise<[EventWindow, last: number]> {
    for (let tries = 1; ; tries++) {
      try {
        const window = await eventWindow(node, await node.blockIds(first, count), MOST_WINDOW_CHARACTERS);
        const { length } = window.blocks;
        const characters = window.blocks.reduce((sum, { events }) => sum + events.length, 0);
        const room = length < count ? 1 : Math.ceil((WINDOW_CHARACTERS * length) / characters);
        size = Math.min(room, Math.max(length * 4, size), LARGEST_WINDOW_BLOCKS);
        return [window, first + count - 1];
      } catch (error) {
        if (!(error instanceof BlockGoneError) || tries === TRIES_AT_HASHES) throw error;
      }
    }
  }

  function* windows(): Generator<() => Promise<[EventWindow, last: number]>> {
    for (let next = from; next <= to;) {
      const first = next;
      const count = Math.min(size, to - next + 1);
      next += count;
      yield () => fetchWindow(first, count);
    }
  }

  for await (const [window, last] of inOrder(windows(), WINDOWS_IN_FLIGHT)) {
    const { height } = window.blocks.at(-1) as RawBlock;
    yield window;
    if (height < last) yield* eventWindows(node, height + 1, last, 1);
  }
}

/** The undecoded events of some consecutive blocks. Past `mostCharacters` it gives only the first ones, and at least one. */
export async function eventWindow(
  reader: EventReader,
  ids: BlockId[],
  mostCharacters = Infinity,
): Promise<EventWindow> {
  // The first block is never dropped. So a lone one needs no AbortController, which SubQuery's sandbox lacks.
  const rest = ids.length > 1 ? new AbortController() : undefined;
  const fetched = new Array<RawBlock | undefined>(ids.length);
  let characters = 0;

  async function fetchBlock({ height, hash }: BlockId, position: number): Promise<void> {
    const signal = position > 0 ? rest?.signal : undefined;
    try {
      const values = await reader.storageValues({ height, hash, signal }, KEYS_OF_EVERY_BLOCK);
      if (signal?.aborted) return;
      const id = { height, hash };
      const block = rawBlock(id, values[0] ? values : await confirmNoEvents(reader, id, values));
      fetched[position] = block;
      characters += block.events.length;
      if (characters > mostCharacters) rest?.abort();
    } catch (error) {
      if (signal?.aborted) return;
      throw error;
    }
  }

  try {
    const [version] = await Promise.all([
      reader.runtimeVersion(ids.at(-1) as BlockId),
      Promise.all(ids.map(fetchBlock)),
    ]);
    const gap = fetched.findIndex((block) => !block);
    const blocks = (gap < 0 ? fetched : fetched.slice(0, gap)) as RawBlock[];
    return { blocks, lastVersion: gap < 0 ? version : await reader.runtimeVersion(blocks.at(-1) as BlockId) };
  } catch (error) {
    rest?.abort();
    throw error;
  }
}

function rawBlock({ height, hash }: BlockId, [events, timestamp = null, relayBlock = null]: (Hex | null)[]): RawBlock {
  return { height, hash, events: events ?? NO_EVENTS, time: decodeBlockTime(height, timestamp, relayBlock) };
}

/** Every extrinsic leaves an event, so only a block without any can have none. Any other is asked for again. */
async function confirmNoEvents(reader: EventReader, block: BlockId, values: (Hex | null)[]): Promise<(Hex | null)[]> {
  const isEmpty = block.height === 0 || (await reader.blockBody(block)).extrinsics.length === 0;
  return isEmpty ? values : reader.requiredValues(block, KEYS_OF_EVERY_BLOCK, `the events of block ${block.height}`);
}
