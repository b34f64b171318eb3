import type { Archive, Block } from './archive.js';
import type { Hex } from '../demo/bytes.js';
import { METADATA } from '../demo/metadata/build.js';
import { DECIMALS, SS58_PREFIX } from '../demo/shapes/constants.js';
import { hexParam, listParam, numberParam, RpcError, type Methods } from './protocol.js';

const MAX_KEYS_PER_PAGE = 1000;

const RUNTIME_VERSION = {
  specName: 'plaza-demo',
  implName: 'plaza-demo',
  authoringVersion: 1,
  specVersion: 122,
  implVersion: 0,
  apis: [],
  transactionVersion: 1,
  stateVersion: 1,
};

/** What an archive node answers. Every block is final as soon as it is made. */
export function queryMethods(archive: Archive): Methods {
  const find = (hash: unknown): Block | undefined => (hash == null ? archive.head : archive.find(hexParam(hash)));
  const hashAt = (height: unknown): Hex | null => archive.blocks[numberParam(height)]?.hash ?? null;
  const known = (hash: unknown): Block => {
    const block = find(hash);
    if (!block) throw new RpcError(4003, `Client error: UnknownBlock: ${hexParam(hash)}`);
    return block;
  };
  const sameAtEveryBlock = (result: unknown) => {
    return (hash: unknown): unknown => {
      known(hash);
      return result;
    };
  };

  return {
    system_chain: () => 'Plaza Demo',
    system_properties: () => ({ ss58Format: SS58_PREFIX, tokenDecimals: DECIMALS, tokenSymbol: 'DEMO' }),

    chain_getBlockHash: (at) => (Array.isArray(at) ? at.map(hashAt) : hashAt(at ?? archive.head.height)),
    chain_getFinalizedHead: () => archive.head.hash,
    chain_getHeader: (hash) => find(hash)?.header ?? null,
    chain_getBlock(hash) {
      const block = find(hash);
      return block ? { block: { header: block.header, extrinsics: block.extrinsics }, justifications: null } : null;
    },

    state_getRuntimeVersion: sameAtEveryBlock(RUNTIME_VERSION),
    state_getMetadata: sameAtEveryBlock(METADATA),
    state_call(name) {
      throw new RpcError(4003, `Client error: Execution failed: Exported method ${String(name)} is not found`);
    },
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
