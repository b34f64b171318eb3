import { Bytes, Option, u32, Vector } from '@polkadot-api/substrate-bindings';
import { toHex } from '../chain/values.js';
import type { Block } from '../rpc-server/archive.js';
import { queryMethods } from '../rpc-server/methods.js';
import { hexParam, type Methods, numberParam, RpcError } from '../rpc-server/protocol.js';
import type { LoadedRuntime, Recording } from './load.js';

/** After the four bytes "meta". */
const VERSION_OFFSET = 4;

/** An archive node of the recorded blocks. It refuses the earlier ones, and says where the recording starts. */
export function replayMethods({ chain, runtimes, archive, first }: Recording): Methods {
  const notRecorded = (): RpcError =>
    new RpcError(4003, `this recording can be indexed only with --from ${chain.range?.from ?? first.height}`);

  function hashAt(at: unknown): string | null {
    const height = numberParam(at);
    if (height === 0) return chain.genesisHash;
    if (height < first.height) throw notRecorded();
    return archive.blocks[height - first.height]?.hash ?? null;
  }

  function runtimeAt(hash: unknown): LoadedRuntime {
    const block: Block | undefined = hash == null ? archive.head : archive.find(hexParam(hash));
    const runtime = block && runtimes.findLast(({ fromBlock }) => fromBlock <= block.height);
    if (!runtime) throw notRecorded();
    return runtime;
  }

  const methods: Methods = {
    ...queryMethods(archive),
    // polkadot.js, and so SubQuery, will not connect without it.
    rpc_methods: () => ({ methods: Object.keys(methods) }),
    system_chain: () => chain.name,
    system_properties: () => chain.properties,
    chain_getBlockHash: (at) => (Array.isArray(at) ? at.map(hashAt) : hashAt(at ?? archive.head.height)),
    state_getRuntimeVersion: (hash) => runtimeAt(hash).version,
    state_getMetadata: (hash) => toHex(runtimeAt(hash).metadatas[0]),
    state_call(name, input, hash) {
      const byVersion = new Map(runtimeAt(hash).metadatas.map((bytes) => [bytes[VERSION_OFFSET] ?? 0, bytes]));
      if (name === 'Metadata_metadata_versions') return toHex(Vector(u32).enc([...byVersion.keys()]));
      if (name !== 'Metadata_metadata_at_version') throw new RpcError(4003, 'A recording runs no runtime');
      return toHex(Option(Bytes()).enc(byVersion.get(u32.dec(hexParam(input)))));
    },
  };
  return methods;
}
