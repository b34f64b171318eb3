// The records of MultiTokens, in every release from Efinity's to Enjin's, and the columns that they give.
import type { Hex, Integer, Variant } from '../../../chain/values.js';
import type { Token } from '../../../model/entities.js';
import { toJson } from '../../engine/columns.js';
import {
  account,
  allOf,
  anyEnum,
  anything,
  boolean,
  bytes,
  either,
  integer,
  listOf,
  mayHave,
  optional,
  struct,
} from '../../engine/shapes.js';
import { ifPresent, map, plain, required, type StorageNeed } from '../../engine/storage-shapes.js';
import type { StoredCollection } from '../../nfts/collections.js';
import type { StoredHolding } from '../../nfts/tokens.js';

export interface CollectionRecord {
  owner: Hex;
  /** The transfer policy has one field, is_frozen, and so decodes as that field. */
  policy: { mint: { max_token_count?: Integer }; transfer: boolean };
  explicit_royalty_currencies?: [currency: unknown, nothing: undefined][];
}

export interface TokenRecord {
  supply: Integer;
  is_frozen?: boolean;
  freeze_state?: Variant;
}

export interface CollectionAccount {
  is_frozen: boolean;
  approvals: [operator: Hex, expiration: number | undefined][];
}

export interface TokenAccount {
  balance: Integer;
  reserved?: Integer;
  reserved_balance?: Integer;
  is_frozen: boolean;
  approvals: [operator: Hex, { amount: Integer; expiration: number | undefined }][];
}

export type TokenColumns = Pick<Token, 'supply' | 'info' | 'locked'>;

/** Fields that nearly every event changes, and that say nothing about the token itself. */
const BOOKKEEPING = /^(supply|attribute_count|account_count)$|_deposit$/;

const expiration = optional(integer);
const policy = struct({ mint: struct({ max_token_count: optional(integer) }), transfer: boolean });
const collectionRecord = allOf(
  struct({ owner: account, policy }),
  mayHave({ explicit_royalty_currencies: listOf(struct({ 0: anything })) }),
);
const tokenRecord = either(
  struct({ supply: integer, is_frozen: boolean }),
  struct({ supply: integer, freeze_state: optional(anyEnum) }),
);
const collectionAccount = struct({ is_frozen: boolean, approvals: listOf(struct({ 0: account, 1: expiration })) });
const tokenApprovals = listOf(struct({ 0: account, 1: struct({ amount: integer, expiration }) }));
const tokenAccount = either(
  struct({ balance: integer, is_frozen: boolean, approvals: tokenApprovals, reserved_balance: integer }),
  struct({ balance: integer, is_frozen: boolean, approvals: tokenApprovals, reserved: integer }),
);

export function multiTokensStorage(pallet: string): StorageNeed[] {
  const [collection, token] = [integer, integer];
  return [
    ...required(pallet, {
      Collections: map([collection], collectionRecord),
      Tokens: map([collection, token], tokenRecord),
      CollectionAccounts: map([collection, account], collectionAccount),
      TokenAccounts: [map([collection, token, account], tokenAccount), map([account, collection, token], tokenAccount)],
      Attributes: map([collection, optional(token), bytes], struct({ value: bytes })),
    }),
    ...ifPresent(pallet, { PendingCollectionTransfers: map([collection], account), MigrationStatus: plain(anyEnum) }),
  ];
}

export function collectionColumns(record: CollectionRecord, pendingOwner: Hex | undefined): StoredCollection {
  const { owner, policy, explicit_royalty_currencies: currencies } = record;
  return {
    ownerId: owner,
    pendingOwnerId: pendingOwner,
    frozen: policy.transfer,
    maxSupply: policy.mint.max_token_count === undefined ? null : BigInt(policy.mint.max_token_count),
    mintingPolicy: toJson(policy.mint),
    mintingPolicyMutable: false,
    config: toJson({ policy, explicit_royalty_currencies: currencies?.map(([currency]) => currency) }),
  };
}

export function tokenColumns(record: TokenRecord): TokenColumns {
  const { supply, is_frozen, freeze_state } = record;
  const info = Object.entries(record).filter(([field]) => !BOOKKEEPING.test(field));
  return {
    supply: BigInt(supply),
    info: toJson(Object.fromEntries(info)),
    locked: is_frozen ?? (freeze_state !== undefined && freeze_state.type !== 'Never'),
  };
}

export function holdingColumns(own: TokenAccount, inCollection: CollectionAccount | undefined): StoredHolding {
  return {
    free: BigInt(own.balance),
    reserved: BigInt(own.reserved_balance ?? own.reserved ?? 0),
    frozen: own.is_frozen || inCollection?.is_frozen === true,
  };
}
