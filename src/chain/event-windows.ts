import { EVENTS_KEY } from './events.js';
import { inOrder } from './in-order.js';
import type { BlockId, ChainNode } from './node.js';
import type { BlockReader } from './reader.js';
import { versionAt } from './runtime/load.js';
import type { RuntimeVersion } from './runtime/runtime.js';
import type { Hex } from './values.js';

const WINDOWS_IN_FLIGHT = 8;
const FIRST_WINDOW_BLOCKS = 16;
const LARGEST_WINDOW_BLOCKS = 1000;
const WINDOW_CHARACTERS = 1_000_000;
const NO_EVENTS = '0x00';

export interface RawBlock extends BlockId {
  events: Hex;
}

/** Consecutive blocks, and the runtime version in the state of the last. */
export interface EventWindow {
  blocks: RawBlock[];
  lastVersion: RuntimeVersion;
}

export interface Body {
  header: { parentHash: Hex };
  extrinsics: Hex[];
}

/** The undecoded events of a range. An empty block costs one call; windows shrink as blocks fill. */
export function eventWindows(node: ChainNode, from: number, to: number): AsyncGenerator<EventWindow> {
  let size = FIRST_WINDOW_BLOCKS;

  async function fetchWindow(first: number, count: number): Promise<EventWindow> {
    const { blocks, lastVersion } = await eventWindow(node, await node.blockIds(first, count));
    const characters = blocks.reduce((sum, { events }) => sum + events.length, 0);
    size = Math.min(Math.ceil((WINDOW_CHARACTERS * count) / characters), count * 4, LARGEST_WINDOW_BLOCKS);
    return { blocks, lastVersion };
  }

  function* windows(): Generator<() => Promise<EventWindow>> {
    for (let next = from; next <= to;) {
      const [first, count] = [next, Math.min(size, to - next + 1)];
      next += count;
      yield () => fetchWindow(first, count);
    }
  }

  return inOrder(windows(), WINDOWS_IN_FLIGHT);
}

/** The undecoded events of some consecutive blocks. */
export async function eventWindow(node: ChainNode, ids: BlockId[]): Promise<EventWindow> {
  const [blocks, lastVersion] = await Promise.all([
    Promise.all(ids.map(async (id) => ({ ...id, events: await fetchEvents(node, id) }))),
    versionAt(node, ids.at(-1) as BlockId),
  ]);
  return { blocks, lastVersion };
}

export function fetchBody(node: BlockReader, id: BlockId): Promise<Body> {
  const ask = async (): Promise<Body | undefined> =>
    (await node.callAt<{ block: Body } | null>(id, 'chain_getBlock'))?.block;
  return node.insist(`the body of block ${id.height}`, ask);
}

async function fetchEvents(node: ChainNode, id: BlockId): Promise<Hex> {
  const ask = (): Promise<Hex | null> => node.callAt(id, 'state_getStorage', EVENTS_KEY);
  const events = await ask();
  if (events) return events;
  // Every extrinsic leaves an event, so only a block without any can have none.
  if (id.height === 0 || (await fetchBody(node, id)).extrinsics.length === 0) return NO_EVENTS;
  return node.insist(`the events of block ${id.height}`, ask);
}
