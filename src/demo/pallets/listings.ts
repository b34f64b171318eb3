import { toBuffer } from '../../chain/values.js';
import { codecOf } from '../metadata/build.js';
import { fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { type AccountId, type AssetId, communityAccount, type Origin } from '../runtime/values.js';
import { administeredBy } from './communities.js';
import { CATALOG, type InventoryId } from './nfts.js';

export type ListingId = [InventoryId, bigint];

export interface ItemPrice {
  asset: AssetId;
  amount: bigint;
}

const TRANSFER_DISABLED = Uint8Array.of(0x01);
const CREATOR = Uint8Array.of(0x0a);
const INFO = Uint8Array.of(0x0b);
const info = codecOf<[name: Uint8Array, price: ItemPrice | undefined]>('(Bytes, Option<ItemPrice>)');

export function listingOf(state: State, id: ListingId): { owner: AccountId; name: Uint8Array; price?: ItemPrice } {
  const owner = CATALOG.ownerOf(state, ...id);
  const stored = CATALOG.attribute(state, ...id, INFO);
  if (!owner || !stored) fail('Listings', 'UnknownItem');
  const [name, price] = info.dec(stored);
  return { owner, name, price };
}

export function clearPrice(state: State, id: ListingId): void {
  CATALOG.setAttribute(state, ...id, INFO, info.enc([listingOf(state, id).name, undefined]));
}

export const isLocked = (state: State, id: ListingId): boolean =>
  CATALOG.attribute(state, ...id, TRANSFER_DISABLED) !== undefined;

export function setLocked(state: State, id: ListingId, locked: boolean): void {
  if (locked === isLocked(state, id)) return;
  CATALOG.setAttribute(state, ...id, TRANSFER_DISABLED, locked ? new Uint8Array() : undefined);
}

/** The lock is lifted for the move alone. */
export function moveLocked(state: State, id: ListingId, to: AccountId): void {
  setLocked(state, id, false);
  CATALOG.transfer(state, ...id, to);
  setLocked(state, id, true);
}

function merchantAccount(state: State, origin: Origin, [merchant]: InventoryId): AccountId {
  return administeredBy(state, origin) === merchant ? communityAccount(merchant) : fail('Listings', 'NoPermission');
}

export const listingCalls = {
  create_inventory(state: State, origin: Origin, { inventory_id }: { inventory_id: InventoryId }): void {
    const owner = merchantAccount(state, origin, inventory_id);
    CATALOG.create(state, 'Created', inventory_id, owner);
    state.emit('Listings', 'InventoryCreated', { merchant: inventory_id[0], id: inventory_id[1], owner });
  },

  publish_item(
    state: State,
    origin: Origin,
    args: { inventory_id: InventoryId; id: bigint; name: Uint8Array; maybe_price: ItemPrice },
  ): void {
    const { inventory_id, id, name, maybe_price: price } = args;
    const owner = merchantAccount(state, origin, inventory_id);
    CATALOG.mint(state, inventory_id, id, owner);
    CATALOG.setAttribute(state, inventory_id, id, CREATOR, toBuffer(owner));
    CATALOG.setAttribute(state, inventory_id, id, INFO, info.enc([name, price]));
    state.emit('Listings', 'ItemPublished', { inventory_id, id });
    state.emit('Listings', 'ItemPriceSet', { inventory_id, id, price });
  },
};
