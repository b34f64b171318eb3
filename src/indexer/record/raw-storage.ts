import type { BlockId, ChainNode } from '../../chain/node.js';
import type { Hex } from '../../chain/values.js';

const KEYS_PER_CALL = 1000;

export type Values = Map<Hex, Hex | null>;
export type ValuesReply = { changes: [Hex, Hex | null][] }[] | null;

export async function fetchValues(node: ChainNode, block: BlockId, keys: Hex[]): Promise<Values> {
  const values: Values = new Map();
  for (let start = 0; start < keys.length; start += KEYS_PER_CALL) {
    const page = keys.slice(start, start + KEYS_PER_CALL);
    const { changes } = await node.insist(
      `the state of block ${block.height}`,
      async () => (await node.callAt<ValuesReply>(block, 'state_queryStorageAt', page))?.[0],
    );
    for (const [key, value] of changes) values.set(key, value);
  }
  return values;
}

export async function fetchKeys(node: ChainNode, block: BlockId, prefix: Hex): Promise<Hex[]> {
  const keys: Hex[] = [];
  for (let full = true; full;) {
    const page = await node.callAt<Hex[]>(block, 'state_getKeysPaged', prefix, KEYS_PER_CALL, keys.at(-1) ?? null);
    keys.push(...page);
    full = page.length === KEYS_PER_CALL;
  }
  return keys;
}
