import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import type { Bytes, Hex, Integer, Variant } from '../../chain/values.js';
import type { ChainState } from '../chain-state.js';
import { AnyOf, constantOf } from '../rows.js';
import { type Description, fromMap } from '../sources.js';
import { nativeKey } from './recognise.js';
import { approval, attribute, metadataFields, ownership } from './token-rows.js';

export type ItemKeys = [collection: unknown, item: unknown];
export type AskingPrice = [amount: Integer, buyer: Hex | undefined];
type AttributeKeys = [...ItemKeys, namespace: Variant<string, Hex | undefined>, key: Bytes];

export interface Item {
  owner: Hex;
  approvals: [delegate: Hex, deadline: Integer | undefined][];
}

const ROLE_BITS = { issuerId: 1, freezerId: 2, adminId: 4 };
const TRANSFER_DISABLED = Uint8Array.of(1);

/** The first bit of a collection's or an item's settings takes transfers away. */
const barsTransfer = (settings: Integer | undefined): boolean => BigInt(settings ?? 0) % 2n === 1n;

/** What another pallet has stored on an item, or with no item on its collection. */
export async function palletAttribute(
  state: ChainState,
  pallet: Pallet | undefined,
  [collection, item]: ItemKeys,
  key: Uint8Array,
): Promise<Uint8Array | undefined> {
  const namespace = { type: 'Pallet', value: undefined };
  return (await state.get<[Uint8Array]>(pallet, 'Attribute', collection, item, namespace, key))?.[0];
}

export function priceFields(runtime: Runtime, asking: AskingPrice | undefined): Record<string, unknown> {
  return { price: asking?.[0], priceAsset: asking && nativeKey(runtime), reservedBuyerId: asking?.[1] };
}

/** An item of a catalog that has no price of its own shows its listing's, which the listings prove. */
export function palletNfts(runtime: Runtime, pallet: Pallet, isCatalog: boolean): Description {
  const { name } = pallet;
  const sources = [
    fromMap(
      'Collection',
      pallet,
      'Collection',
      async ([id]: [unknown], stored: { owner: Hex; items: number }, state) => {
        const [roles, config, metadata] = await Promise.all([
          state.few<[unknown, Hex], number>(pallet, 'CollectionRoleOf', id),
          state.get<{ settings: Integer; max_supply?: number }>(pallet, 'CollectionConfigOf', id),
          state.get<{ data: Bytes }>(pallet, 'CollectionMetadataOf', id),
        ]);
        const holders = (bit: number): AnyOf =>
          new AnyOf(roles.filter(({ value }) => value & bit).map(({ keys }) => keys[1]));
        return {
          key: [name, id],
          ownerId: stored.owner,
          ...Object.fromEntries(Object.entries(ROLE_BITS).map(([role, bit]) => [role, holders(bit)])),
          tokenCount: stored.items,
          maxSupply: config?.max_supply,
          config,
          frozen: barsTransfer(config?.settings),
          ...metadataFields(metadata?.data),
        };
      },
    ),
    fromMap('Token', pallet, 'Item', async (keys: ItemKeys, { owner }: Item, state) => {
      const [asking, metadata, settings, disabled] = await Promise.all([
        state.get<AskingPrice>(pallet, 'ItemPriceOf', ...keys),
        state.get<{ data: Bytes }>(pallet, 'ItemMetadataOf', ...keys),
        state.get<Integer>(pallet, 'ItemConfigOf', ...keys),
        palletAttribute(state, pallet, keys, TRANSFER_DISABLED),
      ]);
      return {
        key: [name, ...keys],
        ownerId: owner,
        supply: 1,
        locked: barsTransfer(settings) || disabled !== undefined,
        ...(isCatalog && !asking ? { reservedBuyerId: null } : priceFields(runtime, asking)),
        ...metadataFields(metadata?.data),
      };
    }),
    ...ownership(pallet, 'Item', (keys: ItemKeys, { owner }: Item) => [[[name, ...keys], owner]]),
    fromMap('Approval', pallet, 'Item', (keys: ItemKeys, { owner, approvals }: Item) =>
      approvals.map(([delegate, deadline]) => approval([name, ...keys], owner, delegate, deadline)),
    ),
    fromMap(
      'Attribute',
      pallet,
      'Attribute',
      async ([id, item, namespace, key]: AttributeKeys, [value]: [Bytes], state) =>
        attribute({
          collection: [name, id],
          item,
          itemExists: item !== undefined && (await state.get(pallet, 'Item', id, item)) !== undefined,
          namespace: constantOf(namespace),
          account: namespace.value,
          key,
          value,
        }),
    ),
  ];
  return { pallet, sources };
}
