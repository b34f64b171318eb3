import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { fieldsOf, type Type } from '../../chain/runtime/types.js';
import type { Bytes, Hex, Integer, Variant } from '../../chain/values.js';
import type { ChainState } from '../chain-state.js';
import { constantOf } from '../rows.js';
import { type Description, fromMap, fromValues } from '../sources.js';
import { keyTypes, nativeKey } from './recognise.js';
import { type Owned, ownership } from './token-rows.js';

/** Whatever else a copy keeps about a kitty, such as a colour, is its info. */
const COLUMNS = ['dna', 'unique_id', 'gender', 'price', 'owner'];

interface Kitty {
  dna?: Bytes;
  unique_id?: Bytes;
  gender?: Variant;
  price?: Integer;
  owner?: Hex;
}

/** Each chain has its own copy of the tutorial. Some keep owners and prices in maps of their own, or key by owner. */
export function describeKitties(runtime: Runtime): Description[] {
  return runtime.pallets.flatMap((pallet) => {
    const valueOf = (item: string): Type | undefined => {
      const type = pallet.item(item)?.valueType;
      return type?.type === 'option' ? type.value : type;
    };
    const records = ['Kitties', 'CollectibleMap'].find(valueOf);
    if (!records) return [];
    const owners = ['Owner', 'KittyOwner', 'KittyOwners'].find((item) => valueOf(item)?.type === 'AccountId32');
    const prices = ['KittyPrices', 'KittiesPrice', 'Prices'].find((item) => valueOf(item)?.type === 'primitive');
    const fields = fieldsOf(valueOf(records));
    if (!owners && !fields.owner && keyTypes(pallet, records).length < 2) return [];
    return kitties(runtime, pallet, { records, owners, prices }, !!prices || !!fields.price);
  });
}

function kitties(
  runtime: Runtime,
  pallet: Pallet,
  { records, owners, prices }: { records: string; owners?: string; prices?: string },
  storesPrices: boolean,
): Description {
  const recordOf = (stored: unknown): Kitty =>
    typeof stored === 'string' || stored instanceof Uint8Array ? { dna: stored } : (stored ?? {});
  async function owned(keys: unknown[], stored: unknown, state: ChainState): Promise<Owned> {
    const id = keys.at(-1);
    const owner = keys.length > 1 ? keys[0] : owners ? await state.get(pallet, owners, id) : recordOf(stored).owner;
    return [[pallet.name, id], owner as Hex];
  }
  const sources = [
    // The pallet's own counter runs ahead where ids collide.
    fromValues('Collection', async (state) => ({ key: [pallet.name], tokenCount: await state.count(pallet, records) })),
    fromMap('Token', pallet, records, async (keys: unknown[], stored: unknown, state) => {
      const { unique_id, dna = unique_id, gender, price: ownPrice } = recordOf(stored);
      const others = Object.entries(recordOf(stored)).filter(([field]) => !COLUMNS.includes(field));
      const info = others.length > 0 ? Object.fromEntries(others) : null;
      const [[key, ownerId], price] = await Promise.all([
        owned(keys, stored, state),
        prices ? state.get<Integer>(pallet, prices, keys.at(-1)) : ownPrice,
      ]);
      const priceAsset = price === undefined ? null : nativeKey(runtime);
      return {
        key,
        ownerId,
        supply: 1,
        dna,
        info,
        gender: constantOf(gender),
        ...(storesPrices && { price, priceAsset }),
      };
    }),
    ...ownership(pallet, records, async (keys: unknown[], stored, state) => [await owned(keys, stored, state)]),
  ];
  return { pallet, sources };
}
