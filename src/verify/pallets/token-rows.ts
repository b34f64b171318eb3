import type { Pallet } from '../../chain/runtime/pallet.js';
import { type Bytes, type Hex, type Integer, localIdOf, textIfAny, toHex, toText } from '../../chain/values.js';
import { LARGEST_INT } from '../../model/types.js';
import type { ChainState } from '../chain-state.js';
import { AnyOf, type Expected } from '../rows.js';
import { fromMap, type Source } from '../sources.js';

/** The paratoken attribute that points to off-chain metadata. */
export const METADATA_KEY = Buffer.from(':metadata');

/** An NFT's pallet, collection and id, and its owner. */
export type Owned = [token: unknown[], owner: Hex];

/** The holding that each NFT must have, and a history that ends with its owner. */
export function ownership<Keys, Value>(
  pallet: Pallet,
  item: string,
  owned: (keys: Keys, value: Value, state: ChainState) => Iterable<Owned> | Promise<Iterable<Owned>>,
): Source[] {
  const each = (entity: Source['entity'], fields: (owner: Hex) => object): Source =>
    fromMap(entity, pallet, item, async (keys: Keys, value: Value, state) =>
      lazily(await owned(keys, value, state), ([token, owner]) => ({ key: [...token, owner], ...fields(owner) })),
    );
  return [
    each('Holding', () => ({ free: 1, reserved: 0, frozen: false })),
    each('OwnershipChange', (owner) => ({ amount: 1, lastTo: owner })),
  ];
}

/** One storage entry can stand for millions of rows. */
export function* lazily<T, Result>(items: Iterable<T>, convert: (item: T) => Result): Generator<Result> {
  for (const item of items) yield convert(item);
}

export function metadataFields(data: Bytes | undefined): Record<string, unknown> {
  return { metadata: data && toText(data), metadataRaw: data && toHex(data) };
}

export function approval(subject: unknown[], owner: Hex, operator: Hex, until?: Integer, amount?: Integer): Expected {
  // The index shows a block that its column cannot hold as never.
  const expiration = until !== undefined && until > LARGEST_INT ? null : until;
  return { key: [...subject, owner, operator], amount, expiration };
}

export interface StoredAttribute {
  collection: unknown[];
  item: unknown;
  /** Whether a token has that item id now, if storage can tell. */
  itemExists: boolean | undefined;
  namespace?: string;
  account?: Hex;
  key: Bytes;
  value: Bytes;
}

export function attribute(stored: StoredAttribute): Expected {
  const { collection, item, itemExists, namespace = 'COLLECTION_OWNER', account, key, value } = stored;
  return {
    key: [...collection, item, namespace, account, key],
    token: itemExists === undefined ? new AnyOf([localIdOf(item), null]) : itemExists ? localIdOf(item) : null,
    valueRaw: value,
    // A pallet's own attributes are SCALE, not text.
    ...(namespace !== 'PALLET' && { keyText: textIfAny(key), value: textIfAny(value) }),
  };
}
