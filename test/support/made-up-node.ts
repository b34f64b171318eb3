import { SHARED } from './made-up-metadata.js';

const VERSION_OFFSET = 4;

/** Serves blocks, each with the storage that it wrote, through the replay node of ../shared. */
export async function serveBlocks(blocks, runtimes, chain) {
  const { startReplayNode } = await import(new URL('tools/replay-node.mjs', SHARED).href);
  const keys = [...new Set(blocks.flatMap(({ storage }) => [...storage.keys()]))].sort();
  const storageAt = (key, height) =>
    blocks.findLast(({ number, storage }) => number <= height && storage.has(key))?.storage.get(key) ?? null;
  const byNumber = [];
  for (const block of blocks) byNumber[block.number] = block;
  const recording = {
    chain,
    blocks: byNumber,
    byHash: new Map(blocks.map((block) => [block.hash, block])),
    storageAt,
    keysAt: (prefix, count, after, height) =>
      keys.filter((key) => key.startsWith(prefix) && key > after && storageAt(key, height) !== null).slice(0, count),
    runtimeAt(height) {
      const { version, metadata } = runtimes.findLast(({ fromBlock }) => fromBlock <= height);
      return { version, metadata, byVersion: new Map([[metadata[VERSION_OFFSET], metadata]]) };
    },
  };
  const { port, close } = await startReplayNode(recording, { port: 0 });
  return { endpoint: `ws://127.0.0.1:${port}`, close };
}
