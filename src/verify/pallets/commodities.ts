import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import type { Hex } from '../../chain/values.js';
import { type Description, fromMap, fromValues, type Source } from '../sources.js';
import { withStorage } from './recognise.js';
import { approval, type Owned, ownership } from './token-rows.js';

type Item = [id: unknown, owner: Hex, info: unknown];
type TokenRecord = { owner: Hex; meta?: unknown; approval?: Hex };

export function describeCommodities(runtime: Runtime): Description[] {
  return withStorage(runtime, 'Total', 'Burned').flatMap((pallet) => {
    const lists = ['CommoditiesForAccount', 'AssetsForAccount'].find((item) => pallet.hasStorage(item));
    if (lists) return { pallet, sources: original(pallet, lists) };
    return pallet.hasStorage('TokenById') ? { pallet, sources: rework(pallet) } : [];
  });
}

/** Each account has a list of ids and infos. */
function original(pallet: Pallet, lists: string): Source[] {
  return items(pallet, lists, ([owner]: [Hex], list: object[]) =>
    list.map((entry): Item => {
      const [id, info] = Object.values(entry) as unknown[];
      return [id, owner, info];
    }),
  );
}

function rework(pallet: Pallet): Source[] {
  return [
    ...items(pallet, 'TokenById', ([id]: [unknown], { owner, meta }: TokenRecord) => [[id, owner, meta]]),
    fromMap('Approval', pallet, 'TokenById', ([id]: [unknown], { owner, approval: operator }: TokenRecord) =>
      operator ? approval([pallet.name, id], owner, operator) : undefined,
    ),
    fromMap('Approval', pallet, 'ApprovalForAll', ([owner, operator]: [Hex, Hex], isApproved: boolean) =>
      isApproved ? approval([pallet.name], owner, operator) : undefined,
    ),
  ];
}

function items<Keys, Value>(pallet: Pallet, map: string, itemsIn: (keys: Keys, value: Value) => Item[]): Source[] {
  const { name } = pallet;
  return [
    fromValues('Collection', async (state) => ({
      key: [name],
      tokenCount: (await state.get(pallet, 'Total')) ?? 0,
      burnedCount: (await state.get(pallet, 'Burned')) ?? 0,
    })),
    fromMap('Token', pallet, map, (keys: Keys, value: Value) =>
      itemsIn(keys, value).map(([id, ownerId, info]) => ({
        key: [name, id],
        ownerId,
        supply: 1,
        info,
        metadataRaw: info instanceof Uint8Array ? info : null,
      })),
    ),
    ...ownership(pallet, map, (keys: Keys, value: Value) =>
      itemsIn(keys, value).map(([id, owner]): Owned => [[name, id], owner]),
    ),
  ];
}
