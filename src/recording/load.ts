import { createReadStream, existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { messageOf, UserError } from '../report/errors.js';
import { Archive, type Block, type Header, type ServedRuntime } from '../rpc-server/archive.js';
import {
  BLOCKS_FILE,
  CHAIN_FILE,
  NEWER_METADATA,
  newerMetadataFile,
  type RecordedBlock,
  type RecordedChain,
  type RecordedRuntime,
} from './format.js';

export interface Recording {
  chain: RecordedChain;
  /** Consecutive blocks, without the fillers before them. */
  archive: Archive;
  first: Block;
}

export async function loadRecording(folder: string): Promise<Recording> {
  try {
    const chain = JSON.parse(readFileSync(join(folder, CHAIN_FILE), 'utf8')) as RecordedChain;
    if (!chain.genesisHash || !chain.runtimes.length) throw new Error(`${CHAIN_FILE} lacks a genesis or a runtime`);
    const runtimes = chain.runtimes.map((runtime) => loadRuntime(folder, runtime));
    const archive = new Archive({ name: chain.name, properties: chain.properties, runtimes });
    await loadBlocks(join(folder, BLOCKS_FILE), archive);
    const [first] = archive.blocks;
    if (!first) throw new Error('it has no blocks');
    return { chain, archive, first };
  } catch (error) {
    throw new UserError(
      `Cannot read the recording in ${folder}: ${messageOf(error)}.\nGive the whole folder that "plaza record" made.`,
    );
  }
}

function loadRuntime(folder: string, runtime: RecordedRuntime): ServedRuntime {
  // A recording comes from someone else, so it may name only its own files.
  const file = join(folder, basename(runtime.metadata));
  const newer = NEWER_METADATA.map((version) => newerMetadataFile(file, version)).filter(existsSync);
  return { ...runtime, metadatas: [readFileSync(file), ...newer.map((path) => readFileSync(path))] };
}

async function loadBlocks(file: string, archive: Archive): Promise<void> {
  // A failure of either stream surfaces in the loop.
  const input = pipeline(createReadStream(file), createGunzip(), () => undefined);
  for await (const line of createInterface({ input })) {
    if (!line) continue;
    const { number: height, hash, header, extrinsics, storage, filler } = JSON.parse(line) as RecordedBlock;
    if (filler) continue;
    const parent = archive.blocks.at(-1);
    if (parent && height !== parent.height + 1) throw new Error(`block ${parent.height + 1} is missing`);
    archive.append({ height, hash, header: header as Header, extrinsics }, new Map(Object.entries(storage)));
  }
}
