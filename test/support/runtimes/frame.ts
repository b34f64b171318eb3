// The pallets that many chains have, as they are in Kreivo's spec 122, and what older releases had in their place.
import { PALLETS } from '../../../src/demo/metadata/build.js';
import { nfts } from '../../../src/demo/shapes/market.js';
import { TYPES } from '../../../src/demo/shapes/types.js';
import { amend, amendPallet } from './notation.js';

/** The demo's pallet of this name, with what the demo has no use for. */
export function fromDemo(name, change = {}) {
  return amendPallet(
    PALLETS.find((pallet) => pallet.name === name),
    change,
  );
}

export const CHECKS = 'CheckSpecVersion CheckTxVersion CheckGenesis CheckMortality CheckNonce CheckWeight';
export const HOLDS = 'Vec<struct { id: RuntimeHoldReason, amount: u128 }> or zero';

/** System.Version, which dedot needs and Plaza does not read. Only its last field has changed. */
export function versionEndingIn(lastField) {
  const type = `struct {
    spec_name: str, impl_name: str, authoring_version: u32, spec_version: u32, impl_version: u32,
    apis: Vec<([u8; 8], u32)>, transaction_version: u32, ${lastField ? `${lastField}: u8` : ''} }`;
  const numbers = { authoring_version: 0, spec_version: 0, impl_version: 0, transaction_version: 0, [lastField]: 0 };
  return [type, { spec_name: 'made-up', impl_name: 'made-up', apis: [], ...numbers }];
}

/** What every chain here has. */
export const FRAME = amend(
  { pallets: {}, types: TYPES, format: 14, extensions: `${CHECKS} ChargeTransactionPayment` },
  {
    types: {
      Account: 'AccountId32',
      Outcome: 'Result<(), DispatchError>',
      MultiAddress: 'enum { Id(Account), Index(Compact<()>), Raw(Bytes), Address32([u8; 32]), Address20([u8; 20]) }',
      AccountData: 'struct { free: u128, reserved: u128, frozen: u128, flags: u128 }',
      BalanceStatus: 'enum { Free, Reserved }',
      CheckMortality: 'Era',
      CheckNonce: 'Compact<u32>',
      ChargeTransactionPayment: 'Compact<u128>',
      ChargeAssetTxPayment: 'struct { tip: Compact<u128>, asset_id: Option<AssetId> }',
    },
    pallets: {
      System: fromDemo('System', {
        calls: `
          -remark_with_event, remark | remark_with_event { remark: Bytes }, set_storage { items: Vec<(Bytes, Bytes)> }, kill_storage { keys: Vec<Bytes> },
          kill_prefix { prefix: Bytes, subkeys: u32 }`,
        events: 'CodeUpdated, KilledAccount { account: Account }',
        storage: {
          Account: `Account -> struct {
            nonce: u32, consumers: u32, providers: u32, sufficients: u32, data: AccountData } or zero`,
        },
        constants: { Version: versionEndingIn('state_version') },
      }),
      Timestamp: fromDemo('Timestamp'),
      Balances: fromDemo('Balances', {
        events: `
          DustLost { account: Account, amount: u128 }, BalanceSet { who: Account, free: u128 },
          ReserveRepatriated { from: Account, to: Account, amount: u128, destination_status: BalanceStatus },
          Slashed | Minted | Burned | Locked | Unlocked { who: Account, amount: u128 },
          Issued | Rescinded { amount: u128 }`,
        storage: { Account: 'Account -> AccountData or zero', Holds: `Account -> ${HOLDS}` },
      }),
    },
  },
);

/** FRAME in 2022: a weight was one number, and a balance had two frozen parts. */
export const FRAME_2022 = amend(FRAME, {
  types: {
    Weight: 'u64',
    TokenError: 'enum { NoFunds, BelowMinimum = 2, UnknownAsset = 4, Frozen }',
    AccountData: 'struct { free: u128, reserved: u128, misc_frozen: u128, fee_frozen: u128 }',
  },
  pallets: {
    Balances: {
      events: `
        BalanceSet { who: Account, free: u128, reserved: u128 },
        -Minted | Burned | Locked | Unlocked | Frozen | Thawed | Issued | Rescinded`,
      storage: { Holds: null },
    },
  },
});

/** Until early in 2022, a pallet's error was one byte. */
export const SHORT_ERRORS = { types: { ModuleError: 'struct { index: u8, error: u8 }' } };
/** Late in 2022, a weight got its first field. */
export const NAMED_WEIGHT = { types: { Weight: 'struct { ref_time: u64 }' } };

/** FRAME in 2021, when the fields of events had no names. */
export const FRAME_2021 = amend(FRAME_2022, {
  types: { DispatchError: 'enum { Other, CannotLookup, BadOrigin, Module { index: u8, error: u8 } }' },
  pallets: {
    System: {
      events: `
        ExtrinsicSuccess(DispatchEventInfo), ExtrinsicFailed(DispatchError, DispatchEventInfo),
        NewAccount | KilledAccount(Account), Remarked(Account, H256)`,
      constants: { Version: versionEndingIn(undefined) },
    },
    Balances: {
      events: `
        Endowed | DustLost | Deposit | Reserved | Unreserved(Account, u128), Transfer(Account, Account, u128),
        BalanceSet(Account, u128, u128), ReserveRepatriated(Account, Account, u128, BalanceStatus),
        -Withdraw | Slashed`,
    },
  },
});

/** The constants that tell one chain from another. */
export function chainConstants(ss58Prefix, existentialDeposit) {
  const System = { constants: { SS58Prefix: ['u16', ss58Prefix] } };
  const Balances = { constants: { ExistentialDeposit: ['u128', existentialDeposit] } };
  return { pallets: { System, Balances } };
}

export const SUDO = {
  calls: 'sudo { call: RuntimeCall }, sudo_as { who: MultiAddress, call: RuntimeCall }',
  events: 'Sudid | SudoAsDone { sudo_result: Outcome }',
  storage: { Key: 'Account' },
};

export const UTILITY = fromDemo('Utility', {
  calls: `
    batch | force_batch { calls: Vec<RuntimeCall> }, as_derivative { index: u16, call: RuntimeCall },
    with_weight { call: RuntimeCall, weight: Weight }`,
  events: `
    BatchInterrupted { index: u32, error: DispatchError }, BatchCompletedWithErrors,
    ItemFailed { error: DispatchError }, DispatchedAs { result: Outcome }`,
});

export const MIGRATIONS = {
  events: `
    UpgradeStarted { migrations: u32 }, UpgradeCompleted, UpgradeFailed,
    MigrationAdvanced | MigrationCompleted | MigrationFailed { index: u32, took: u32 }`,
  storage: { Cursor: 'enum { Active(struct { index: u32, inner_cursor: Option<Bytes>, started_at: u32 }), Stuck }' },
};

const ASSET = 'asset_id: AssetId';

export const ASSETS = fromDemo('Assets', {
  calls: `
    transfer { id: AssetId, target: MultiAddress, amount: Compact<u128> },
    force_transfer { id: AssetId, source: MultiAddress, dest: MultiAddress, amount: Compact<u128> },
    touch { id: AssetId }, refund { id: AssetId, allow_burn: bool }, refund_other { id: AssetId, who: MultiAddress }`,
  events: `
    Created { ${ASSET}, creator: Account, owner: Account }, OwnerChanged { ${ASSET}, owner: Account },
    TeamChanged { ${ASSET}, issuer: Account, admin: Account, freezer: Account },
    Burned { ${ASSET}, owner: Account, balance: u128 },
    Deposited | Withdrawn { ${ASSET}, who: Account, amount: u128 },
    Frozen | Thawed | Blocked { ${ASSET}, who: Account }, Touched { ${ASSET}, who: Account, depositor: Account },
    AssetFrozen | AssetThawed | AssetStatusChanged | MetadataCleared | DestructionStarted | Destroyed { ${ASSET} },
    AccountsDestroyed { ${ASSET}, accounts_destroyed: u32, accounts_remaining: u32 },
    AssetMinBalanceChanged { ${ASSET}, new_min_balance: u128 },
    TransferredApproved { ${ASSET}, owner: Account, delegate: Account, destination: Account, amount: u128 }`,
});

export const assetFees = (index, assetType) => ({
  index,
  events: `AssetTxFeePaid { who: Account, actual_fee: u128, tip: u128, asset_id: ${assetType} }`,
});

/** An instance of pallet-nfts, whose collection and item ids have the given types. */
export function palletNfts(index, collectionId, itemId) {
  const collection = `collection: ${collectionId}`;
  const item = `${collection}, item: ${itemId}`;
  const price = 'price: Option<struct { amount: u128, direction: enum { Send, Receive } }>';
  return amendPallet(nfts('', index, collectionId, itemId), {
    events: `
      Destroyed | CollectionLocked | CollectionConfigChanged | CollectionMetadataCleared { ${collection} },
      OwnerChanged { ${collection}, new_owner: Account },
      TeamChanged { ${collection}, issuer: Option<Account>, admin: Option<Account>, freezer: Option<Account> },
      CollectionMaxSupplySet { ${collection}, max_supply: u32 },
      ItemTransferLocked | ItemTransferUnlocked | ItemMetadataCleared { ${item} },
      TransferApproved { ${item}, owner: Account, delegate: Account, deadline: Option<u32> },
      ApprovalCancelled { ${item}, owner: Account, delegate: Account },
      AllApprovalsCancelled { ${item}, owner: Account },
      SwapClaimed {
        sent_collection: ${collectionId}, sent_item: ${itemId}, sent_item_owner: Account,
        received_collection: ${collectionId}, received_item: ${itemId}, received_item_owner: Account,
        ${price}, deadline: u32 }`,
    storage: {
      Account: `Account, ${collectionId}, ${itemId} -> ()`,
      CollectionAccount: `Account, ${collectionId} -> ()`,
      OwnershipAcceptance: `Account -> ${collectionId}`,
    },
  });
}
