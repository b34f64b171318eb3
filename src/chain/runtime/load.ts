import { Bytes, Option, u32, Vector } from '@polkadot-api/substrate-bindings';
import { messageOf, UserError } from '../../report/errors.js';
import { typesFor } from '../legacy/chain-types.js';
import type { BlockId, RuntimeContext, RuntimeReader } from '../reader.js';
import { toBuffer, toHex } from '../values.js';
import type { Types } from './registry.js';
import { Runtime, type RuntimeVersion } from './runtime.js';

const OLDEST_METADATA = 11;
const FIRST_WITH_TYPES = 14;
const NEWEST_METADATA = 16;
/** After the four bytes "meta". */
const VERSION_OFFSET = 4;

/** All that a runtime is built from. */
export interface RuntimeSource {
  version: RuntimeVersion;
  metadata: Uint8Array;
}

const sources = new WeakMap<Runtime, RuntimeSource>();

export function sourceOf(runtime: Runtime): RuntimeSource {
  const source = sources.get(runtime);
  if (!source) throw new Error('The runtime was not loaded from a node.');
  return source;
}

/** The runtime in a block's state, which is the one that executes the next block. */
export async function loadRuntime(reader: RuntimeReader, block: BlockId): Promise<Runtime> {
  const [version, newest] = await Promise.all([reader.runtimeVersion(block), newestMetadata(reader, block)]);
  const metadata = toBuffer(newest ?? (await reader.runtimeMetadata(block)));
  return buildRuntime(reader, { version, metadata }, block.height);
}

export async function buildRuntime(chain: RuntimeContext, source: RuntimeSource, height: number): Promise<Runtime> {
  const { version, metadata } = source;
  const format = metadata[VERSION_OFFSET] ?? 0;
  const subject = `The runtime at block ${height} (${version.specName} ${version.specVersion})`;
  if (format < OLDEST_METADATA) {
    throw new UserError(
      `${subject} has metadata V${format}, and Plaza reads V${OLDEST_METADATA} to V${NEWEST_METADATA}.\n` +
        'Start from a later block with --from.',
    );
  }
  const isLegacy = format < FIRST_WITH_TYPES;
  if (isLegacy && !chain.chainTypes) {
    throw new UserError(
      `${subject} has metadata V${format}, which names its types but does not define them.\n` +
        'Supply them in a file, name it as network.chaintypes.file in a project.yaml, and pass --project; or start from a later block with --from.',
    );
  }
  try {
    const runtime = new Runtime(version, isLegacy ? await legacyTypes(chain, version, metadata) : metadata);
    sources.set(runtime, source);
    return runtime;
  } catch (error) {
    if (error instanceof UserError) throw error;
    const message = `${subject} has metadata that Plaza cannot read: ${messageOf(error)}.\nUpgrade Plaza.`;
    throw new UserError(message, { cause: error });
  }
}

async function legacyTypes(chain: RuntimeContext, version: RuntimeVersion, metadata: Uint8Array): Promise<Types> {
  const given = typeof chain.chainTypes === 'function' ? await chain.chainTypes() : chain.chainTypes;
  const { convertMetadata } = await import('../legacy/convert.js');
  return convertMetadata(metadata, typesFor(given ?? {}, { ...version, chain: chain.name }), chain.logger);
}

/** state_getMetadata stays at V14, and only V16 lists the extensions of each extrinsic version. */
async function newestMetadata(reader: RuntimeReader, block: BlockId): Promise<Uint8Array | undefined> {
  const listed = await reader.runtimeCall(block, 'Metadata_metadata_versions', '0x');
  const versions = listed ? Vector(u32).dec(listed) : [];
  const newest = Math.max(...versions.filter((version) => version <= NEWEST_METADATA));
  return newest < FIRST_WITH_TYPES ? undefined : metadataInVersion(reader, block, newest);
}

export async function metadataInVersion(
  reader: RuntimeReader,
  block: BlockId,
  version: number,
): Promise<Uint8Array | undefined> {
  const reply = await reader.runtimeCall(block, 'Metadata_metadata_at_version', toHex(u32.enc(version)));
  return reply ? Option(Bytes()).dec(reply) : undefined;
}
