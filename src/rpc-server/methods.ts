import { Bytes, Option, u32, Vector } from '@polkadot-api/substrate-bindings';
import { type Hex, toHex } from '../chain/values.js';
import type { Archive, Block, ServedRuntime } from './archive.js';
import { hexParam, listParam, type Methods, numberParam, RpcError } from './protocol.js';

const MAX_KEYS_PER_PAGE = 1000;
/** After the four bytes "meta". */
const VERSION_OFFSET = 4;
/** The calls that give metadata by its version came with this one. */
const FIRST_BY_RUNTIME_CALL = 15;

/** A node's error for what its database or its runtime cannot give. */
export const clientError = (message: string): RpcError => new RpcError(4003, message);

/** What an archive node answers. Every block is final as soon as it is there. */
export function queryMethods(archive: Archive): Methods {
  const { name, properties, runtimes } = archive.chain;
  const find = (hash: unknown): Block | undefined => (hash == null ? archive.head : archive.find(hexParam(hash)));
  const hashAt = (height: unknown): Hex | null => archive.hashAt(numberParam(height)) ?? null;

  function known(hash: unknown): Block {
    const block = find(hash);
    if (!block) throw clientError(`Client error: UnknownBlock: ${hexParam(hash)}`);
    return block;
  }

  function runtimeAt(hash: unknown): ServedRuntime {
    const { height } = known(hash);
    const runtime = runtimes.findLast(({ fromBlock }) => fromBlock <= height);
    if (!runtime) throw clientError(`Client error: block ${height} has no runtime`);
    return runtime;
  }

  return {
    system_chain: () => name,
    system_properties: () => properties,

    chain_getBlockHash: (at) => (Array.isArray(at) ? at.map(hashAt) : hashAt(at ?? archive.head.height)),
    chain_getFinalizedHead: () => archive.head.hash,
    chain_getHeader: (hash) => find(hash)?.header ?? null,
    chain_getBlock(hash) {
      const block = find(hash);
      return block ? { block: { header: block.header, extrinsics: block.extrinsics }, justifications: null } : null;
    },

    state_getRuntimeVersion: (hash) => runtimeAt(hash).version,
    state_getMetadata: (hash) => toHex(runtimeAt(hash).metadatas[0]),
    state_call: (call, input, hash) => callRuntime(runtimeAt(hash), String(call), input),
    state_getStorage: (key, hash) => archive.storageAt(known(hash).height, hexParam(key)),
    state_queryStorageAt(keys, hash) {
      const block = known(hash);
      const distinct = [...new Set(listParam(keys).map(hexParam))];
      const changes = distinct.map((key) => [key, archive.storageAt(block.height, key)]);
      return changes.length > 0 ? [{ block: block.hash, changes }] : [];
    },
    state_getKeysPaged(prefix, count, after, hash) {
      if (numberParam(count) > MAX_KEYS_PER_PAGE) throw new RpcError(4002, `count is above ${MAX_KEYS_PER_PAGE}`);
      return archive.keysAt(known(hash).height, hexParam(prefix ?? '0x'), numberParam(count), hexParam(after ?? '0x'));
    },
  };
}

/** No code runs here, so the only calls are those that give metadata. */
function callRuntime({ metadatas }: ServedRuntime, call: string, input: unknown): Hex {
  const byVersion = new Map(metadatas.map((bytes) => [bytes[VERSION_OFFSET] ?? 0, bytes]));
  const versions = [...byVersion.keys()];
  const hasCalls = versions.some((version) => version >= FIRST_BY_RUNTIME_CALL);
  if (hasCalls && call === 'Metadata_metadata_versions') return toHex(Vector(u32).enc(versions));
  if (hasCalls && call === 'Metadata_metadata_at_version') {
    const metadata = byVersion.get(u32.dec(hexParam(input)));
    return toHex(Option(Bytes()).enc(metadata));
  }
  throw clientError(`Client error: Execution failed: Exported method ${call} is not found`);
}
