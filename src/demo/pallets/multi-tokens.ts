import { fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import type { AccountId, Variant } from '../runtime/values.js';
import { reserve, unreserve } from './balances.js';

/** The policy's two limits are left unset. */
export interface MintPolicy {
  force_single_mint: false;
}

interface Collection {
  owner: AccountId;
  /** `transfer` tells whether the collection is frozen. */
  policy: { mint: MintPolicy; transfer: boolean };
  token_count: bigint;
  attribute_count: number;
  total_deposit: bigint;
}

export interface Token extends Record<'supply' | 'minimum_balance' | 'unit_price' | 'mint_deposit', bigint> {
  cap: Variant<'SingleMint'> | undefined;
  is_frozen: boolean;
  attribute_count: number;
}

export type TokenKey = [collection: bigint, token: bigint];
type AttributeKey = [collection: bigint, token: bigint | undefined, key: Uint8Array];

export const PALLET = 'MultiTokens';
export const COLLECTIONS = new StorageItem<[bigint], Collection>(PALLET, 'Collections');
export const NEXT_COLLECTION = new StorageItem<[], bigint>(PALLET, 'NextCollectionId');
export const TOKENS = new StorageItem<TokenKey, Token>(PALLET, 'Tokens');
export const ATTRIBUTES = new StorageItem<AttributeKey, { value: Uint8Array; deposit: bigint }>(PALLET, 'Attributes');
export const TOKEN_ACCOUNTS = new StorageItem<[AccountId, ...TokenKey], { balance: bigint }>(PALLET, 'TokenAccounts');
const COLLECTION_ACCOUNTS = new StorageItem<[bigint, AccountId], { account_count: number }>(
  PALLET,
  'CollectionAccounts',
);

const UNRESTRICTED = { approvals: [], is_frozen: false };
const UNRESERVED = { ...UNRESTRICTED, reserved: 0n, named_reserves: [] };

export const collectionOf = (state: State, id: bigint): Collection =>
  state.get(COLLECTIONS, [id]) ?? fail(PALLET, 'CollectionNotFound');
export const tokenOf = (state: State, key: TokenKey): Token => state.get(TOKENS, key) ?? fail(PALLET, 'TokenNotFound');
export const unitsOf = (state: State, who: AccountId, key: TokenKey): bigint =>
  state.get(TOKEN_ACCOUNTS, [who, ...key])?.balance ?? 0n;

/** The collection's owner pays every deposit, and gets it back. */
export function changeDeposit(state: State, id: bigint, change: bigint): void {
  const collection = collectionOf(state, id);
  if (change > 0n) reserve(state, collection.owner, change);
  if (change < 0n) unreserve(state, collection.owner, -change);
  state.set(COLLECTIONS, [id], { ...collection, total_deposit: collection.total_deposit + change });
}

/** Each unit is backed by a deposit of the token's unit price. */
export function changeSupply(state: State, key: TokenKey, change: bigint): void {
  const token = tokenOf(state, key);
  const supply = token.supply + change;
  state.set(TOKENS, key, { ...token, supply, mint_deposit: supply * token.unit_price });
  changeDeposit(state, key[0], change * token.unit_price);
}

/** An account has a record for a token while it holds some, and one for a collection while it has any of those. */
export function changeUnits(state: State, account_id: AccountId, key: TokenKey, change: bigint): void {
  const [collection_id, token_id] = key;
  const before = unitsOf(state, account_id, key);
  const balance = before + change;
  if (balance < 0n) fail(PALLET, 'BalanceLow');
  state.set(TOKEN_ACCOUNTS, [account_id, ...key], balance > 0n ? { ...UNRESERVED, balance } : undefined);
  const opened = Number(balance > 0n) - Number(before > 0n);
  if (opened === 0) return;

  const account_count = (state.get(COLLECTION_ACCOUNTS, [collection_id, account_id])?.account_count ?? 0) + opened;
  const record = { ...UNRESTRICTED, account_count };
  state.set(COLLECTION_ACCOUNTS, [collection_id, account_id], record);
  if (opened < 0) return state.emit(PALLET, 'TokenAccountDestroyed', { collection_id, token_id, account_id });
  if (account_count === 1) state.emit(PALLET, 'CollectionAccountCreated', { collection_id, account_id });
  state.emit(PALLET, 'TokenAccountCreated', { collection_id, token_id, account_id, balance });
}

/** A step of its own, because in a transfer it comes after the recipient is credited. */
export function closeIfEmpty(state: State, account_id: AccountId, collection_id: bigint): void {
  if (state.get(COLLECTION_ACCOUNTS, [collection_id, account_id])?.account_count !== 0) return;
  state.set(COLLECTION_ACCOUNTS, [collection_id, account_id], undefined);
  state.emit(PALLET, 'CollectionAccountDestroyed', { collection_id, account_id });
}
