import type { Hex } from '../chain/values.js';
import { clientError, queryMethods } from '../rpc-server/methods.js';
import { type Methods, numberParam } from '../rpc-server/protocol.js';
import type { Recording } from './load.js';

/** An archive node of the recorded blocks. It refuses the earlier ones, and says where the recording starts. */
export function replayMethods({ chain, archive, first }: Recording): Methods {
  const notRecorded = `this recording can be indexed only with --from ${chain.range?.from ?? first.height}`;

  function hashAt(at: unknown): Hex | null {
    const height = numberParam(at);
    if (height === 0) return chain.genesisHash;
    if (height < first.height) throw clientError(notRecorded);
    return archive.hashAt(height) ?? null;
  }

  const methods: Methods = {
    ...queryMethods(archive),
    // polkadot.js, and so SubQuery, will not connect without it.
    rpc_methods: () => ({ methods: Object.keys(methods) }),
    chain_getBlockHash: (at) => (Array.isArray(at) ? at.map(hashAt) : hashAt(at ?? archive.head.height)),
  };
  return methods;
}
