import { EXISTENTIAL_DEPOSIT, INCENTIVE_PERCENT, MAX_REMARK_LENGTH, REFUND_DELAY } from './constants.js';
import { blake2Keys, type PalletShape } from './pallet-shape.js';

const HOLDING = blake2Keys('AssetId', 'AccountId32');
const WHO_AMOUNT = '{ who: AccountId32, amount: u128 }';
const HOLD = '{ who: AccountId32, asset_id: AssetId, reason: RuntimeHoldReason, amount: u128 }';
const FREEZE = '{ who: AccountId32, asset_id: AssetId, amount: u128 }';
const ID = '{ payment_id: u64 }';
const FEES = 'Vec<(AccountId32, u128, bool)>';

export const MONEY_PALLETS: PalletShape[] = [
  {
    name: 'Balances',
    index: 10,
    calls: 'transfer_keep_alive { dest: MultiAddress, value: Compact<u128> }',
    events: `
      Endowed { account: AccountId32, free_balance: u128 },
      Transfer { from: AccountId32, to: AccountId32, amount: u128 },
      Reserved ${WHO_AMOUNT}, Unreserved ${WHO_AMOUNT}, Deposit ${WHO_AMOUNT}, Withdraw ${WHO_AMOUNT},
      Frozen ${WHO_AMOUNT}, Thawed ${WHO_AMOUNT}`,
    storage: {
      TotalIssuance: { value: 'u128', zeroByDefault: true },
      // Always empty here, but part of what marks this pallet as the native currency.
      Locks: {
        keys: blake2Keys('AccountId32'),
        value: 'Vec<struct { id: [u8; 8], amount: u128, reasons: enum { Fee, Misc, All } }>',
        zeroByDefault: true,
      },
    },
    constants: { ExistentialDeposit: ['u128', EXISTENTIAL_DEPOSIT] },
  },
  {
    name: 'TransactionPayment',
    index: 11,
    events: 'TransactionFeePaid { who: AccountId32, actual_fee: u128, tip: u128 }',
  },
  {
    name: 'AssetsFreezer',
    index: 12,
    events: `Frozen ${FREEZE}, Thawed ${FREEZE}`,
    storage: { FrozenBalances: { keys: HOLDING, value: 'u128' } },
  },
  {
    name: 'Assets',
    index: 13,
    calls: `
      force_create { id: AssetId, owner: MultiAddress, is_sufficient: bool, min_balance: Compact<u128> },
      mint { id: AssetId, beneficiary: MultiAddress, amount: Compact<u128> },
      transfer_keep_alive { id: AssetId, target: MultiAddress, amount: Compact<u128> },
      set_metadata { id: AssetId, name: Bytes, symbol: Bytes, decimals: u8 }`,
    events: `
      Issued { asset_id: AssetId, owner: AccountId32, amount: u128 },
      Transferred { asset_id: AssetId, from: AccountId32, to: AccountId32, amount: u128 },
      ForceCreated { asset_id: AssetId, owner: AccountId32 },
      MetadataSet { asset_id: AssetId, name: Bytes, symbol: Bytes, decimals: u8, is_frozen: bool }`,
    errors: 'NoPermission, Unknown, InUse',
    storage: {
      Asset: {
        keys: blake2Keys('AssetId'),
        value: `struct {
          owner: AccountId32, issuer: AccountId32, admin: AccountId32, freezer: AccountId32, supply: u128,
          deposit: u128, min_balance: u128, is_sufficient: bool, accounts: u32, sufficients: u32, approvals: u32,
          status: enum { Live, Frozen, Destroying } }`,
      },
      Account: {
        keys: HOLDING,
        value: `struct {
          balance: u128, status: enum { Liquid, Frozen, Blocked }, reason: enum { Consumer, Sufficient }, extra: () }`,
      },
      Metadata: {
        keys: blake2Keys('AssetId'),
        value: 'struct { deposit: u128, name: Bytes, symbol: Bytes, decimals: u8, is_frozen: bool }',
        zeroByDefault: true,
      },
    },
  },
  {
    name: 'AssetsHolder',
    index: 18,
    events: `Held ${HOLD}, Released ${HOLD}`,
    storage: { BalancesOnHold: { keys: HOLDING, value: 'u128' } },
  },
  {
    name: 'Payments',
    index: 60,
    calls: `
      pay { beneficiary: MultiAddress, asset: AssetId, amount: Compact<u128>, remark: Option<Bytes> },
      release ${ID}, request_refund ${ID}, accept_and_pay ${ID}, cancel ${ID}, dispute_refund ${ID},
      request_payment { sender: MultiAddress, asset: AssetId, amount: Compact<u128> },
      resolve_dispute {
        payment_id: u64,
        dispute_result: struct { percent_beneficiary: Percent, in_favor_of: enum { Sender, Beneficiary } } }`,
    events: `
      PaymentCreated { payment_id: u64, asset: AssetId, amount: u128, remark: Option<Bytes> },
      PaymentReleased ${ID}, PaymentCancelled ${ID},
      PaymentCreatorRequestedRefund { payment_id: u64, expiry: u32 },
      PaymentRefunded ${ID}, PaymentRefundDisputed ${ID}, PaymentRequestCreated ${ID},
      PaymentRequestCompleted ${ID}, PaymentDisputeResolved ${ID}`,
    errors: 'InvalidPayment, InvalidAction, NonExistentStorageValue, InvalidBeneficiary',
    storage: {
      Payment: {
        keys: [
          ['Blake2128Concat', 'AccountId32'],
          ['Twox64Concat', 'u64'],
        ],
        value: `struct {
          asset: AssetId, amount: u128, beneficiary: AccountId32, incentive_amount: u128,
          state: enum { Created, NeedsReview, RefundRequested { cancel_block: u32 }, PaymentRequested, Finished },
          fees: struct { sender_pays: ${FEES}, beneficiary_pays: ${FEES} } }`,
      },
      PaymentParties: { keys: [['Twox64Concat', 'u64']], value: '(AccountId32, AccountId32)' },
    },
    constants: {
      IncentivePercentage: ['Percent', INCENTIVE_PERCENT],
      MaxRemarkLength: ['u32', MAX_REMARK_LENGTH],
      CancelBufferBlockLength: ['u32', REFUND_DELAY],
    },
  },
];
