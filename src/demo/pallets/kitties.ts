import { hashOf } from '../../chain/accounts.js';
import { type Hex, toBuffer, toHex } from '../../chain/values.js';
import { utf8 } from '../bytes.js';
import { ensureSigned, fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import { type AccountId, type Origin, variant, type Variant } from '../runtime/values.js';
import { MAX_KITTIES_OWNED } from '../shapes/constants.js';
import { transferNative } from './balances.js';

interface Kitty {
  dna: Hex;
  price: bigint | undefined;
  gender: Variant<'Male' | 'Female'>;
  owner: AccountId;
}

const PALLET = 'SubstrateKitties';
export const KITTIES = new StorageItem<[Hex], Kitty>(PALLET, 'Kitties');
const OWNED = new StorageItem<[AccountId], Hex[]>(PALLET, 'KittiesOwned');
const COUNT = new StorageItem<[], bigint>(PALLET, 'CountForKitties');

export const kittyOf = (state: State, id: Hex): Kitty => state.get(KITTIES, [id]) ?? fail(PALLET, 'NoKitty');
export const kittiesOf = (state: State, who: AccountId): Hex[] => state.get(OWNED, [who]) ?? [];

function ownKitty(state: State, origin: Origin, id: Hex): Kitty {
  const kitty = kittyOf(state, id);
  return kitty.owner === ensureSigned(origin) ? kitty : fail(PALLET, 'NotOwner');
}

function adopt(state: State, kitty: Omit<Kitty, 'price'>): void {
  const owned = kittiesOf(state, kitty.owner);
  if (owned.length >= MAX_KITTIES_OWNED) fail(PALLET, 'TooManyOwned');
  state.set(OWNED, [kitty.owner], [...owned, kitty.dna]);
  state.set(KITTIES, [kitty.dna], { ...kitty, price: undefined });
}

function move(state: State, kitty: Kitty, to: AccountId): void {
  const { owner: from, dna } = kitty;
  if (from === to) fail(PALLET, 'TransferToSelf');
  // The owner's last kitty takes the place of the one that leaves.
  const owned = kittiesOf(state, from);
  const staying = owned.map((id) => (id === dna ? (owned.at(-1) as Hex) : id)).slice(0, -1);
  state.set(OWNED, [from], staying);
  adopt(state, { ...kitty, owner: to });
  state.emit(PALLET, 'Transferred', { from, to, kitty: dna });
}

export const kittyCalls = {
  create_kitty(state: State, origin: Origin): void {
    const owner = ensureSigned(origin);
    const count = state.get(COUNT, []) ?? 0n;
    const genes = toBuffer(hashOf(utf8(`${owner} ${count}`))).subarray(0, 16);
    const dna = toHex(genes);
    adopt(state, { dna, gender: variant((genes[0] as number) % 2 === 0 ? 'Male' : 'Female'), owner });
    state.set(COUNT, [], count + 1n);
    state.emit(PALLET, 'Created', { kitty: dna, owner });
  },

  transfer(state: State, origin: Origin, { to, kitty_id }: { to: AccountId; kitty_id: Hex }): void {
    move(state, ownKitty(state, origin, kitty_id), to);
  },

  set_price(state: State, origin: Origin, args: { kitty_id: Hex; new_price: bigint | undefined }): void {
    const { kitty_id: kitty, new_price: price } = args;
    state.set(KITTIES, [kitty], { ...ownKitty(state, origin, kitty), price });
    state.emit(PALLET, 'PriceSet', { kitty, price });
  },

  /** The buyer pays the asking price, whatever the bid. */
  buy_kitty(state: State, origin: Origin, { kitty_id, bid_price }: { kitty_id: Hex; bid_price: bigint }): void {
    const buyer = ensureSigned(origin);
    const kitty = kittyOf(state, kitty_id);
    const price = kitty.price ?? fail(PALLET, 'NotForSale');
    if (bid_price < price) fail(PALLET, 'BidPriceTooLow');
    transferNative(state, buyer, kitty.owner, price);
    state.emit(PALLET, 'Sold', { seller: kitty.owner, buyer, kitty: kitty_id, price });
    move(state, kitty, buyer);
  },
};
