// Efinity, which became Enjin's Matrixchain: MultiAssets in spec 1, and MultiTokens from spec 2 on.
import { chainConstants, CHECKS, FRAME, FRAME_2021, FRAME_2022, fromDemo } from './frame.js';
import { MIGRATIONS, NAMED_WEIGHT, SHORT_ERRORS, versionEndingIn } from './frame.js';
import { amend } from './notation.js';

const FIRST_EXTENSIONS = 'CheckSpecVersion CheckGenesis CheckMortality CheckNonce CheckWeight ChargeTransactionPayment';
const FUEL_TANK_EXTENSIONS = `${CHECKS} ChargeTransactionPayment CheckFuelTank`;

/** A release of FRAME with the chain's own pallets and types, which outlast it. */
function on(frame, existentialDeposit, { pallets, types }) {
  return amend(frame, chainConstants(1110, existentialDeposit), {
    pallets: { Timestamp: { index: 3 }, ...pallets },
    types,
  });
}

const APPROVAL = 'owner: Account, operator: Account, asset: Option<u128>, token: Option<u32>';
const MULTI_ASSETS = {
  types: {
    Ranges: 'Vec<struct { start: u32, end: u32 }>',
    Recipients: 'Vec<struct { to: Account, value: enum { Fungible(u128), NonFungible(Ranges) } }>',
    AssetPolicy: `struct {
      mint: struct { issuer: Account, max_token_allowance: Option<u128>, max_mint_operations: Option<u128> },
      teleporation: enum { NotAllowed, Drain, ADeedOf }, fungibility: enum { Fungible, NonFungible } }`,
    Expiration: 'enum { Never, At(u32) }',
  },
  pallets: {
    MultiAssets: {
      index: 40,
      calls: `
        create_asset { policy: AssetPolicy }, mint { asset: u128, amount: u128 },
        transfer { target: MultiAddress, asset: u128, token: u32, amount: u128 },
        batch_transfer { asset: u128, recipients: Recipients },
        transfer_ownership { target: MultiAddress, asset: u128 },
        burn { asset: u128, token: u32, amount: u128 }, burn_by_chunk { asset: u128, tokens: Ranges },
        burn_asset { asset: u128, asset_attribute_count: u32, next_token_id: u32 }`,
      events: `
        AssetCreated(u128, Account), OwnershipTransferred(Account, Account, u128),
        Minted | Burned(Account, u128, u128), TokensMinted(Account, u128, u32, u32), TokensBurned(Account, u128, Ranges),
        TransferredSingle(Account, Account, u128, Option<u32>, u128),
        TransferredSingleChunk(Account, Account, u128, Ranges), TransferredBatch(Account, u128, Recipients),
        AssetAttributeSet(u128, Bytes, Bytes), AssetAttributeCleared(u128, Bytes),
        TokenAttributeSet(u128, u32, Bytes, Bytes), TokenAttributeCleared(u128, u32, Bytes)`,
      storage: {
        Assets: `twox Compact<u128> -> struct {
          owner: Account, policy: AssetPolicy, supply: enum { CirculatingSupply(u128), TokenCount(u128) },
          next_token_id: u32, attribute_count: u32 }`,
        FungibleBalances: 'Account, twox Compact<u128> -> u128 or zero',
        NonFungibleBalances: 'Account, twox Compact<u128>, identity u32 -> Ranges or zero',
        Attributes: 'twox Compact<u128>, twox Option<u32>, Bytes -> Bytes',
        NextLocalAssetId: 'Compact<u128> or zero',
      },
    },
    MultiAssetsOperatorExt: {
      index: 41,
      calls: `
        approve_for_all { operator: Account, expiration: Expiration }, unapprove_for_all { operator: Account },
        approve_asset { operator: Account, asset: u128, expiration: Expiration },
        approve_token { operator: Account, asset: u128, token: u32, amount: u128, expiration: Expiration },
        transfer_from { from: Account, to: Account, asset: u128, token: u32, amount: u128 }`,
      events: `Approved { ${APPROVAL}, amount: Option<u128>, expiration: Expiration }, Unapproved { ${APPROVAL} }`,
      storage: {
        ApprovalsForAll: 'Account, twox Account -> Expiration',
        AssetApprovals: 'Account, Account, identity u128 -> Expiration',
        TokenApprovals:
          'Account, Account, identity u128, identity u32 -> struct { amount: u128, expiration: Expiration }',
      },
    },
  },
};

const TOKEN = 'collection_id: u128, token_id: u128';
const HOLDER = `${TOKEN}, account_id: Account`;
const SUBJECT = 'collection_id: u128, token_id: Option<u128>';
const MOVED = `${TOKEN}, source: Account, destination: Account, amount: u128, reserve_id: ReserveId`;
const CLAIM = 'account_id: Account, ethereum_address: [u8; 20]';
const RESERVES = 'Vec<([u8; 8], u128)>';

const collection = (more) => `struct {
  owner: Account, policy: Policy, token_count: Compact<u64>, attribute_count: Compact<u32>, ${more} }`;
const policy = (flag, more = '') => `struct {
  mint: struct { max_token_count: Option<u64>, max_token_supply: Option<u128>, ${flag}: bool },
  burn: (), transfer: struct { is_frozen: bool }, attribute: (), ${more} }`;
const MARKET = 'market: struct { royalty: Option<Royalty> }';
const mutation = (royalty) =>
  `struct { owner: Option<Account>, royalty: ${royalty}, explicit_royalty_currencies: Option<Vec<Currency>> }`;
const freezeType = (token) => `enum {
  Collection, Token ${token}, CollectionAccount(Account), TokenAccount { token_id: Compact<u128>, account_id: Account } }`;
const tokenAccount = (reserves, more = '') => `struct {
  balance: Compact<u128>, reserved_balance: Compact<u128>, locked_balance: Compact<u128>, ${reserves},
  locks: ${RESERVES}, approvals: TokenApprovals, is_frozen: bool, ${more} }`;

/** The demo has this pallet, with fewer of its events. */
const { events, storage } = fromDemo('MultiTokens');

const spec2 = amend(
  { pallets: { MultiTokens: { index: 40, events, storage } }, types: {} },
  {
    types: {
      Collection: storage.Collections.value,
      Token: storage.Tokens.value,
      TokenAccount: storage.TokenAccounts.value,
      CollectionAccount: storage.CollectionAccounts.value,
      Attribute: storage.Attributes.value,
      Mutation: 'struct { owner: Account }',
      FreezeType: freezeType('(u128)'),
      ReserveId: 'Option<[u8; 8]>',
      Issuer: 'Account',
    },
    pallets: {
      MultiTokens: {
        calls: `force_set_attribute {
          collection_id: Compact<u128>, token_id: Option<u128>, key: Bytes, value: Option<Attribute> }`,
        events: `
          CollectionDestroyed { collection_id: u128, caller: Account }, TokenDestroyed { ${TOKEN}, caller: Account },
          CollectionMutated { collection_id: u128, mutation: Mutation },
          TokenCreated { ${TOKEN}, issuer: Issuer, initial_supply: u128 },
          Minted { ${TOKEN}, issuer: Issuer, recipient: Account, amount: u128 },
          Frozen | Thawed(struct { collection_id: Compact<u128>, freeze_type: FreezeType }),
          AttributeRemoved { ${SUBJECT}, key: Bytes },
          Approved { ${SUBJECT}, owner: Account, operator: Account, amount: Option<u128>, expiration: Option<u32> },
          Unapproved { ${SUBJECT}, owner: Account, operator: Account },
          Reserved | Unreserved { ${HOLDER}, amount: u128, reserve_id: ReserveId }, MovedReserves { ${MOVED} },
          CollectionUpdated { collection_id: u128, value: Option<Collection> },
          TokenUpdated { ${TOKEN}, value: Option<Token> },
          CollectionAccountUpdated { collection_id: u128, account_id: Account, value: Option<CollectionAccount> },
          TokenAccountUpdated { ${HOLDER}, value: Option<TokenAccount> }`,
        storage: {
          Collections: 'u128 -> Collection',
          Tokens: 'u128, u128 -> Token',
          TokenAccounts: 'Account, u128, u128 -> TokenAccount',
          Attributes: 'u128, Option<u128>, Bytes -> Attribute',
        },
      },
    },
  },
);

/** Royalties, and tokens that other pallets move as a currency. */
const spec3000 = amend(spec2, {
  types: {
    Royalty: 'struct { beneficiary: Account, percentage: Compact<Perbill> }',
    Behavior: 'Option<enum { HasRoyalty(Royalty), IsCurrency }>',
    Currency: 'struct { collection_id: Compact<u128>, token_id: Compact<u128> }',
    TokenApprovals: 'Vec<(Account, struct { amount: Compact<u128>, expiration: Option<u32> })>',
    Mutation: mutation('Option<Option<Royalty>>'),
    Policy: policy('force_single_mint', MARKET),
    Collection: collection('total_deposit: Compact<u128>, explicit_royalty_currencies: Vec<(Currency, ())>'),
    Token: `struct {
      supply: Compact<u128>, cap: Option<enum { SingleMint, Supply(Compact<u128>) }>, is_frozen: bool,
      minimum_balance: Compact<u128>, unit_price: Compact<u128>, mint_deposit: Compact<u128>,
      attribute_count: Compact<u32>, market_behavior: Behavior, listing_forbidden: bool }`,
    TokenAccount: tokenAccount(`named_reserves: ${RESERVES}`),
  },
  pallets: {
    MultiTokens: {
      events: `
        ReserveRepatriated { ${MOVED} }, Withdraw | Deposit | Slashed { ${HOLDER}, amount: u128 },
        BalanceSet { ${HOLDER}, balance: u128, reserved_balance: u128 }`,
    },
  },
});

/** The account becomes the last key of a holding, a token's freeze has states, and root can mint. */
const spec603 = amend(spec3000, {
  types: {
    RuntimeHoldReason: '()',
    Issuer: 'enum { Root, Signed(Account) }',
    FreezeState: 'Option<enum { Permanent, Temporary, Never }>',
    FreezeType: freezeType('{ token_id: u128, freeze_state: FreezeState }'),
    Mutation: mutation('enum { NoMutation, SomeMutation(Option<Royalty>) }'),
    MigrationStage: 'enum { NotStarted, InProgress, Completed, Failed }',
    Token: `struct {
      supply: Compact<u128>, cap: Option<enum { SingleMint, Supply(Compact<u128>) }>, freeze_state: FreezeState,
      minimum_balance: Compact<u128>, sufficiency: enum { Sufficient, Insufficient { unit_price: Compact<u128> } },
      mint_deposit: Compact<u128>, attribute_count: Compact<u32>, market_behavior: Behavior, listing_forbidden: bool,
      metadata: enum { Native } }`,
  },
  pallets: {
    MultiTokens: {
      calls: 'remove_all_attributes { collection_id: Compact<u128>, token_id: Option<u128>, attribute_count: u32 }',
      events: `
        MigrationStatusUpdated { stage: MigrationStage },
        ClaimedCollections { ${CLAIM}, collection_ids: Vec<struct { ethereum: u128, native: u128 }> },
        ClaimedTokens {
          ${CLAIM}, asset_ids: Vec<struct { ethereum_collection_id: u128, ${TOKEN} }>, more_tokens_remain: bool }`,
      storage: { TokenAccounts: 'u128, u128, Account -> TokenAccount', MigrationStatus: 'MigrationStage or zero' },
    },
  },
});

const DEPOSITS = `
  creation_deposit: Paid, total_deposit: Compact<u128>, explicit_royalty_currencies: Vec<(Currency, ())>,
  total_infusion: Compact<u128>`;

/** Every record has another layout, which a migration of many blocks gives it. A collection changes hands in two steps. */
const spec1012 = amend(spec603, {
  types: {
    RuntimeHoldReason: 'enum { Preimage(enum { Preimage }) = 7 }',
    Paid: 'struct { depositor: Account, amount: Compact<u128> }',
    Policy: policy('force_collapsing_supply', MARKET),
    Collection: collection(DEPOSITS),
    Token: `struct {
      supply: Compact<u128>, cap: Option<enum { Supply(Compact<u128>), CollapsingSupply(Compact<u128>) }>,
      freeze_state: FreezeState, requires_deposit: bool,
      creation_deposit: struct { depositor: Option<Account>, amount: Compact<u128> }, owner_deposit: Compact<u128>,
      total_token_account_deposit: Compact<u128>, attribute_count: Compact<u32>, account_count: Compact<u32>,
      market_behavior: Behavior, listing_forbidden: bool,
      metadata: struct {
        decimal_count: u8, name: Bytes, symbol: Bytes,
        foreign: Option<struct {
          location: Option<struct { parents: u8, interior: enum { Here } }>, units_per_second: Option<u128> }> },
      infusion: u128, anyone_can_infuse: bool, groups: Vec<u128> }`,
    TokenAccount: tokenAccount(`named_reserves: ${RESERVES}`, 'deposit: Option<Paid>'),
    Attribute: 'struct { value: Bytes, deposit: Compact<u128>, depositor: Option<Account> }',
    CheckMetadataHash: 'struct { mode: enum { Disabled, Enabled } }',
  },
  pallets: {
    MultiTokens: {
      events: `
        ClaimedCollections { ${CLAIM}, collection_ids: Vec<u128> },
        CollectionTransferred { collection_id: u128, new_owner: Account },
        CollectionTransferCancelled { collection_id: u128 },
        MigrationStep { items_processed: u32, phase: u8 }, -MigrationStatusUpdated`,
      storage: { PendingCollectionTransfers: 'twox u128 -> Account', MigrationStatus: null },
    },
    Migrations: { index: 63, ...MIGRATIONS },
  },
});

/** A reserve is a hold with a reason, and a royalty has many beneficiaries. */
const spec1022 = amend(spec1012, {
  types: {
    ReserveId: 'enum { Marketplace(enum { Marketplace }) = 50 }',
    Royalty: 'struct { beneficiaries: Vec<struct { beneficiary: Account, percentage: Compact<Perbill> }> }',
    Collection: collection(`${DEPOSITS}, token_group_count: Compact<u32>`),
    TokenAccount: tokenAccount(
      'holds: Vec<struct { reason: ReserveId, balance: u128 }>',
      'deposit: Option<Paid>, storage_version: u8',
    ),
  },
});

const ENJ = 10n ** 18n;
const matrix = (spec, extensions) => amend(on(FRAME, ENJ / 10n, spec), { extensions });

export const EFINITY = {
  'efinity-1': amend(on(FRAME_2021, 1_000_000_000n, MULTI_ASSETS), { extensions: FIRST_EXTENSIONS }),
  'efinity-2': amend(on(FRAME_2022, ENJ, spec2), SHORT_ERRORS, { extensions: FIRST_EXTENSIONS }),
  'efinity-3000': amend(on(FRAME_2022, ENJ, spec3000), NAMED_WEIGHT, { extensions: FUEL_TANK_EXTENSIONS }),
  'matrix-enjin-603': matrix(spec603, FUEL_TANK_EXTENSIONS),
  'matrix-enjin-1012': matrix(spec1012, `${FUEL_TANK_EXTENSIONS} CheckMetadataHash`),
  'matrix-enjin-1022': matrix(spec1022, `${FUEL_TANK_EXTENSIONS} CheckMetadataHash`),
  'matrix-1030': amend(matrix(spec1022), {
    extensions: `CheckSpecVersion CheckTxVersion CheckGenesis CheckMortality CheckWeight CheckMetadataHash
      CheckFuelTank CheckNonce ChargeTransactionPayment`,
    pallets: { System: { constants: { SS58Prefix: ['u16', 9030], Version: versionEndingIn('system_version') } } },
  }),
};
