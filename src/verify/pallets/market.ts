import { Bytes, Option, Tuple } from '@polkadot-api/substrate-bindings';
import { decodeUntrusted } from '../../chain/runtime/decoding.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { fieldsOf } from '../../chain/runtime/types.js';
import { type Hex, type Integer, localIdOf, toText, type Variant } from '../../chain/values.js';
import type { ChainState } from '../chain-state.js';
import { AnyOf, constantOf, type Expected } from '../rows.js';
import { type Description, fromMap, supplement } from '../sources.js';
import { communitiesPallet } from './communities.js';
import { currencyNamer } from './currencies.js';
import { type ItemKeys, palletAttribute } from './nfts.js';
import { keyedBy, nftPallets, withStorage } from './recognise.js';

/** A listing is these attributes of an NFT in the catalog. */
const [ARCHIVED, CREATOR, INFO, NOT_FOR_RESALE] = [0x00, 0x0a, 0x0b, 0x0c];
const ACCOUNT_BYTES = 32;

type Info = [name?: Uint8Array, price?: { asset: unknown; amount: Integer }];
type Entries = [OrderItem, ...OrderItem[]];
type StoredOrder = [owner: Hex, { status: Variant; items: OrderItem[] }];

interface OrderItem {
  id: ItemKeys;
  seller: Hex;
  beneficiary: Hex | undefined;
  payment_id: Integer | undefined;
  delivery: Variant | undefined;
}

const listingsPallet = ({ pallets }: Runtime): Pallet | undefined =>
  pallets.find((pallet) => pallet.hasEvents('InventoryCreated', 'ItemPublished'));

export function catalogPallet(runtime: Runtime): Pallet | undefined {
  const inventoryId = fieldsOf(listingsPallet(runtime)?.events.ItemPublished).inventory_id;
  return keyedBy(nftPallets(runtime), 'Collection', inventoryId)[0];
}

export function describeMarket(runtime: Runtime): Description[] {
  const [pallet, catalog] = [listingsPallet(runtime), catalogPallet(runtime)];
  if (!pallet || !catalog) return [];
  const orderPallets = withStorage(runtime, 'Order').filter((other) => other.hasEvents('CartCreated'));
  return [listings(runtime, pallet, catalog), ...orderPallets.map((other) => orders(other, catalog))];
}

function listings(runtime: Runtime, pallet: Pallet, catalog: Pallet): Description {
  const { price: priceType } = fieldsOf(pallet.events.ItemPriceSet);
  const infoCodec = priceType && Tuple(Bytes(), Option(runtime.types.codec(priceType)));
  const currencyName = currencyNamer(runtime, fieldsOf(priceType).asset);
  const communities = communitiesPallet(runtime);
  const read = (state: ChainState, keys: ItemKeys, key: number): Promise<Uint8Array | undefined> =>
    palletAttribute(state, catalog, keys, Uint8Array.of(key));
  async function offer(state: ChainState, keys: ItemKeys): Promise<Record<'name' | 'price' | 'priceAsset', unknown>> {
    const bytes = await read(state, keys, INFO);
    const [name, price] = ((bytes && infoCodec && decodeUntrusted(infoCodec.dec, bytes)) ?? []) as Info;
    return { name: name && toText(name), price: price?.amount, priceAsset: price && currencyName(price.asset) };
  }
  async function merchant(state: ChainState, inventory: unknown): Promise<unknown> {
    const [id] = [inventory].flat();
    return (await state.get(communities, 'Info', id)) ? id : null;
  }
  const sources = [
    fromMap('Listing', catalog, 'Item', async (keys: ItemKeys, _, state) => {
      const [fields, communityId, creator, marker] = await Promise.all([
        offer(state, keys),
        merchant(state, keys[0]),
        read(state, keys, CREATOR),
        read(state, keys, NOT_FOR_RESALE),
      ]);
      const creatorId = creator?.length === ACCOUNT_BYTES ? creator : null;
      const inventory = localIdOf(keys[0]);
      return { key: [catalog.name, ...keys], ...fields, inventory, communityId, creatorId, notForResale: !!marker };
    }),
    supplement(
      fromMap('Token', catalog, 'Item', async (keys: ItemKeys, _, state) => {
        const [own, { price, priceAsset }] = await Promise.all([
          state.get(catalog, 'ItemPriceOf', ...keys),
          offer(state, keys),
        ]);
        return own ? undefined : { key: [catalog.name, ...keys], price, priceAsset };
      }),
    ),
    supplement(
      fromMap('Collection', catalog, 'Collection', async ([id]: [unknown], _, state) => {
        const [marker, communityId] = await Promise.all([read(state, [id, undefined], ARCHIVED), merchant(state, id)]);
        return { key: [catalog.name, id], archived: !!marker, communityId };
      }),
    ),
  ];
  return { pallet, sources };
}

function orders(pallet: Pallet, catalog: Pallet): Description {
  const sources = [
    fromMap('Order', pallet, 'Order', (key: [Integer], [ownerId, { status }]: StoredOrder) => ({
      key,
      ownerId,
      status: constantOf(status),
    })),
    fromMap('OrderItem', pallet, 'Order', ([order]: [Integer], [, { items }]: StoredOrder, state) =>
      Promise.all(byItem(items).map((entries) => orderItem(state, catalog, order, entries))),
    ),
    supplement(fromMap('OrderItem', pallet, 'Payment', ([payment]: [Integer], key: unknown[]) => ({ key, payment }))),
  ];
  return { pallet, sources };
}

/** A cart can name an item twice, and the index keeps one row for it. */
function byItem(items: OrderItem[]): Entries[] {
  const groups = new Map<string, Entries>();
  for (const item of items) {
    const id = localIdOf(item.id);
    groups.set(id, [item, ...(groups.get(id) ?? [])]);
  }
  return [...groups.values()];
}

async function orderItem(state: ChainState, catalog: Pallet, order: Integer, entries: Entries): Promise<Expected> {
  const [{ id }] = entries;
  const anyOf = (field: (entry: OrderItem) => unknown): AnyOf => new AnyOf([...new Set(entries.map(field))]);
  const isInEscrow = entries.every(({ payment_id: payment, delivery }) => payment !== undefined && !delivery);
  return {
    key: [order, id],
    sellerId: anyOf(({ seller }) => seller),
    beneficiaryId: anyOf(({ beneficiary }) => beneficiary),
    delivery: anyOf(({ delivery }) => constantOf(delivery)),
    // An index that starts after a token's burn has no row of it.
    token: (await state.get(catalog, 'Item', ...id)) ? localIdOf(id) : new AnyOf([localIdOf(id), null]),
    ...(isInEscrow && { payment: anyOf(({ payment_id: payment }) => payment) }),
  };
}
