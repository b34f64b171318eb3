import { MAX_KITTIES_OWNED } from './constants.js';
import { blake2Keys, type PalletShape } from './pallet-shape.js';

const DNA = '[u8; 16]';

const COLLECTION = 'collection_id: Compact<u128>';
const TOKEN = 'collection_id: u128, token_id: u128';
const UNITS = 'token_id: Compact<u128>, amount: Compact<u128>';
const CAP = 'Option<enum { SingleMint, Supply(Compact<u128>) }>';
const policy = (transfer: string): string => `struct {
  mint: struct { max_token_count: Option<u64>, max_token_supply: Option<u128>, force_single_mint: bool },
  burn: (), transfer: ${transfer}, attribute: () }`;

/** Kreivo has neither. The first is the kitties tutorial's, and the second is that of Efinity spec 2. */
export const COLLECTIBLE_PALLETS: PalletShape[] = [
  {
    name: 'SubstrateKitties',
    index: 9,
    calls: `
      create_kitty,
      transfer { to: AccountId32, kitty_id: ${DNA} },
      set_price { kitty_id: ${DNA}, new_price: Option<u128> },
      buy_kitty { kitty_id: ${DNA}, bid_price: u128 }`,
    events: `
      Created { kitty: ${DNA}, owner: AccountId32 },
      Transferred { from: AccountId32, to: AccountId32, kitty: ${DNA} },
      PriceSet { kitty: ${DNA}, price: Option<u128> },
      Sold { seller: AccountId32, buyer: AccountId32, kitty: ${DNA}, price: u128 }`,
    errors: 'TooManyOwned, NoKitty, NotOwner, TransferToSelf, BidPriceTooLow, NotForSale',
    storage: {
      CountForKitties: { value: 'u64', zeroByDefault: true },
      Kitties: {
        keys: [['Twox64Concat', DNA]],
        value: `struct { dna: ${DNA}, price: Option<u128>, gender: enum { Male, Female }, owner: AccountId32 }`,
      },
      KittiesOwned: { keys: [['Twox64Concat', 'AccountId32']], value: `Vec<${DNA}>`, zeroByDefault: true },
    },
    constants: { MaxKittiesOwned: ['u32', MAX_KITTIES_OWNED] },
  },
  {
    name: 'MultiTokens',
    index: 40,
    calls: `
      create_collection { descriptor: struct { policy: ${policy('()')} } },
      mint {
        recipient: MultiAddress, ${COLLECTION},
        params: enum {
          CreateToken { token_id: Compact<u128>, initial_supply: Compact<u128>, unit_price: Compact<u128>, cap: ${CAP} },
          Mint { ${UNITS}, unit_price: Option<u128> } } },
      burn { ${COLLECTION}, params: struct { ${UNITS}, keep_alive: bool, remove_token_storage: bool } },
      transfer { recipient: MultiAddress, ${COLLECTION}, params: enum { Simple { ${UNITS}, keep_alive: bool } } },
      set_attribute { ${COLLECTION}, token_id: Option<u128>, key: Bytes, value: Bytes }`,
    events: `
      CollectionCreated { collection_id: u128, owner: AccountId32 },
      Minted { ${TOKEN}, issuer: AccountId32, recipient: AccountId32, amount: u128 },
      TokenCreated { ${TOKEN}, issuer: AccountId32, initial_supply: u128 },
      Burned { ${TOKEN}, account_id: AccountId32, amount: u128 },
      Transferred { ${TOKEN}, operator: AccountId32, from: AccountId32, to: AccountId32, amount: u128 },
      AttributeSet { collection_id: u128, token_id: Option<u128>, key: Bytes, value: Bytes },
      CollectionAccountCreated { collection_id: u128, account_id: AccountId32 },
      TokenAccountCreated { ${TOKEN}, account_id: AccountId32, balance: u128 },
      CollectionAccountDestroyed { collection_id: u128, account_id: AccountId32 },
      TokenAccountDestroyed { ${TOKEN}, account_id: AccountId32 }`,
    errors: 'CollectionNotFound, TokenNotFound, NoPermission, BalanceLow, TokenMintCapExceeded, TokenAlreadyExists',
    storage: {
      TokenAccounts: {
        keys: blake2Keys('AccountId32', 'u128', 'u128'),
        value: `struct {
          balance: Compact<u128>, reserved: Compact<u128>, named_reserves: Vec<([u8; 8], u128)>,
          approvals: Vec<(AccountId32, struct { amount: Compact<u128>, expiration: Option<u32> })>, is_frozen: bool }`,
      },
      Collections: {
        keys: blake2Keys('u128'),
        value: `struct {
          owner: AccountId32, policy: ${policy('struct { is_frozen: bool }')}, token_count: Compact<u64>,
          attribute_count: Compact<u32>, total_deposit: Compact<u128> }`,
      },
      Tokens: {
        keys: blake2Keys('u128', 'u128'),
        value: `struct {
          supply: Compact<u128>, cap: ${CAP}, is_frozen: bool, minimum_balance: Compact<u128>,
          unit_price: Compact<u128>, mint_deposit: Compact<u128>, attribute_count: Compact<u32> }`,
      },
      NextCollectionId: { value: 'u128', zeroByDefault: true },
      CollectionAccounts: {
        keys: blake2Keys('u128', 'AccountId32'),
        value: 'struct { is_frozen: bool, approvals: Vec<(AccountId32, Option<u32>)>, account_count: Compact<u32> }',
      },
      Attributes: {
        keys: blake2Keys('u128', 'Option<u128>', 'Bytes'),
        value: 'struct { value: Bytes, deposit: Compact<u128> }',
      },
    },
  },
];
