import { ensureRoot, fail, signerOf } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import { accountAt, type Address, type Origin } from '../runtime/values.js';
import { transferNative } from './balances.js';
import { MEMBERSHIPS as NFTS, type CollectionConfig, type Namespace } from './nfts.js';

interface Item {
  collection: number;
  item: number;
}

const NEXT_COLLECTION = new StorageItem<[], number>(NFTS.pallet, 'NextCollectionId');

/** A collection's owner holds all its roles here. */
function ensureTeam(state: State, origin: Origin, collection: number): void {
  if (NFTS.detailsOf(state, collection).owner !== signerOf(origin)) fail(NFTS.pallet, 'NoPermission');
}

function ensureHolder(state: State, origin: Origin, { collection, item }: Item): void {
  if (NFTS.ownerOf(state, collection, item) !== signerOf(origin)) fail(NFTS.pallet, 'NoPermission');
}

export const nftCalls = {
  force_create(state: State, origin: Origin, { owner, config }: { owner: Address; config: CollectionConfig }): void {
    ensureRoot(origin);
    const collection = state.get(NEXT_COLLECTION, []) ?? 0;
    NFTS.create(state, 'ForceCreated', collection, accountAt(owner), config);
    state.set(NEXT_COLLECTION, [], collection + 1);
    state.emit(NFTS.pallet, 'NextCollectionIdIncremented', { next_id: collection + 1 });
  },

  mint(state: State, origin: Origin, { collection, item, mint_to }: Item & { mint_to: Address }): void {
    ensureTeam(state, origin, collection);
    NFTS.mint(state, collection, item, accountAt(mint_to));
  },

  transfer(state: State, origin: Origin, args: Item & { dest: Address }): void {
    ensureHolder(state, origin, args);
    NFTS.transfer(state, args.collection, args.item, accountAt(args.dest));
  },

  set_attribute(
    state: State,
    origin: Origin,
    args: { collection: number; maybe_item?: number; namespace: Namespace; key: Uint8Array; value: Uint8Array },
  ): void {
    ensureTeam(state, origin, args.collection);
    NFTS.setAttribute(state, args.collection, args.maybe_item, args.key, args.value, args.namespace);
  },

  set_metadata(state: State, origin: Origin, { collection, item, data }: Item & { data: Uint8Array }): void {
    ensureTeam(state, origin, collection);
    if (!state.get(NFTS.itemMetadata, [collection, item])) NFTS.count(state, collection, 'item_metadatas', 1);
    state.set(NFTS.itemMetadata, [collection, item], { deposit: { amount: 0n }, data });
    state.emit(NFTS.pallet, 'ItemMetadataSet', { collection, item, data });
  },

  set_collection_metadata(state: State, origin: Origin, args: { collection: number; data: Uint8Array }): void {
    ensureTeam(state, origin, args.collection);
    state.set(NFTS.collectionMetadata, [args.collection], { deposit: 0n, data: args.data });
    state.emit(NFTS.pallet, 'CollectionMetadataSet', args);
  },

  set_price(state: State, origin: Origin, args: Item & { price: bigint | undefined }): void {
    ensureHolder(state, origin, args);
    NFTS.setPrice(state, args.collection, args.item, args.price);
  },

  buy_item(state: State, origin: Origin, { collection, item, bid_price }: Item & { bid_price: bigint }): void {
    const buyer = signerOf(origin);
    const seller = NFTS.ownerOf(state, collection, item) ?? fail(NFTS.pallet, 'UnknownItem');
    if (seller === buyer) fail(NFTS.pallet, 'NoPermission');
    const [price] = state.get(NFTS.prices, [collection, item]) ?? fail(NFTS.pallet, 'NotForSale');
    if (bid_price < price) fail(NFTS.pallet, 'BidTooLow');
    transferNative(state, buyer, seller, price);
    NFTS.transfer(state, collection, item, buyer);
    state.emit(NFTS.pallet, 'ItemBought', { collection, item, price, seller, buyer });
  },
};
