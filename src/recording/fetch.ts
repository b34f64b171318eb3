import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { inOrder } from '../chain/in-order.js';
import type { ChainNode } from '../chain/node.js';
import { type BlockId, keyPages, KEYS_PER_CALL } from '../chain/reader.js';
import { metadataInVersion } from '../chain/runtime/load.js';
import { KEYS_OF_EVERY_BLOCK } from '../chain/scan/event-windows.js';
import { type Hex, toBuffer } from '../chain/values.js';
import { NEWER_METADATA, newerMetadataFile, type RecordedBlock, type RecordedRuntime, type Values } from './format.js';

const BLOCKS_PER_WINDOW = 32;
const WINDOWS_IN_FLIGHT = 4;

/** A longer gap before the range is left open: filling it would cost more than the range itself. */
const LONGEST_FILLED_GAP = 200_000;

/** The blocks of a range, each with its events and its time. Nothing is decoded, so no block is too odd to save. */
export async function* fetchBlocks(node: ChainNode, first: number, last: number): AsyncGenerator<RecordedBlock> {
  async function fetchBlock(id: BlockId): Promise<RecordedBlock> {
    const [body, values] = await Promise.all([node.blockBody(id), fetchValues(node, id, KEYS_OF_EVERY_BLOCK)]);
    const { header, extrinsics } = body as Pick<RecordedBlock, 'header' | 'extrinsics'>;
    return { number: id.height, hash: id.hash, header, extrinsics, storage: Object.fromEntries(values) };
  }
  function* windows(): Generator<() => Promise<RecordedBlock[]>> {
    for (let start = first; start <= last; start += BLOCKS_PER_WINDOW) {
      const count = Math.min(BLOCKS_PER_WINDOW, last - start + 1);
      yield async () => Promise.all((await node.blockIds(start, count)).map(fetchBlock));
    }
  }
  for await (const blocks of inOrder(windows(), WINDOWS_IN_FLIGHT)) yield* blocks;
}

export async function fetchValues(node: ChainNode, block: BlockId, keys: Hex[]): Promise<Values> {
  const values: Values = new Map();
  for (let start = 0; start < keys.length; start += KEYS_PER_CALL) {
    const some = keys.slice(start, start + KEYS_PER_CALL);
    const found = await node.storageValues(block, some);
    for (const [position, key] of some.entries()) values.set(key, found[position] ?? null);
  }
  return values;
}

export async function fetchKeys(node: ChainNode, block: BlockId, prefix: Hex): Promise<Hex[]> {
  const keys: Hex[] = [];
  for await (const page of keyPages(node, block, prefix)) keys.push(...page);
  return keys;
}

/** Stand-ins for the blocks before `first`, for replay nodes that count from 0. Only genesis has its true hash. */
export function* fillers(genesisHash: Hex, first: number): Generator<RecordedBlock> {
  const hashOf = (number: number): Hex => (number === 0 ? genesisHash : `0x${number.toString(16).padStart(64, '0')}`);
  for (let number = 0; number < (first > LONGEST_FILLED_GAP ? 1 : first); number++) {
    const parentHash = number === 0 ? `0x${'0'.repeat(64)}` : hashOf(number - 1);
    const header = { parentHash, number: `0x${number.toString(16)}` };
    // Plaza refuses a block with an extrinsic and no events, so it never takes a filler for an empty block.
    yield { number, hash: hashOf(number), header, extrinsics: ['0x00'], storage: {}, filler: true };
  }
}

/** Saves the metadata in a block's state, in each version that the node has and Plaza reads. */
export async function saveRuntime(node: ChainNode, block: BlockId, folder: string): Promise<RecordedRuntime> {
  const version = await node.runtimeVersion(block);
  const metadata = toBuffer(await node.runtimeMetadata(block));
  // Named by its block, since an upgrade can keep its spec number.
  const file = `metadata-at-${block.height}.scale`;
  await writeFile(join(folder, file), metadata);
  for (const format of NEWER_METADATA) {
    const newer = await metadataInVersion(node, block, format);
    if (newer && !metadata.equals(newer)) await writeFile(join(folder, newerMetadataFile(file, format)), newer);
  }
  return { fromBlock: block.height, metadata: file, version };
}
