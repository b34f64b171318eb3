import type { Block } from '../../../chain/block.js';
import type { Pallet } from '../../../chain/runtime/pallet.js';
import { fieldsOf } from '../../../chain/runtime/types.js';
import type { Storage } from '../../../chain/storage.js';
import { localIdOf } from '../../../chain/values.js';
import type { Hex } from '../../../chain/values.js';
import { account, anything, bytes, integer, listOf, struct } from '../../engine/shapes.js';
import type { Shape } from '../../engine/shapes.js';
import { map, required } from '../../engine/storage-shapes.js';
import type { StorageNeed } from '../../engine/storage-shapes.js';

export interface Item {
  id: unknown;
  owner: Hex;
  info: unknown;
}

/** How one generation of the pallet keeps its items. */
export interface ItemStorage {
  pallet: string;
  storage: StorageNeed[];
  /** Whether nobody but an item's owner can send or burn it. */
  onlyOwnerActs: boolean;
  item(state: Storage, id: unknown): Promise<Item | undefined>;
  all(state: Storage): Promise<Item[]>;
  /** The ids that an account gained or lost in a block. */
  changedIds(block: Block, who: Hex): Promise<unknown[]>;
}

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
  const isRework =
    pallet.hasStorage('TotalOfAccount', 'TokensForAccount') && 'owner' in fieldsOf(pallet.item('TokenById')?.valueType);
  return isRework ? recordsById(name) : undefined;
}

/** A pair, or in earlier releases a struct of the same two fields. */
const idAndInfo: Shape<unknown> = {
  name: '(id, info)',
  fits: (type) => !bytes.fits(type) && Object.keys(fieldsOf(type)).length >= 2,
};

/** The original: an item's info is in its owner's list. */
function listsByOwner(pallet: string, lists: string, owners: string): ItemStorage {
  const itemsIn = (owner: Hex, list: object[] = []): Item[] =>
    list.map((entry) => {
      const [id, info] = Object.values(entry) as unknown[];
      return { id, owner, info };
    });
  const itemsOf = async (state: Storage, owner: Hex): Promise<Item[]> =>
    itemsIn(owner, await state.get(pallet, lists, owner));
  return {
    pallet,
    storage: required(pallet, {
      [lists]: map([account], listOf(idAndInfo)),
      [owners]: map([anything], account),
    }),
    onlyOwnerActs: true,
    // A missing item reads as the zero account's, which can also own real ones. Its list tells them apart.
    async item(state, id) {
      const owner = await state.get<Hex>(pallet, owners, id);
      const localId = localIdOf(id);
      return owner ? (await itemsOf(state, owner)).find((item) => localIdOf(item.id) === localId) : undefined;
    },
    async all(state) {
      const entries = await state.entries<[Hex], object[]>(pallet, lists);
      return entries.flatMap(({ keys, value }) => itemsIn(keys[0], value));
    },
    changedIds: (block, who) => difference(block, async (state) => (await itemsOf(state, who)).map(idOf)),
  };
}

interface TokenRecord {
  owner: Hex;
  meta?: unknown;
}

/** The FRAME v2 rework: a record for each item, which an approved account may also move. */
function recordsById(pallet: string): ItemStorage {
  const itemOf = (id: unknown, { owner, meta }: TokenRecord): Item => ({ id, owner, info: meta });
  return {
    pallet,
    storage: required(pallet, {
      TokenById: map([anything], struct({ owner: account })),
      TotalOfAccount: map([account], integer),
      TokensForAccount: map([account, anything], anything),
    }),
    onlyOwnerActs: false,
    async item(state, id) {
      const record = await state.get<TokenRecord>(pallet, 'TokenById', id);
      return record && itemOf(id, record);
    },
    async all(state) {
      const entries = await state.entries<[unknown], TokenRecord>(pallet, 'TokenById');
      return entries.map(({ keys, value }) => itemOf(keys[0], value));
    },
    // Listing an account's items takes a scan, so its count says whether that is worth it.
    async changedIds(block, who) {
      const counts = [block.previous, block.storage].map((state) => state.get(pallet, 'TotalOfAccount', who));
      const [before, after] = await Promise.all(counts);
      if (before === after) return [];
      return difference(block, async (state) =>
        (await state.entries(pallet, 'TokensForAccount', who)).map(({ value }) => value),
      );
    },
  };
}

const idOf = ({ id }: Item): unknown => id;

async function difference(
  { previous, storage }: Block,
  idsIn: (state: Storage) => Promise<unknown[]>,
): Promise<unknown[]> {
  const [before, after] = await Promise.all([idsIn(previous), idsIn(storage)]);
  const missingFrom = (others: unknown[], ids: unknown[]): unknown[] => {
    const present = new Set(others.map(localIdOf));
    return ids.filter((id) => !present.has(localIdOf(id)));
  };
  return [...missingFrom(after, before), ...missingFrom(before, after)];
}
