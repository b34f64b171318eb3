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
import { ifPresent, map, plain, required } from '../../engine/storage-shapes.js';
import type { StorageNeed } from '../../engine/storage-shapes.js';

const expiration = optional(integer);

const storedCollection = allOf(
  struct({
    owner: account,
    policy: struct({ mint: struct({ max_token_count: optional(integer) }), transfer: boolean }),
  }),
  mayHave({ explicit_royalty_currencies: listOf(struct({ 0: anything })) }),
);

const storedToken = either(
  struct({ supply: integer, is_frozen: boolean }),
  struct({ supply: integer, freeze_state: optional(anyEnum) }),
);

const collectionAccount = struct({ is_frozen: boolean, approvals: listOf(struct({ 0: account, 1: expiration })) });

const holding = {
  balance: integer,
  is_frozen: boolean,
  approvals: listOf(struct({ 0: account, 1: struct({ amount: integer, expiration }) })),
};
const tokenAccount = either(
  struct({ ...holding, reserved_balance: integer }),
  struct({ ...holding, reserved: integer }),
);

/** The items that hold the records of records.ts, in every release from Efinity's to Enjin's. */
export function recordStorage(pallet: string): StorageNeed[] {
  const [collection, token] = [integer, integer];
  return [
    ...required(pallet, {
      Collections: map([collection], storedCollection),
      Tokens: map([collection, token], storedToken),
      CollectionAccounts: map([collection, account], collectionAccount),
      TokenAccounts: [map([collection, token, account], tokenAccount), map([account, collection, token], tokenAccount)],
      Attributes: map([collection, optional(token), bytes], struct({ value: bytes })),
    }),
    ...ifPresent(pallet, {
      PendingCollectionTransfers: map([collection], account),
      MigrationStatus: plain(anyEnum),
    }),
  ];
}
