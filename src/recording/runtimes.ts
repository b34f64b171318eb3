import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { BlockId, ChainNode } from '../chain/node.js';
import { metadataInVersion } from '../chain/runtime/load.js';
import { toBuffer } from '../chain/values.js';
import { NEWER_METADATA, newerMetadataFile } from './format.js';
import type { RecordedRuntime } from './format.js';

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
