import { ensureSigned, fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import { accountAt, type AccountId, type Address, type Origin, type Variant } from '../runtime/values.js';
import { ATTRIBUTE_DEPOSIT, COLLECTION_DEPOSIT } from '../shapes/constants.js';
import { reserve, unreserve } from './balances.js';

/** The policy's two limits are left unset. */
interface MintPolicy {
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

interface Token extends Record<'supply' | 'minimum_balance' | 'unit_price' | 'mint_deposit', bigint> {
  cap: Variant<'SingleMint'> | undefined;
  is_frozen: boolean;
  attribute_count: number;
}

type TokenKey = [collection: bigint, token: bigint];
type AttributeKey = [collection: bigint, token: bigint | undefined, key: Uint8Array];

// An option that the simulator does not model has the one value that needs no modelling.
type Units = { token_id: bigint; amount: bigint };
type Spending = Units & { keep_alive: false };
type NewToken = { token_id: bigint; initial_supply: bigint } & Pick<Token, 'unit_price' | 'cap'>;
type Burn = { collection_id: bigint; params: Spending & { remove_token_storage: false } };
type Sending<Params> = { recipient: Address; collection_id: bigint; params: Params };
type Attribute = { collection_id: bigint; token_id: bigint | undefined; key: Uint8Array; value: Uint8Array };
export type MintParams = Variant<'CreateToken', NewToken> | Variant<'Mint', Units>;

const PALLET = 'MultiTokens';
export const COLLECTIONS = new StorageItem<[bigint], Collection>(PALLET, 'Collections');
const NEXT_COLLECTION = new StorageItem<[], bigint>(PALLET, 'NextCollectionId');
export const TOKENS = new StorageItem<TokenKey, Token>(PALLET, 'Tokens');
export const ATTRIBUTES = new StorageItem<AttributeKey, { value: Uint8Array; deposit: bigint }>(PALLET, 'Attributes');
export const TOKEN_ACCOUNTS = new StorageItem<[AccountId, ...TokenKey], { balance: bigint }>(PALLET, 'TokenAccounts');
const COLLECTION_ACCOUNTS = new StorageItem<[bigint, AccountId], { account_count: number }>(
  PALLET,
  'CollectionAccounts',
);

const UNRESTRICTED = { approvals: [], is_frozen: false };
const UNRESERVED = { ...UNRESTRICTED, reserved: 0n, named_reserves: [] };

const collectionOf = (state: State, id: bigint): Collection =>
  state.get(COLLECTIONS, [id]) ?? fail(PALLET, 'CollectionNotFound');
const tokenOf = (state: State, key: TokenKey): Token => state.get(TOKENS, key) ?? fail(PALLET, 'TokenNotFound');
export const unitsOf = (state: State, who: AccountId, key: TokenKey): bigint =>
  state.get(TOKEN_ACCOUNTS, [who, ...key])?.balance ?? 0n;

/** The collection's owner pays every deposit, and gets it back. */
function changeDeposit(state: State, id: bigint, change: bigint): void {
  const collection = collectionOf(state, id);
  if (change > 0n) reserve(state, collection.owner, change);
  if (change < 0n) unreserve(state, collection.owner, -change);
  state.set(COLLECTIONS, [id], { ...collection, total_deposit: collection.total_deposit + change });
}

/** Each unit is backed by a deposit of the token's unit price. */
function changeSupply(state: State, key: TokenKey, change: bigint): void {
  const token = tokenOf(state, key);
  const supply = token.supply + change;
  state.set(TOKENS, key, { ...token, supply, mint_deposit: supply * token.unit_price });
  changeDeposit(state, key[0], change * token.unit_price);
}

/** An account has a record for a token while it holds some, and one for a collection while it has any of those. */
function changeUnits(state: State, account_id: AccountId, key: TokenKey, change: bigint): void {
  const [collection_id, token_id] = key;
  const before = unitsOf(state, account_id, key);
  const balance = before + change;
  if (balance < 0n) fail(PALLET, 'BalanceLow');
  state.set(TOKEN_ACCOUNTS, [account_id, ...key], balance > 0n ? { ...UNRESERVED, balance } : undefined);
  const opened = Number(balance > 0n) - Number(before > 0n);
  if (opened === 0) return;

  const record = state.get(COLLECTION_ACCOUNTS, [collection_id, account_id]);
  const account_count = (record?.account_count ?? 0) + opened;
  state.set(COLLECTION_ACCOUNTS, [collection_id, account_id], { ...UNRESTRICTED, account_count });
  if (opened < 0) return state.emit(PALLET, 'TokenAccountDestroyed', { collection_id, token_id, account_id });
  if (account_count === 1) state.emit(PALLET, 'CollectionAccountCreated', { collection_id, account_id });
  state.emit(PALLET, 'TokenAccountCreated', { collection_id, token_id, account_id, balance });
}

/** A step of its own, because in a transfer it comes after the recipient is credited. */
function closeIfEmpty(state: State, account_id: AccountId, collection_id: bigint): void {
  if (state.get(COLLECTION_ACCOUNTS, [collection_id, account_id])?.account_count !== 0) return;
  state.set(COLLECTION_ACCOUNTS, [collection_id, account_id], undefined);
  state.emit(PALLET, 'CollectionAccountDestroyed', { collection_id, account_id });
}

function ensureOwner(state: State, origin: Origin, collection: bigint): AccountId {
  const { owner } = collectionOf(state, collection);
  return owner === ensureSigned(origin) ? owner : fail(PALLET, 'NoPermission');
}

function createToken(state: State, collection_id: bigint, { token_id, initial_supply, ...terms }: NewToken): void {
  if (state.get(TOKENS, [collection_id, token_id])) fail(PALLET, 'TokenAlreadyExists');
  const empty = { supply: 0n, is_frozen: false, minimum_balance: 1n, mint_deposit: 0n, attribute_count: 0 };
  state.set(TOKENS, [collection_id, token_id], { ...empty, ...terms });
  const collection = collectionOf(state, collection_id);
  state.set(COLLECTIONS, [collection_id], { ...collection, token_count: collection.token_count + 1n });
  changeSupply(state, [collection_id, token_id], initial_supply);
  state.emit(PALLET, 'TokenCreated', { collection_id, token_id, issuer: collection.owner, initial_supply });
}

function countAttribute(state: State, { collection_id, token_id }: Attribute): void {
  const counted = <T extends { attribute_count: number }>(record: T): T => {
    return { ...record, attribute_count: record.attribute_count + 1 };
  };
  if (token_id === undefined) state.set(COLLECTIONS, [collection_id], counted(collectionOf(state, collection_id)));
  else state.set(TOKENS, [collection_id, token_id], counted(tokenOf(state, [collection_id, token_id])));
  changeDeposit(state, collection_id, ATTRIBUTE_DEPOSIT);
}

export const multiTokenCalls = {
  create_collection(state: State, origin: Origin, { descriptor }: { descriptor: { mint: MintPolicy } }): void {
    const owner = ensureSigned(origin);
    const collection_id = state.get(NEXT_COLLECTION, []) ?? 0n;
    const policy = { mint: descriptor.mint, transfer: false };
    state.set(COLLECTIONS, [collection_id], { owner, policy, token_count: 0n, attribute_count: 0, total_deposit: 0n });
    state.set(NEXT_COLLECTION, [], collection_id + 1n);
    changeDeposit(state, collection_id, COLLECTION_DEPOSIT);
    state.emit(PALLET, 'CollectionCreated', { collection_id, owner });
  },

  mint(state: State, origin: Origin, { recipient: address, collection_id, params }: Sending<MintParams>): void {
    const issuer = ensureOwner(state, origin, collection_id);
    const recipient = accountAt(address);
    const { token_id } = params.value;
    const key: TokenKey = [collection_id, token_id];
    if (params.type === 'CreateToken') createToken(state, collection_id, params.value);
    else if (tokenOf(state, key).cap) fail(PALLET, 'TokenMintCapExceeded');
    else changeSupply(state, key, params.value.amount);
    const amount = params.type === 'CreateToken' ? params.value.initial_supply : params.value.amount;
    changeUnits(state, recipient, key, amount);
    state.emit(PALLET, 'Minted', { collection_id, token_id, issuer, recipient, amount });
  },

  burn(state: State, origin: Origin, { collection_id, params: { token_id, amount } }: Burn): void {
    const account_id = ensureSigned(origin);
    changeUnits(state, account_id, [collection_id, token_id], -amount);
    closeIfEmpty(state, account_id, collection_id);
    changeSupply(state, [collection_id, token_id], -amount);
    state.emit(PALLET, 'Burned', { collection_id, token_id, account_id, amount });
  },

  transfer(state: State, origin: Origin, args: Sending<Variant<'Simple', Spending>>): void {
    const { recipient, collection_id, params } = args;
    const { token_id, amount } = params.value;
    const from = ensureSigned(origin);
    const to = accountAt(recipient);
    changeUnits(state, from, [collection_id, token_id], -amount);
    changeUnits(state, to, [collection_id, token_id], amount);
    closeIfEmpty(state, from, collection_id);
    state.emit(PALLET, 'Transferred', { collection_id, token_id, operator: from, from, to, amount });
  },

  set_attribute(state: State, origin: Origin, attribute: Attribute): void {
    const { collection_id, token_id, key, value } = attribute;
    ensureOwner(state, origin, collection_id);
    if (!state.get(ATTRIBUTES, [collection_id, token_id, key])) countAttribute(state, attribute);
    state.set(ATTRIBUTES, [collection_id, token_id, key], { value, deposit: ATTRIBUTE_DEPOSIT });
    state.emit(PALLET, 'AttributeSet', attribute);
  },
};
