// Three chains with one runtime each: Virto's first, the kitties tutorial's and the rework of pallet-commodities.
import { chainConstants, CHECKS, FRAME_2021, FRAME_2022, SHORT_ERRORS, SUDO } from './frame.js';
import { amend } from './notation.js';

const CURRENCY = 'currency_id: Asset';
const PAIR = 'from: Account, to: Account';
const TERMS = 'asset: Asset, amount: Compact<u128>';

/** orml-tokens, and payments that are kept by their two parties. */
const virto = amend(FRAME_2022, chainConstants(42, 1_000_000_000n), {
  types: {
    Asset: 'enum { Network(enum { KSM, KUSD, KAR }) }',
    Task: 'enum { Cancel }',
    PaymentDetail: `struct {
      ${TERMS}, incentive_amount: Compact<u128>,
      state: enum { Created, NeedsReview, RefundRequested { cancel_block: u32 }, PaymentRequested },
      resolver_account: Account, fee_detail: Option<(Account, u128)> }`,
  },
  pallets: {
    Assets: {
      index: 42,
      events: `
        Endowed | DustLost | Reserved | Unreserved | Withdrawn | Deposited { ${CURRENCY}, who: Account, amount: u128 },
        Transfer { ${CURRENCY}, ${PAIR}, amount: u128 },
        ReserveRepatriated { ${CURRENCY}, ${PAIR}, amount: u128, status: BalanceStatus },
        BalanceSet { ${CURRENCY}, who: Account, free: u128, reserved: u128 },
        TotalIssuanceSet { ${CURRENCY}, amount: u128 },
        Slashed { ${CURRENCY}, who: Account, free_amount: u128, reserved_amount: u128 },
        LockSet { lock_id: [u8; 8], ${CURRENCY}, who: Account, amount: u128 },
        LockRemoved { lock_id: [u8; 8], ${CURRENCY}, who: Account }`,
      storage: {
        TotalIssuance: 'twox Asset -> u128 or zero',
        Accounts: 'Account, twox Asset -> struct { free: u128, reserved: u128, frozen: u128 } or zero',
        Locks: 'Account, twox Asset -> Vec<struct { id: [u8; 8], amount: u128 }> or zero',
      },
    },
    Sudo: { index: 43, ...SUDO },
    Payment: {
      index: 46,
      calls: `
        pay { recipient: Account, ${TERMS}, remark: Option<Bytes> }, request_payment { from: Account, ${TERMS} },
        release | accept_and_pay { to: Account }, cancel | dispute_refund { creator: Account },
        request_refund { recipient: Account },
        resolve_payment { from: Account, recipient: Account, recipient_share: Percent }`,
      events: `
        PaymentCreated { from: Account, asset: Asset, amount: u128, remark: Option<Bytes> },
        PaymentReleased | PaymentCancelled | PaymentRefundDisputed { ${PAIR} },
        PaymentRequestCreated | PaymentRequestCompleted { ${PAIR} },
        PaymentResolved { ${PAIR}, recipient_share: Percent }, PaymentCreatorRequestedRefund { ${PAIR}, expiry: u32 }`,
      storage: {
        Payment: 'Account, Account -> PaymentDetail',
        ScheduledTasks: 'Vec<((Account, Account), struct { task: Task, when: u32 })> or zero',
      },
      constants: {
        IncentivePercentage: ['Percent', 10],
        MaxRemarkLength: ['u32', 50],
        CancelBufferBlockLength: ['u32', 600],
      },
    },
  },
});

/** What the node template gives a chain. */
const template = (frame) => amend(frame, chainConstants(42, 500n), { pallets: { Balances: { index: 5 } } });

const kitties = amend(template(FRAME_2022), SHORT_ERRORS, {
  extensions: `CheckNonZeroSender ${CHECKS} ChargeTransactionPayment`,
  pallets: {
    Sudo: { index: 7, ...SUDO },
    Kitties: {
      index: 11,
      calls: `
        create_kitty, breed_kitty { parent1: H256, parent2: H256 }, transfer { to: Account, kitty_id: H256 },
        set_price { kitty_id: H256, new_price: Option<u128> }, buy_kitty { kitty_id: H256, bid_price: u128 }`,
      events: `
        Created(Account, H256), PriceSet(Account, H256, Option<u128>), Transferred(Account, Account, H256),
        Bought(Account, Account, H256, u128)`,
      storage: {
        Kitties:
          'twox H256 -> struct { dna: [u8; 16], price: Option<u128>, gender: enum { Male, Female }, owner: Account }',
        KittiesOwned: 'twox Account -> Vec<H256> or zero',
      },
    },
  },
});

const commodities = amend(template(FRAME_2021), {
  pallets: {
    Nft: {
      index: 10,
      calls: `
        mint { owner_account: Account, token_meta: Option<Bytes> }, burn { token_id: u128 },
        transfer { dest_account: Account, token_id: u128 }, approve { dest_account: Option<Account>, token_id: u128 },
        set_approval_for_all { target_account: Account, approved: bool }`,
      events: 'Burned(u128), Minted | Transferred(u128, Account)',
      storage: {
        Total: 'u128 or zero',
        Burned: 'u128 or zero',
        TotalOfAccount: 'Account -> u64 or zero',
        TokensForAccount: 'Account, twox u64 -> u128',
        ApprovalForAll: 'Account, Account -> bool',
        TokenById:
          'identity u128 -> struct { owner: Account, pos: u64, meta: Option<Bytes>, approval: Option<Account> }',
      },
    },
  },
});

export const SMALL_CHAINS = { virto, kitties, commodities };
