import type { Block } from '../../../chain/block.js';
import type { Pallet } from '../../../chain/runtime/pallet.js';
import { fieldsOf } from '../../../chain/runtime/types.js';
import type { Storage, StorageEntry } from '../../../chain/storage.js';
import { type Hex, localIdOf, textIfAny, toHex } from '../../../chain/values.js';
import { toJson } from '../../engine/columns.js';
import {
  account,
  anything,
  bareOrOptional,
  boolean,
  bytes,
  integer,
  listOf,
  mayHave,
  type Shape,
  struct,
} from '../../engine/shapes.js';
import { map, plain, required, type StorageNeed } from '../../engine/storage-shapes.js';
import type { StoredItem } from '../rows.js';

export type Item = [id: unknown, stored: StoredItem];

/** How one generation of the pallet keeps its items. */
export interface ItemStorage {
  pallet: string;
  needs: StorageNeed[];
  /** The map whose entries hold the items. */
  items: string;
  /** A map from an item's id to its owner, if there is one besides. */
  owners?: string;
  /** Whether nobody but an item's owner can send or burn it. */
  onlyOwnerActs: boolean;
  hasApprovals: boolean;
  itemsIn(entry: StorageEntry<unknown[], unknown>): Item[];
  /** `likelyOwner` may spare a read. */
  item(state: Storage, id: unknown, likelyOwner?: Hex): Promise<StoredItem | undefined>;
  /** The ids that an account gained or lost in a block. */
  changedIds(block: Block, who: Hex): Promise<unknown[]>;
}

interface TokenRecord {
  owner: Hex;
  meta?: unknown;
  approval?: Hex;
}

const COUNTERS = { Total: plain(integer), Burned: plain(integer) };

/** A pair, or in earlier releases a struct of the same two fields. */
const idAndInfo: Shape<unknown> = {
  name: '(id, info)',
  fits: (type) => !bytes.fits(type) && Object.keys(fieldsOf(type)).length >= 2,
};

export function itemStorageOf(pallet: Pallet): ItemStorage | undefined {
  const { name } = pallet;
  if (!pallet.hasStorage('Total', 'Burned')) return undefined;
  // Releases before the first candidate say "asset".
  for (const [lists, owners] of [
    ['CommoditiesForAccount', 'AccountForCommodity'],
    ['AssetsForAccount', 'AccountForAsset'],
  ] as const) {
    if (pallet.hasStorage(lists, owners)) return listsByOwner(name, lists, owners);
  }
  const record = fieldsOf(pallet.item('TokenById')?.valueType);
  const isRework = pallet.hasStorage('TotalOfAccount', 'TokensForAccount') && 'owner' in record;
  return isRework ? recordsById(name, pallet.hasStorage('ApprovalForAll')) : undefined;
}

export function storedItem(owner: Hex, info: unknown): StoredItem {
  const raw = info instanceof Uint8Array ? info : null;
  return { owner, info: toJson(info), metadata: raw && textIfAny(raw), metadataRaw: raw && toHex(raw) };
}

/** The original: an item's info is in its owner's list. */
function listsByOwner(pallet: string, lists: string, owners: string): ItemStorage {
  /** A list is searched once for each of its items. */
  const indexes = new WeakMap<object[], Map<string, Item>>();

  function itemsIn({ keys: [owner], value: list }: StorageEntry<unknown[], object[]>): Item[] {
    return list.map((entry) => {
      const [id, info] = Object.values(entry) as unknown[];
      return [id, storedItem(owner as Hex, info)];
    });
  }

  async function itemsOf(state: Storage, owner: Hex): Promise<Map<string, Item>> {
    const list = (await state.get<object[]>(pallet, lists, owner)) ?? [];
    const known = indexes.get(list);
    if (known) return known;
    const index = new Map(itemsIn({ keys: [owner], value: list }).map((item) => [localIdOf(item[0]), item]));
    indexes.set(list, index);
    return index;
  }

  async function itemOf(state: Storage, owner: Hex | undefined, id: unknown): Promise<StoredItem | undefined> {
    const items = owner ? await itemsOf(state, owner) : undefined;
    return items?.get(localIdOf(id))?.[1];
  }

  return {
    pallet,
    needs: required(pallet, {
      ...COUNTERS,
      [lists]: map([account], listOf(idAndInfo)),
      [owners]: map([anything], account),
    }),
    items: lists,
    owners,
    onlyOwnerActs: true,
    hasApprovals: false,
    itemsIn,
    async item(state, id, likelyOwner) {
      const listed = await itemOf(state, likelyOwner, id);
      if (listed) return listed;
      // A missing item reads as the zero account's, which can also own real ones. Its list tells them apart.
      return itemOf(state, await state.get<Hex>(pallet, owners, id), id);
    },
    changedIds: (block, who) =>
      difference(block, async (state) => {
        const items = await itemsOf(state, who);
        return Array.from(items.values(), ([id]) => id);
      }),
  };
}

/** The FRAME v2 rework: a record for each item, which an approved account may also move. */
function recordsById(pallet: string, hasApprovals: boolean): ItemStorage {
  const approvals = {
    TokenById: map([anything], mayHave({ approval: bareOrOptional(account) })),
    ApprovalForAll: map([account, account], boolean),
  };

  function itemOf({ owner, meta, approval }: TokenRecord): StoredItem {
    const item = storedItem(owner, meta);
    if (hasApprovals) item.delegates = approval ? [[approval, undefined]] : [];
    return item;
  }

  return {
    pallet,
    needs: [
      ...required(pallet, {
        ...COUNTERS,
        TokenById: map([anything], struct({ owner: account })),
        TotalOfAccount: map([account], integer),
        TokensForAccount: map([account, anything], anything),
      }),
      ...(hasApprovals ? required(pallet, approvals) : []),
    ],
    items: 'TokenById',
    onlyOwnerActs: false,
    hasApprovals,
    itemsIn: ({ keys: [id], value }) => [[id, itemOf(value as TokenRecord)]],
    async item(state, id) {
      const record = await state.get<TokenRecord>(pallet, 'TokenById', id);
      return record && itemOf(record);
    },
    // Listing an account's items takes a scan, so its count says whether that is worth it.
    async changedIds(block, who) {
      const counts = [block.previous, block.storage].map((state) => state.get(pallet, 'TotalOfAccount', who));
      const [before, after] = await Promise.all(counts);
      if (before === after) return [];
      return difference(block, async (state) => {
        const entries = await state.entries(pallet, 'TokensForAccount', who);
        return entries.map(({ value }) => value);
      });
    },
  };
}

async function difference(block: Block, idsIn: (state: Storage) => Promise<unknown[]>): Promise<unknown[]> {
  const [before, after] = await Promise.all([idsIn(block.previous), idsIn(block.storage)]);
  return [...missingFrom(after, before), ...missingFrom(before, after)];
}

function missingFrom(others: unknown[], ids: unknown[]): unknown[] {
  const present = new Set(others.map(localIdOf));
  return ids.filter((id) => !present.has(localIdOf(id)));
}
