import { Archive } from '../../src/rpc-server/archive.js';
import { serveArchive } from '../../src/rpc-server/server.js';

/** Serves blocks, each with the storage that it wrote, on a loopback port. */
export async function serveBlocks(blocks, runtimes, { name, properties }) {
  const served = runtimes.map(({ fromBlock, version, metadata }) => ({ fromBlock, version, metadatas: [metadata] }));
  const archive = new Archive({ name, properties, runtimes: served });
  for (const { number, hash, header, extrinsics, storage } of blocks) {
    archive.append({ height: number, hash, header, extrinsics }, storage);
  }
  const { url, close } = await serveArchive(archive, 0);
  return { endpoint: url, close };
}
