import { createHash } from 'node:crypto';
import { Blake2128Concat } from '@polkadot-api/substrate-bindings';
import { loadRuntime } from '../../src/chain/runtime/load.js';
import { storagePrefix } from '../../src/chain/runtime/storage-item.js';
import { toHex } from '../../src/chain/values.js';
import { DemoChain } from '../../src/demo/chain.js';
import { Archive } from '../../src/rpc-server/archive.js';
import { queryMethods } from '../../src/rpc-server/methods.js';
import { littleEndian } from '../support/made-up-encoder.js';
import { faultyNode } from './faulty-node.js';
import { open, range } from './plain-chain.js';

export const ACCOUNTS_PREFIX = storagePrefix('System', 'Account');

/** An account whose nonce is `n`, with its key and its value as bytes. */
export function account(n) {
  const id = createHash('sha256').update(`account ${n}`).digest();
  const key = ACCOUNTS_PREFIX + toHex(Blake2128Concat(id)).slice(2);
  return { id: toHex(id), nonce: n, key, value: toHex(littleEndian(n, 4)).padEnd(2 + 2 * 80, '0') };
}

/** The demo's runtime over a state of nothing but accounts, given in the order of their keys. `requests` has each call. */
export async function crowdedChain(count) {
  const accounts = range(1, count)
    .map(account)
    .sort((a, b) => (a.key < b.key ? -1 : 1));
  const demo = new DemoChain(1).archive;
  const archive = new Archive(demo.chain);
  archive.append(demo.head, new Map(accounts.map(({ key, value }) => [key, value])));
  const requests = [];
  const url = await faultyNode(queryMethods(archive), (sent, forward) => (requests.push(...sent), forward(sent)));
  const { node } = await open(url('ws'));
  const block = await node.blockId(0);
  const runtime = await loadRuntime(node, block);
  requests.length = 0;
  return { node, block, runtime, accounts, requests };
}
