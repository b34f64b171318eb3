import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import type { Bytes, Hex } from '../../chain/values.js';
import { type Description, fromMap } from '../sources.js';
import { type AskingPrice, type ItemKeys, priceFields } from './nfts.js';
import { withStorage } from './recognise.js';
import { approval, attribute, metadataFields, ownership } from './token-rows.js';

interface Class extends Record<'owner' | 'issuer' | 'admin' | 'freezer', Hex> {
  items?: number;
  instances?: number;
  free_holding: boolean;
  is_frozen: boolean;
}

interface Instance {
  owner: Hex;
  approved: Hex | undefined;
  is_frozen: boolean;
}

export function describeUniques(runtime: Runtime): Description[] {
  return withStorage(runtime, 'Class', 'Asset', 'InstanceMetadataOf').map((pallet) => palletUniques(runtime, pallet));
}

function palletUniques(runtime: Runtime, pallet: Pallet): Description {
  const { name } = pallet;
  const sources = [
    fromMap('Collection', pallet, 'Class', async ([id]: [unknown], stored: Class, state) => {
      const [maxSupply, metadata] = await Promise.all([
        state.get(pallet, 'CollectionMaxSupply', id),
        state.get<{ data: Bytes }>(pallet, 'ClassMetadataOf', id),
      ]);
      return {
        key: [name, id],
        ownerId: stored.owner,
        issuerId: stored.issuer,
        adminId: stored.admin,
        freezerId: stored.freezer,
        tokenCount: stored.items ?? stored.instances,
        maxSupply,
        config: { free_holding: stored.free_holding },
        frozen: stored.is_frozen,
        ...metadataFields(metadata?.data),
      };
    }),
    fromMap('Token', pallet, 'Asset', async (keys: ItemKeys, { owner, is_frozen: locked }: Instance, state) => {
      const [asking, metadata] = await Promise.all([
        state.get<AskingPrice>(pallet, 'ItemPriceOf', ...keys),
        state.get<{ data: Bytes }>(pallet, 'InstanceMetadataOf', ...keys),
      ]);
      const fields = { ...priceFields(runtime, asking), ...metadataFields(metadata?.data) };
      return { key: [name, ...keys], ownerId: owner, supply: 1, locked, ...fields };
    }),
    ...ownership(pallet, 'Asset', (keys: ItemKeys, { owner }: Instance) => [[[name, ...keys], owner]]),
    fromMap('Approval', pallet, 'Asset', (keys: ItemKeys, { owner, approved }: Instance) =>
      approved ? approval([name, ...keys], owner, approved) : undefined,
    ),
    fromMap(
      'Attribute',
      pallet,
      'Attribute',
      async ([id, item, key]: [...ItemKeys, Bytes], [value]: [Bytes], state) => {
        const itemExists = item !== undefined && (await state.get(pallet, 'Asset', id, item)) !== undefined;
        return attribute({ collection: [name, id], item, itemExists, key, value });
      },
    ),
  ];
  return { pallet, sources };
}
