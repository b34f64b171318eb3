import type { Block } from '../../../chain/block.js';
import type { Hex, Integer, Variant } from '../../../chain/values.js';
import type { Token } from '../../../model/entities.js';
import { toJson } from '../../engine/columns.js';
import type { StoredCollection as CollectionState } from '../../nfts/collections.js';
import type { StoredHolding as HoldingState } from '../../nfts/tokens.js';

export interface StoredCollection {
  owner: Hex;
  /** The transfer policy has one field, is_frozen, and so decodes as that field. */
  policy: { mint: { max_token_count?: Integer }; transfer: boolean };
  explicit_royalty_currencies?: [currency: unknown, nothing: undefined][];
}

export interface StoredToken {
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

/** Fields that nearly every event changes, and that say nothing about the token itself. */
const BOOKKEEPING = /^(supply|attribute_count|account_count)$|_deposit$/;

/** Efinity keys TokenAccounts by (account, collection, token), and Enjin by (collection, token, account). */
export function isAccountFirst({ runtime }: Block, pallet: string): boolean {
  return runtime.pallet(pallet)?.item('TokenAccounts')?.keyTypes[0]?.type === 'AccountId32';
}

export function collectionState(stored: StoredCollection, pendingOwner: Hex | undefined): CollectionState {
  const { owner, policy, explicit_royalty_currencies: currencies } = stored;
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

export function tokenState(stored: StoredToken): Pick<Token, 'info' | 'locked'> {
  const { is_frozen, freeze_state } = stored;
  return {
    info: toJson(Object.fromEntries(Object.entries(stored).filter(([field]) => !BOOKKEEPING.test(field)))),
    locked: is_frozen ?? (freeze_state !== undefined && freeze_state.type !== 'Never'),
  };
}

export function holdingState(own: TokenAccount | undefined, inCollection: CollectionAccount | undefined): HoldingState {
  return {
    free: BigInt(own?.balance ?? 0),
    reserved: BigInt(own?.reserved_balance ?? own?.reserved ?? 0),
    frozen: own?.is_frozen === true || inCollection?.is_frozen === true,
  };
}
