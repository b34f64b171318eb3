import type { BlockId, BlockRead } from './node.js';
import type { BlockReader } from './reader.js';
import type { Hex } from './values.js';

/** The most that a node returns from state_getKeysPaged. */
export const KEYS_PER_CALL = 1000;
/** "0x", then the hashes of a pallet's name and of an item's. */
const ITEM_PREFIX_LENGTH = 66;

/** Each key that was asked for, with null for an absent one. */
export type Changes = [key: Hex, value: Hex | null][];
export type ValuesReply = { changes: Changes }[] | null;
export type Values = Map<Hex, Hex | null>;

/** The part of a key that names its storage item. */
export const itemPrefixOf = (key: Hex): Hex => key.slice(0, ITEM_PREFIX_LENGTH);

/** One call. A reply with no list at all is not an empty state, so it is asked for again. */
export function queryValues(node: BlockReader, block: BlockRead, keys: Hex[]): Promise<Changes> {
  return node.insist(
    `the state of block ${block.height}`,
    async () => (await node.callAt<ValuesReply>(block, 'state_queryStorageAt', keys))?.[0]?.changes,
  );
}

/** Nodes keep the order of the keys, but nothing says that they must. */
export function inOrderOf(keys: Hex[], changes: Changes): (Hex | null)[] {
  if (keys.every((key, position) => changes[position]?.[0] === key)) return changes.map(([, value]) => value);
  const values = new Map(changes);
  return keys.map((key) => values.get(key) ?? null);
}

export async function fetchValues(node: BlockReader, block: BlockId, keys: Hex[]): Promise<Values> {
  const values: Values = new Map();
  for (let start = 0; start < keys.length; start += KEYS_PER_CALL) {
    for (const [key, value] of await queryValues(node, block, keys.slice(start, start + KEYS_PER_CALL)))
      values.set(key, value);
  }
  return values;
}

export async function fetchKeys(node: BlockReader, block: BlockId, prefix: Hex): Promise<Hex[]> {
  const keys: Hex[] = [];
  for (let full = true; full;) {
    const page = await node.callAt<Hex[]>(block, 'state_getKeysPaged', prefix, KEYS_PER_CALL, keys.at(-1) ?? null);
    keys.push(...page);
    full = page.length === KEYS_PER_CALL;
  }
  return keys;
}
