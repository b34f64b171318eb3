import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Bytes, Option, u32 } from '@polkadot-api/substrate-bindings';
import type { BlockId, ChainNode } from '../chain/node.js';
import { versionAt } from '../chain/runtime/load.js';
import { toBuffer, toHex } from '../chain/values.js';
import type { Hex } from '../chain/values.js';
import { NEWER_METADATA, newerMetadataFile } from './format.js';
import type { RecordedRuntime } from './format.js';

/** Saves the metadata in a block's state, in each version that the node has and Plaza reads. */
export async function saveRuntime(node: ChainNode, block: BlockId, folder: string): Promise<RecordedRuntime> {
  const version = await versionAt(node, block);
  const metadata = toBuffer(await node.callAt<Hex>(block, 'state_getMetadata'));
  // Named by its block, since an upgrade can keep its spec number.
  const file = `metadata-at-${block.height}.scale`;
  await writeFile(join(folder, file), metadata);
  for (const format of NEWER_METADATA) {
    const input = toHex(u32.enc(format));
    const reply = await node.optional<Hex>('state_call', 'Metadata_metadata_at_version', input, block.hash);
    const newer = reply ? Option(Bytes()).dec(reply) : undefined;
    if (newer && !metadata.equals(newer)) await writeFile(join(folder, newerMetadataFile(file, format)), newer);
  }
  return { fromBlock: block.height, metadata: file, version };
}
