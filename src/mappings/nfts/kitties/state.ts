import { type Bytes, type Hex, type Integer, toHex, type Variant } from '../../../chain/values.js';
import { Token } from '../../../model/entities.js';
import { nativeAsset } from '../../assets/native/state.js';
import { enumName, toJson } from '../../engine/columns.js';
import { COLUMNS_ONLY, columnsIn, type KeyMapping, rowsIn, type Scope, type State } from '../../engine/state.js';
import { soleCollection, soleCollectionState, soleCollectionToken, type TokenKey, tokenRows } from '../rows.js';
import type { Price, StoredToken } from '../tokens.js';
import { handleKittyPriced, type Traits } from './handlers.js';
import type { KittyStorage } from './storage.js';

interface Key extends TokenKey {
  kitties: KittyStorage;
  /** As the chain has it. */
  id: unknown;
  /** Set where the storage key names one. */
  owner?: Hex;
}

/** The fields of a record that have a column. Whatever else a copy adds, such as a colour, is its info. */
const COLUMNS = ['dna', 'unique_id', 'gender', 'owner', 'price'];

const kittyState: State<Key, StoredToken, Token> = { ...tokenRows, read: readKitty };

/** A price can be read by the id alone, which is not true of every copy's record. */
const priceState: State<Key, Price | null, Token> = {
  ...COLUMNS_ONLY,
  entity: Token,
  idOf: (key) => `${tokenRows.idOf(key)} price`,
  read: readPrice,
  write: ({ token }, price, ctx) => handleKittyPriced({ token, price }, ctx),
};

export function kittyKeys(kitties: KittyStorage): KeyMapping[] {
  const { name, records = 'Kitties', owners, prices } = kitties;
  const keys = [columnsIn(name, records, soleCollectionState, () => [{ collection: soleCollection(name) }])];
  if (!kitties.hasOwners) return keys;
  keys.push(rowsIn(name, records, kittyState, (entry) => [kittyKey(kitties, kitties.keyOf(entry.keys))]));
  if (owners) keys.push(columnsIn(name, owners, kittyState, ({ keys: [id] }) => [kittyKey(kitties, { id })]));
  if (prices) keys.push(columnsIn(name, prices, priceState, ({ keys: [id] }) => [kittyKey(kitties, { id })]));
  return keys;
}

export function touchPrice(scope: Scope, kitties: KittyStorage, id: unknown): void {
  scope.touch(priceState, kittyKey(kitties, { id }));
}

export function priceOf({ layout }: Scope, amount: Integer | undefined): Price | null {
  return amount === undefined ? null : { asset: nativeAsset(layout), amount: BigInt(amount) };
}

export function traitsOf(record: unknown): Traits {
  if (isBytes(record)) return { dna: toHex(record) };
  if (typeof record !== 'object' || record === null) return { info: toJson(record) };
  const { unique_id, dna = unique_id, gender } = record as { unique_id?: unknown; dna?: unknown; gender?: Variant };
  const others = Object.entries(record).filter(([name]) => !COLUMNS.includes(name));
  return {
    dna: isBytes(dna) ? toHex(dna) : null,
    gender: gender && enumName(gender, ['MALE', 'FEMALE'] as const),
    info: others.length > 0 ? toJson(Object.fromEntries(others)) : null,
  };
}

function isBytes(value: unknown): value is Bytes {
  return typeof value === 'string' || value instanceof Uint8Array;
}

function kittyKey(kitties: KittyStorage, { id, owner }: Pick<Key, 'id' | 'owner'>): Key {
  return { kitties, id, owner, token: soleCollectionToken(kitties.name, id) };
}

async function readKitty(key: Key, scope: Scope): Promise<StoredToken | undefined> {
  const { kitties, id, owner } = key;
  const [kitty, price] = await Promise.all([
    kitties.kitty(scope.block.storage, id, owner),
    kitties.hasPrices ? readPrice(key, scope) : undefined,
  ]);
  return kitty && { owner: kitty.owner, price, ...traitsOf(kitty.record) };
}

async function readPrice({ kitties, id }: Key, scope: Scope): Promise<Price | null> {
  return priceOf(scope, await kitties.price(scope.block.storage, id));
}
