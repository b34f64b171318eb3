// Kreivo. Spec 122 is the demo's runtime with more of its pallets, and each other spec is its difference from the next.
import { toHex } from '../made-up-encoder.js';
import { assetFees, ASSETS, CHECKS, FRAME, fromDemo, HOLDS, MIGRATIONS, palletNfts } from './frame.js';
import { SUDO, UTILITY, versionEndingIn } from './frame.js';
import { amend, instanceOf } from './notation.js';

const TASK = 'task: (u32, u32), id: Option<[u8; 32]>';
const LISTING = 'inventory_id: InventoryId, id: u64';
const SIGNATORIES = 'other_signatories: Vec<Account>';
const MULTISIG = 'multisig: Account, call_hash: [u8; 32]';
const PROXY = 'real: MultiAddress, force_proxy_type: Option<enum { Any, NonTransfer }>, call: RuntimeCall';
const FEES = 'Vec<(Account, u128, bool)>';
const PARA = 'struct { id: u16, pallet: u8, index: u32 }';
const VALIDATION = `
  validation_data: struct {
    parent_head: Bytes, relay_parent_number: u32, relay_parent_storage_root: H256, max_pov_size: u32 },
  relay_chain_state: struct { trie_nodes: Vec<Bytes> }`;
const MESSAGES = 'downward_messages: Vec<Downward>, horizontal_messages: Vec<(u32, Vec<Horizontal>)>';
const DESCENDANTS = `
  relay_parent_descendants: Vec<struct {
    parent_hash: H256, number: Compact<u32>, state_root: H256, extrinsics_root: H256,
    digest: struct { logs: Vec<enum { Other(Bytes) }> } }>,
  collator_peer_id: Option<Bytes>`;
const EXTENSIONS = `CheckNonZeroSender ${CHECKS} ChargeAssetTxPayment`;

const refundWait = (blocks) => ({ CancelBufferBlockLength: ['u32', blocks] });
const existentialDeposit = (amount) => ({ ExistentialDeposit: ['u128', amount] });

const REFERENDA = fromDemo('CommunityReferenda', {
  calls: 'cancel | kill { index: u32 }',
  events: `
    Submitted { index: u32, track: TrackId, proposal: Bounded },
    DecisionStarted { index: u32, track: TrackId, proposal: Bounded, tally: Tally },
    Approved { index: u32 }, Cancelled | Killed { index: u32, tally: Tally },
    DepositSlashed { who: Account, amount: u128 }, MetadataCleared { index: u32, hash: H256 }`,
  constants: { SubmissionDeposit: ['u128', 0n], UndecidingTimeout: null },
});

const spec122 = amend(FRAME, {
  format: 16,
  extensions: `PassAuthenticate ${EXTENSIONS}`,
  types: {
    MultiAddress: 'enum { Id(Account), Index(Compact<u16>), Raw(Bytes), Address32([u8; 32]), Address20([u8; 20]) }',
    FungibleAssetLocation: `enum {
      Here(u32), Sibling(${PARA}),
      External { network: enum { Polkadot, Kusama, Ethereum { chain_id: u64 } }, child: Option<${PARA}> } }`,
    Downward: 'struct { sent_at: u32, msg: Bytes }',
    Horizontal: 'struct { sent_at: u32, data: Bytes }',
    InherentData: `struct { ${VALIDATION}, ${MESSAGES}, ${DESCENDANTS} }`,
    Timepoint: 'struct { height: u32, index: u32 }',
    PassAuthenticate: `Option<struct {
      device_id: [u8; 32],
      credential: enum { WebAuthn(struct {
        meta: struct { authority_id: [u8; 32], user_id: [u8; 32], context: u32 },
        authenticator_data: Bytes, client_data: Bytes, signature: Bytes }) } }>`,
    Fees: `struct { sender_pays: ${FEES}, beneficiary_pays: ${FEES} }`,
    PaymentState: 'enum { Created, NeedsReview, RefundRequested { cancel_block: u32 }, PaymentRequested, Finished }',
    CommunityState: 'enum { Active, Blocked }',
    TrackId: 'u16',
    RankedTally: 'struct { bare_ayes: u32, ayes: u32, nays: u32 }',
    Curve: `enum {
      LinearDecreasing { length: Perbill, floor: Perbill, ceil: Perbill },
      SteppedDecreasing { begin: Perbill, end: Perbill, step: Perbill, period: Perbill },
      Reciprocal { factor: i64, x_offset: i64, y_offset: i64 } }`,
  },
  pallets: {
    System: { constants: { Version: versionEndingIn('system_version') } },
    ParachainSystem: {
      index: 1,
      calls: 'set_validation_data { data: InherentData }',
      events: 'ValidationFunctionApplied { relay_chain_block_num: u32 }',
      storage: { LastRelayChainBlockNumber: 'u32 or zero' },
    },
    Pass: {
      index: 6,
      calls: `
        register {
          user: [u8; 32],
          attestation: enum { WebAuthn(struct {
            meta: struct { authority_id: [u8; 32], device_id: [u8; 32], context: u32 },
            authenticator_data: Bytes, client_data: Bytes, public_key: [u8; 91] }) } },
        remove_device { device_id: [u8; 32] },
        add_session_key { session: MultiAddress, duration: Option<u32> }, remove_session_key { session_key: Account }`,
      events: `
        Registered { who: Account }, DeviceAdded | DeviceRemoved { who: Account, device_id: [u8; 32] },
        SessionCreated { session_key_hash: H256, until: u32 }, SessionRemoved { session_key: Account }`,
      storage: {
        Devices: 'Account, [u8; 32] -> enum { SubstrateKey(Account) = 1 }',
        SessionKeys: 'Account -> (Account, u32)',
      },
    },
    Balances: { constants: existentialDeposit(10_000_000n) },
    TransactionPayment: fromDemo('TransactionPayment'),
    AssetsFreezer: fromDemo('AssetsFreezer'),
    Assets: ASSETS,
    AssetsTxPayment: assetFees(14, 'Option<AssetId>'),
    AssetsHolder: fromDemo('AssetsHolder', {
      events: 'Burned { who: Account, asset_id: AssetId, reason: RuntimeHoldReason, amount: u128 }',
      storage: { Holds: `AssetId, Account -> ${HOLDS}` },
    }),
    MessageQueue: {
      index: 33,
      events: 'Processed { id: H256, origin: enum { Here, Parent, Sibling(u32) }, weight_used: Weight, success: bool }',
    },
    Multisig: {
      index: 42,
      calls: `
        as_multi_threshold_1 { ${SIGNATORIES}, call: RuntimeCall },
        as_multi {
          threshold: u16, ${SIGNATORIES}, maybe_timepoint: Option<Timepoint>, call: RuntimeCall, max_weight: Weight }`,
      events: `
        NewMultisig { approving: Account, ${MULTISIG} },
        MultisigApproval { approving: Account, timepoint: Timepoint, ${MULTISIG} },
        MultisigExecuted { approving: Account, timepoint: Timepoint, ${MULTISIG}, result: Outcome }`,
    },
    Utility: {
      ...UTILITY,
      calls: `${UTILITY.calls},
        dispatch_as | dispatch_as_fallible { as_origin: OriginCaller, call: RuntimeCall },
        if_else { main: RuntimeCall, fallback: RuntimeCall }`,
      events: `${UTILITY.events}, IfElseMainSuccess, IfElseFallbackCalled { main_error: DispatchError }`,
    },
    Proxy: {
      index: 44,
      calls: `proxy { ${PROXY} }, proxy_announced { delegate: MultiAddress, ${PROXY} }`,
      events: 'ProxyExecuted { result: Outcome }',
    },
    Scheduler: fromDemo('Scheduler', {
      events: `
        CallUnavailable | PeriodicFailed | RetryFailed | PermanentlyOverweight { ${TASK} },
        AgendaIncomplete { when: u32 }`,
      storage: { IncompleteSince: 'u32' },
    }),
    Preimage: fromDemo('Preimage', {
      events: 'Cleared { hash: H256 }',
      storage: {
        StatusFor: `identity H256 -> enum {
          Unrequested { deposit: (Account, u128), len: u32 },
          Requested { deposit: Option<(Account, u128)>, count: u32, len: Option<u32> } }`,
      },
    }),
    // The chain's own referenda come first, and Plaza must not take them for the communities'.
    KreivoReferenda: instanceOf({ ...REFERENDA, constants: undefined }, 52, { Tally: 'RankedTally', TrackId: 'u16' }),
    Payments: fromDemo('Payments', {
      events: 'PaymentResolved { payment_id: u64, recipient_share: Percent }',
      errors: 'TransferFailed, ReleaseFailed',
      storage: {
        Payment: `Account, twox u64 -> struct {
          asset: AssetId, amount: u128, beneficiary: Account, incentive_amount: u128, state: PaymentState, fees: Fees }`,
      },
      constants: { PalletId: ['[u8; 8]', toHex('payments')], ...refundWait(57_600) },
    }),
    Listings: fromDemo('Listings', {
      calls: `set_item_price { ${LISTING}, price: ItemPrice }`,
      events: `
        InventoryArchived { merchant: u16, id: u32 }, ItemPriceCleared { ${LISTING} },
        MarkNotForResale { ${LISTING}, not_for_resale: bool }`,
    }),
    ListingsCatalog: palletNfts(62, 'InventoryId', 'u64'),
    Orders: fromDemo('Orders', {
      calls: 'set_cart_items { order_id: u64, items: Vec<(ListingId, Option<Account>)> }',
      storage: { Cart: 'Account -> Vec<u64> or zero' },
      constants: { MaxLifetimeForCheckoutOrder: null },
    }),
    Communities: fromDemo('Communities', {
      calls: `
        create { admin_origin: OriginCaller, community_id: u16 },
        set_decision_method { community_id: u16, decision_method: DecisionMethod }`,
      events: 'CommunityCreated | AdminOriginSet { id: u16, origin: OriginCaller }',
      storage: { Info: 'u16 -> struct { state: CommunityState }' },
    }),
    CommunityTracks: fromDemo('CommunityTracks', { events: 'Updated | Removed { id: u16 }' }),
    CommunityReferenda: REFERENDA,
    CommunityMemberships: palletNfts(74, 'u16', 'u32'),
    CommunitiesManager: fromDemo('CommunitiesManager'),
  },
});

const spec120 = amend(spec122, {
  format: 15,
  types: { InherentData: `struct { ${VALIDATION}, ${MESSAGES} }` },
  pallets: {
    Pass: {
      events: 'SessionCreated { session_key: Account, until: u32 }',
      storage: {
        Devices: 'Account, [u8; 32] -> enum { WebAuthn(struct { device_id: [u8; 32], public_key: [u8; 91] }) }',
      },
    },
    Listings: { events: '-ItemPriceCleared' },
    Payments: { constants: refundWait(28_800) },
  },
});

/** Before passkeys and the shop, with holds kept by Assets itself. */
const spec111 = amend(spec120, {
  format: 14,
  extensions: EXTENSIONS,
  types: {
    RuntimeHoldReason: 'enum { Payments(enum { TransferPayment }) = 60, Communities(enum { VoteCasted }) = 71 }',
  },
  pallets: {
    ...{ Pass: null, AssetsFreezer: null, AssetsHolder: null, Listings: null, ListingsCatalog: null, Orders: null },
    System: { constants: { Version: versionEndingIn('state_version') } },
    Sudo: { index: 5, ...SUDO },
    Balances: { constants: existentialDeposit(33_333_333n) },
    Assets: { storage: { Holds: `Account, AssetId -> ${HOLDS}` } },
    AssetsTxPayment: null,
    AssetTxPayment: assetFees(14, 'Option<AssetId>'),
    Utility: { calls: '-if_else | dispatch_as_fallible', events: '-IfElseMainSuccess | IfElseFallbackCalled' },
    Scheduler: { events: '-AgendaIncomplete' },
    KreivoCollective: {
      index: 51,
      events: 'MemberAdded { who: Account }, RankChanged | MemberRemoved { who: Account, rank: u16 }',
      storage: { Members: 'twox Account -> struct { rank: u16 }', IdToIndex: 'twox u16, twox Account -> u32' },
    },
    Payments: { constants: refundWait(14_400) },
    CommunitiesManager: { calls: '-create_memberships' },
  },
});

const abridged = (full, hashed) => `struct { full_messages: Vec<${full}>, hashed_messages: Vec<${hashed}> }`;
const HOLD = 'reason: RuntimeHoldReason';

/** Balances tells of its holds. */
const spec132 = amend(spec122, {
  types: {
    InherentData: `struct { ${VALIDATION}, ${DESCENDANTS} }`,
    Hashed: 'struct { sent_at: u32, msg_hash: H256 }',
  },
  pallets: {
    ParachainSystem: {
      calls: `set_validation_data {
        data: InherentData,
        inbound_messages_data: struct {
          downward_messages: ${abridged('Downward', 'Hashed')},
          horizontal_messages: ${abridged('(u32, Horizontal)', '(u32, Hashed)')} } }`,
    },
    Balances: {
      events: `
        Held | Released | BurnedHeld { ${HOLD}, who: Account, amount: u128 },
        TransferOnHold { ${HOLD}, source: Account, dest: Account, amount: u128 },
        TransferAndHold { ${HOLD}, source: Account, dest: Account, transferred: u128 }`,
      constants: existentialDeposit(33_333_333n),
    },
    Payments: { constants: refundWait(345_600) },
  },
});

/** A community has many tracks and its own memberships, and a subscription pays with no escrow. */
const spec136 = amend(spec132, {
  format: 14,
  extensions: `PassAuthenticate ${EXTENSIONS} DynamicMaxBlockWeight`,
  types: { TrackId: 'u32' },
  pallets: {
    System: { events: 'CodeUpdated { hash: H256 }' },
    MultiBlockMigrations: { index: 5, ...MIGRATIONS },
    Pass: { storage: { SessionKeys: 'Account -> (Account, u32, enum { Admin })' } },
    Payments: {
      events:
        'PaymentDirect { id: u64, sender: Account, beneficiary: Account, asset: AssetId, amount: u128, fees: u128 }',
      constants: refundWait(28_800),
    },
    Listings: {
      calls: `subscribe { ${LISTING} }`,
      events: `
        SubscriptionStarted { ${LISTING}, who: Account, anchor: u32, paid_through: u32 },
        SubscriptionCharged { ${LISTING}, who: Account, period: u32, amount: u128, paid_through: u32 }`,
    },
    Communities: {
      events: 'MembershipTransferred { id: u16, membership_id: u32, from: Account, to: Account }',
      storage: { CommunityVoteWeights: 'u32, u32 -> u32' },
    },
    CommunityTracks: {
      events: `
        Created | Removed { id: u32 }, GroupRemoved { group: u16, tracks_removed: u32 },
        Updated { id: u32, update_type: enum { DecisionDeposit, Periods, Curves, MaxDeciding } }`,
      storage: { TracksIds: null, OriginToTrackId: 'OriginCaller -> u32', Tracks: 'u16, u16 -> TrackDetails' },
    },
    CommunityReferenda: {
      calls: '-one_fewer_deciding',
      storage: {
        DecidingCount: 'twox u32 -> u32 or zero',
        ReferendumInfoFor: `u32 -> ${REFERENDA.storage.ReferendumInfoFor.value.replace('track: u16', 'track: u32')}`,
      },
    },
    CommunitiesManager: {
      calls: 'issue_memberships { amount: u32 }, -create_memberships',
      events: `
        MembershipsIssued { community: u16, first: u32, amount: u32 },
        MembershipsRetiring { community: u16, amount: u32, completable_at: u32 },
        RetirementCompleted { community: u16, membership_id: u32 }, -MembershipsCreated`,
      storage: { CommunityDeposits: 'u16 -> u128', Retiring: '(u16, u32) -> u32' },
    },
  },
});

export const KREIVO = {
  'kreivo-111': spec111,
  'kreivo-120': spec120,
  'kreivo-122': spec122,
  'kreivo-132': spec132,
  'kreivo-136': spec136,
};
